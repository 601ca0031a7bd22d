"""Guessing which columns place the samples."""

import re
from itertools import product

import numpy as np

from ..table import Column, Table
from . import angles
from .names import is_label

_QUALIFIER = r"(?:loc(?:ation)?|co?ord(?:inates?|s)?|pos(?:ition)?|utm|gps|point|grid|local|mid|wgs(?:84)?|rd|decimal)"


def _axis(names: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{_QUALIFIER}[ _.-]?)?(?:{names})(?:{_QUALIFIER}|k?m|ft|dd|deg)?(?![^\W\d_])", re.I)


# Projected coordinates come before degrees. The Cyrillic х and у look like x and y, and get typed for them.
_PAIRS = (
    (_axis("x|х"), _axis("y|у")),
    (_axis("east(?:ings?)?|rechtswert|utm[ _]?e"), _axis("north(?:ings?)?|hochwert|utm[ _]?n")),
    (_axis("lon(?:g(?:itude?)?)?|lng|долгота"), _axis("lat(?:itude?)?|широта")),
    (re.compile(r".*[ _.]x$", re.I), re.compile(r".*[ _.]y$", re.I)),
    (re.compile(r"e$", re.I), re.compile(r"n$", re.I)),
)
_Z = _axis("z")
# In a table of chemistry, Y is yttrium.
_CONCENTRATION = re.compile(r"pp[mb]|[mµμu]g|%", re.I)


def guess_coordinates(table: Table) -> tuple[str, ...]:
    """The names of (x, y), of (x, y, z), of (x,) along a transect, or () when no columns will do."""
    usable = [column for column in table.columns if column.is_numeric and not np.isnan(column.values).all()]
    x, y = named_axes(table)
    if x and y:
        z = guess_z(table, (x, y))
        return (x, y, z) if z else (x, y)
    if x:
        return (x,)
    headless = table.names[:2] == ["Column 1", "Column 2"]
    plausible = [column.name for column in usable if headless or not is_label(column.name)]
    if len(plausible) > 3 and _counts_rows(table[plausible[0]]):
        del plausible[0]
    return tuple(plausible[:2]) if len(plausible) > 1 else ()


def is_x_name(name: str) -> bool:
    return any(east.fullmatch(name.strip()) for east, _ in _PAIRS[:3])


def named_axes(table: Table) -> tuple[str, str]:
    """The columns whose names, or else whose hemispheres, say that they are x and y; "" where none does."""
    # Projected coordinates under any name come before degrees and minutes.
    plain = Table(tuple(column for column in table.columns if column.unit not in angles.UNITS))
    for among, (east, north) in product((plain, table), _PAIRS):
        x, y = _named(among, east), _named(among, north)
        if x and y and x != y:
            # Surveyors call the latitude X.
            return (y, x) if (table[x].unit, table[y].unit) == (angles.NORTH, angles.EAST) else (x, y)
    by_unit = {column.unit: column.name for column in reversed(table.columns)}
    x = _named(plain, _PAIRS[0][0])
    if not x and angles.EAST in by_unit and angles.NORTH in by_unit:
        return by_unit[angles.EAST], by_unit[angles.NORTH]
    return x, ""


def guess_z(table: Table, plane: tuple[str, ...]) -> str:
    """A column is z only if it is called so, stands beside x and y, varies, and leaves something to estimate."""
    z = _named(table, _Z)
    if not z or z in plane or re.search("score|value", z, re.I):
        return ""
    beside = min(abs(table.names.index(z) - table.names.index(name)) for name in plane) == 1
    others = [c for c in table.columns if c.is_numeric and c.name not in (*plane, z) and not is_label(c.name)]
    values = table[z].values
    return z if beside and others and np.nanmin(values) < np.nanmax(values) else ""


def _named(table: Table, pattern: re.Pattern[str]) -> str:
    matches = [
        (found.end() < len(column.name), column.name)
        for column in table.columns
        if column.is_numeric and (found := pattern.match(column.name))
        if not _CONCENTRATION.search(column.label) and not np.isnan(column.values).all()
    ]
    return min(matches, key=lambda match: match[0])[1] if matches else ""


def _counts_rows(column: Column) -> bool:
    values = column.values
    return len(values) > 2 and values[0] in (0, 1) and bool(np.array_equal(values[1:], values[:-1] + 1))
