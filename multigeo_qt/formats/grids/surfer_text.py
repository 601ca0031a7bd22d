"""Surfer 6 text grids (DSAA), and what all Surfer grids share. Values start in the south-west and rows go north."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from multigeo_qt.core.arrays import Floats
from multigeo_qt.core.grid import Grid
from multigeo_qt.core.tiles import pulse
from multigeo_qt.formats.gis.files import refusal, text_lines
from multigeo_qt.formats.grids.reading import GridFile, checked_count, checked_grid, value_range
from multigeo_qt.formats.grids.text import Words, spelled

BLANK = 1.70141e38
LEAST_BLANK = 1.7e38  # programs round the blank in several ways


def grid_between(limits: Sequence[float], count: tuple[int, ...]) -> Grid:
    """`limits` are the x of the first and last nodes, then their y."""
    west, east, south, north = limits
    return checked_grid((west, south), ((east - west) / (count[0] - 1), (north - south) / (count[1] - 1)), count)


def header_limits(grid: Grid, values: Floats) -> tuple[float, ...]:
    """The least and greatest x, y and value, once it is sure that Surfer can hold the grid."""
    if min(grid.count) < 2:
        raise refusal("A Surfer grid needs at least two nodes along x and along y.", "Export to .csv instead.")
    low, high = value_range(values)
    if max(-low, high) >= LEAST_BLANK:
        raise refusal("Some values are so large that Surfer would take them for blanks.", "Rescale the variable.")
    return grid.origin[0], grid.last[0], grid.origin[1], grid.last[1], low, high


def read(path: Path) -> GridFile:
    notices: list[str] = []
    words = Words(text_lines(path, "a grid", notices))
    words.take()
    count = checked_count([words.number(f"the number of {what}") for what in ("columns", "rows")], least=2)
    limits = [words.number(f"the {end} {what}") for what in ("x", "y", "value") for end in ("least", "greatest")]
    grid = grid_between(limits[:4], count)
    values = words.values(count, notices)
    values[values >= LEAST_BLANK] = np.nan
    return GridFile(grid, {path.stem: values}, "", "Surfer 6 text grid", tuple(notices))


def write(grid: Grid, values: Floats, path: Path) -> list[str]:
    limits = header_limits(grid, values)
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        file.write("DSAA\n{} {}\n{} {}\n{} {}\n{} {}\n".format(*grid.count, *limits))
        # Surfer's own layout: ten values a line, and an empty line after each row.
        for row in grid.layer(values):
            pulse()
            words = spelled(row, f"{BLANK:g}")
            file.write("\n".join(" ".join(words[start : start + 10]) for start in range(0, len(words), 10)) + "\n\n")
    return []
