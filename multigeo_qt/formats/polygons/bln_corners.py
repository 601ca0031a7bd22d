"""The lines of a BLN file that give corners, with whatever separators and decimal mark they were saved with."""

import re

from ..refusals import quoted, refusal
from ..tables.notation import to_number

Corner = tuple[float, float]
LAYOUT = "Each outline needs a line with its number of corners and a flag, such as 5,0, then one x,y line for each."
# Commas are tried last: they are decimal where something else already parts x from y.
_CELLS = [re.compile(cell) for cell in (r"[^;\t]+", r'"[^"]*"|[^ ;\t"]+', r'"[^"]*"|[^\s,;"]+')]
_CLASHING_COMMAS = re.compile(r"(?:[-+]?[0-9]+, ?){3}[-+]?[0-9]")


def read_corners(lines: list[tuple[int, str]]) -> list[Corner]:
    """A cell such as 1,234 could go either way, and follows the outline's other cells."""
    cells = [cell for line in lines for cell in _x_and_y(*line)]
    readings = [(to_number(cell, ".", fortran=True), to_number(cell, ",")) for cell in cells]
    only_point, only_comma = (any(pair[side] is None for pair in readings) for side in (1, 0))
    values = []
    for cell, (point, comma) in zip(cells, readings, strict=True):
        by_comma = point is None or (comma is not None and (only_comma if only_comma != only_point else "," in cell))
        values.append((comma if by_comma else point) or 0.0)
    return list(zip(values[::2], values[1::2], strict=True))


def _x_and_y(number: int, text: str) -> list[str]:
    if _CLASHING_COMMAS.match(text):
        cause = f"On line {number:,}, commas seem to mark both decimals and columns: {quoted(text)}."
        raise refusal(cause, "Save the file with decimal points.")
    for pattern in _CELLS:
        cells = [cell.strip(' "') for cell in pattern.findall(text)[:2]]
        if len(cells) == 2 and all(map(_is_coordinate, cells)) and ",," not in text[: len(cells[0]) + 2]:
            return cells
    raise refusal(f"Line {number:,} should give the x and y of a corner, but has {quoted(text)}.", LAYOUT)


def _is_coordinate(cell: str) -> bool:
    whole = not cell.endswith(",") and not cell.startswith(",")
    return whole and (to_number(cell, ".", fortran=True) is not None or to_number(cell, ",") is not None)
