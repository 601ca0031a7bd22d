"""Joining two tables by their sites, and turning a long table into one variable for each date."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bools, Floats, Ints
from ..core.errors import MultigeoError, counted, listed, suggest
from ..core.sites import distinct_places, search_tree
from .table import Column, Table

MAX_NEW_COLUMNS = 500
MAX_NEW_CELLS = 50_000_000
_ISO_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([T ]\d\d.*)?)?)?")


def _column(table: Table, name: str, key: str, numeric: bool = False) -> Column:
    if name not in table.names:
        raise MultigeoError(f"The table has no column '{name}'.", suggest(name, table.names), key)
    if numeric and not table[name].is_numeric:
        raise MultigeoError(f"The column '{name}' holds text.", "Choose a column of numbers.", key)
    return table[name]


def _points(table: Table, coordinates: Sequence[str]) -> Floats:
    if len(coordinates) not in (2, 3) or len(set(coordinates)) < len(coordinates):
        raise MultigeoError("A site needs two or three different coordinates.", "Choose x and y.", "coordinates")
    return np.column_stack([_column(table, name, "coordinates", numeric=True).values for name in coordinates])


def _known(values: NDArray[Any]) -> Bools:
    return np.asarray(np.isfinite(values) if values.dtype.kind == "f" else values != "")


def _blanks(like: Column, count: int) -> NDArray[Any]:
    return np.full(count, np.nan) if like.is_numeric else np.full(count, "", dtype=object)


def _differ(first: NDArray[Any], second: NDArray[Any]) -> Bools:
    """Where both are known and differ by more than the last digits, which a spreadsheet may have cut."""
    same = np.isclose(first, second, rtol=1e-13, atol=0) if first.dtype.kind == "f" else first == second
    return np.asarray(_known(first) & _known(second) & ~same)


def _rows(marked: Bools) -> str:
    numbers = np.flatnonzero(marked) + 1
    return f"{counted(len(numbers), 'row')} ({listed(numbers.tolist(), 6)})"


def _free_name(name: str, taken: set[str], suffix: str = " (2)") -> str:
    """A name that is not taken, which it then takes."""
    free, number = name, 1
    while free in taken:
        free, number = name + suffix + (f" {number}" if number > 1 else ""), number + 1
    taken.add(free)
    return free


def _pair(base: Floats, other: Floats, tolerance: float) -> tuple[Ints, list[str]]:
    """For each other row, its row of the base or -1. Each tries its nearest site, where the closest rows come first."""
    partner = np.full(len(other), -1)
    base_rows, rows = (np.flatnonzero(np.isfinite(points).all(axis=1)) for points in (base, other))
    if not len(base_rows) or not len(rows):
        return partner, []
    sites, site_of_row = distinct_places(base[base_rows])
    rounding = 8 * np.spacing(np.abs(sites).max() or 1.0)
    distance, site = search_tree(sites).query(other[rows], distance_upper_bound=tolerance + rounding)
    order = np.lexsort((distance, site))[: np.isfinite(distance).sum()]
    rows, distance, site = rows[order], distance[order], site[order]
    rank, room = np.arange(len(site)) - np.searchsorted(site, site), np.bincount(site_of_row)
    fits = rank < room[site]
    partner[rows[fits]] = base_rows[np.argsort(site_of_row, kind="stable")][
        ((np.cumsum(room) - room)[site] + rank)[fits]
    ]
    notices = []
    if repeated := len(np.unique(site[(room[site] > 1) | ~fits])):
        notices.append(
            f"At {counted(repeated, 'site')} a table has several rows. They were paired one to one, "
            "the nearest first and then in the order of the rows; any left over were added at the end."
        )
    if (shift := distance[fits].max(initial=0)) > rounding:
        notices.append(f"Rows up to {shift:.3g} apart were taken as one site, with the first table's coordinates.")
    return partner, notices


def _destinations(
    base: Table, coordinates: Sequence[str], added: list[Column], suffix: str
) -> tuple[dict[str, Column], list[str]]:
    """The added columns by the names that they get in the joined table."""
    named, notices, taken = {}, [], {*base.names, *(column.name for column in added)}
    for column in added:
        name, clash = column.name, ""
        if name in base.names:
            present = base[name]
            if name in coordinates:
                clash = "is a coordinate in the first table only"
            elif present.is_numeric != column.is_numeric:
                clash = "holds numbers in one table and text in the other"
            elif present.unit != column.unit and present.unit and column.unit:
                clash = f"is in {present.unit} in the first table and in {column.unit} in the second"
            elif present.unit != column.unit:
                unit = present.unit or column.unit
                notices.append(f"Only one table gives a unit for '{name}' ({unit}). Check that it holds for both.")
        if clash:
            name = _free_name(name, taken, suffix)
            notices.append(f"'{column.name}' {clash}, so the second table's column is named '{name}'.")
        named[name] = column
    return named, notices


def join(
    base: Table,
    base_coordinates: Sequence[str],
    other: Table,
    other_coordinates: Sequence[str],
    tolerance: float = 0.0,
    suffix: str = " (2)",
) -> tuple[Table, list[str]]:
    """Rows of `other` fill in the base's rows at their sites; the rest, and any that contradict it, are appended."""
    base_points, points = _points(base, base_coordinates), _points(other, other_coordinates)
    if len(base_coordinates) != len(other_coordinates):
        raise MultigeoError("Only one of the tables has a z coordinate.", "Give both a z, or neither.", "coordinates")
    if not 0 <= tolerance < math.inf:
        raise MultigeoError("The tolerance is not a distance.", "Give zero or a distance above it.", "tolerance")
    axes = {name: other[theirs] for name, theirs in zip(base_coordinates, other_coordinates, strict=True)}
    for name, axis in axes.items():
        if axis.unit and base[name].unit not in ("", axis.unit):
            cause = f"'{name}' is in {base[name].unit}, but the second table's '{axis.name}' is in {axis.unit}."
            raise MultigeoError(cause, "Give both tables' coordinates in the same unit.", "coordinates")
    added, notices = _destinations(
        base, base_coordinates, [c for c in other.columns if c.name not in other_coordinates], suffix
    )
    partner, pairing = _pair(base_points, points, tolerance)
    paired, contradicts = partner >= 0, np.zeros(other.row_count, bool)
    differing = []
    for name in (name for name in base.names if name in added):
        differs = _differ(base[name].values[partner[paired]], added[name].values[paired])
        contradicts[paired] |= differs
        differing += [f"'{name}'"] if differs.any() else []
    if differing:
        notices.append(
            f"The tables give different values of {listed(differing)} at the same site, so {_rows(contradicts)} of the "
            "second table went to the end instead. If these are different variables, rename one and join again."
        )
    if (unplaced := np.asarray(~np.isfinite(points).all(axis=1))).any():
        notices.append(f"For lack of coordinates, {_rows(unplaced)} of the second table went to the end.")
    paired &= ~contradicts
    appended = int((~paired).sum())

    def merged(column: Column) -> Column:
        source = added.get(column.name, axes.get(column.name))
        if source is None:
            return replace(column, values=np.append(column.values, _blanks(column, appended))) if appended else column
        fills = paired & _known(source.values)
        fills[fills] = ~_known(column.values[partner[fills]])
        if not appended and not fills.any():
            return column
        values = np.append(column.values, source.values[~paired])
        values[partner[fills]] = source.values[fills]
        return replace(column, values=values)

    new = [Column(name, _blanks(c, base.row_count), c.unit) for name, c in added.items() if name not in base.names]
    outcome = f"{counted(int(paired.sum()), 'row')} joined at existing sites, and {appended:,} added at the end."
    return Table(tuple(map(merged, [*base.columns, *new])), base.title), [outcome, *pairing, *notices]


def _numbered(labels: NDArray[Any]) -> tuple[list[Any], Ints]:
    """The distinct known labels in order of first appearance, and which of them each row has, or -1."""
    known, seen = _known(labels), dict[Any, int]()
    number = np.full(len(labels), -1)
    number[known] = [seen.setdefault(label, len(seen)) for label in labels[known].tolist()]
    return list(seen), number


def _date_order(dates: list[Any]) -> list[int]:
    keys: list[Any] = list(range(len(dates)))
    with suppress(ValueError):
        keys = [float(date) for date in dates]
    if all(isinstance(date, str) and _ISO_DATE.fullmatch(date) for date in dates):
        keys = [date.replace("T", " ") for date in dates]
    return sorted(range(len(dates)), key=keys.__getitem__)


def _site_of_rows(points: Floats, names: Column | None, date: Ints) -> tuple[Ints, list[str]]:
    """Numbered by first appearance. A row with neither name nor coordinates continues the site above it."""
    if names is None:
        labels, located = np.full(len(points), np.nan), np.isfinite(points).all(axis=1)
        if located.any():
            labels[located] = distinct_places(points[located])[1]
    else:
        labels = names.values
    site = _numbered(labels)[1]
    untold = site < 0
    site = site[np.maximum.accumulate(np.where(untold, 0, np.arange(len(site))))]
    carried = untold & (date >= 0)
    if not carried.any():
        return np.where(untold, -1, site), []
    # A date that the site above already has shows that the row belongs elsewhere.
    _, visit, rows = np.unique(site * (date.max() + 2) + date, return_inverse=True, return_counts=True)
    if (lost := carried & ((site < 0) | np.isfinite(points).any(axis=1) | (rows[visit] > 1))).any():
        remedy = f"Fill in '{names.name}'." if names else "Fill in the coordinates, or choose the column of site names."
        raise MultigeoError(f"The site of {_rows(lost)} cannot be told.", remedy, "site")
    notice = f"No site is given in {_rows(carried)}. Each was taken to continue the site above it."
    return np.where(untold & ~carried, -1, site), [notice]


def widen(
    table: Table, coordinates: Sequence[str], by: str, values: Sequence[str], site: str | None = None
) -> tuple[Table, list[str]]:
    """One row for each site and one column "<value> <date>" for each date, so that dates can be cokriged."""
    points = _points(table, coordinates)
    measured = [_column(table, name, "values", numeric=True) for name in dict.fromkeys(values)]
    names = None if site is None else _column(table, site, "site")
    if by in (*coordinates, site):
        raise MultigeoError(f"'{by}' cannot tell both the site and the date.", "Choose the column of dates.", "by")
    if not measured or {*values} & {*coordinates, by, site}:
        remedy = "Choose one or more columns other than the site, the coordinates and the date."
        raise MultigeoError("The measured values need columns of their own.", remedy, "values")
    dates, date = _numbered(_column(table, by, "by").values)
    width = len(dates) * len(measured)
    if not 0 < width <= MAX_NEW_COLUMNS:
        raise MultigeoError(
            f"'{by}' has {counted(len(dates), 'different value')}, which would make {counted(width, 'column')}; "
            f"there can be 1 to {MAX_NEW_COLUMNS}.",
            "Choose a column with a few dates, such as the year or the campaign, or fewer variables.",
            "by",
        )
    place, notices = _site_of_rows(points, names, date)
    count = int(place.max()) + 1
    if count * width > MAX_NEW_CELLS:
        cause = f"{counted(count, 'site')} by {counted(width, 'column')} is more than {MAX_NEW_CELLS:,} cells."
        raise MultigeoError(cause, "Use fewer dates or fewer variables.", "by")

    columns, varying = [], []
    for column in (column for column in table.columns if column.name != by and column.name not in values):
        rows = np.flatnonzero(_known(column.values) & (place >= 0))
        at, first = np.unique(place[rows], return_index=True)
        constant = _blanks(column, count)
        constant[at] = column.values[rows[first]]
        differs = _differ(constant[place], column.values) & (place >= 0)
        if not differs.any():
            columns.append(replace(column, values=constant))
        elif names and column.name in coordinates:
            raise MultigeoError(
                f"A site has more than one '{column.name}': see {_rows(differs)}, "
                f"beginning with the site {names.values[differs.argmax()]}.",
                "Correct the coordinates, or tell the sites by their coordinates instead of their names.",
                "site",
            )
        else:
            varying.append(f"'{column.name}'")
    if varying:
        notices.append(f"Left out for changing within a site: {listed(varying, len(varying))}.")
    if unplaced := count - int(np.isfinite(_points(Table(tuple(columns)), coordinates)).all(axis=1).sum()):
        notices.append(f"The coordinates of {counted(unplaced, 'site')} are missing.")

    taken, order = {column.name for column in columns}, _date_order(dates)
    for column in measured:
        known = _known(column.values)
        if (undated := known & (date < 0)).any():
            notices.append(f"'{column.name}' is left out in {_rows(undated)}, where '{by}' is missing.")
        known &= date >= 0
        cell = date[known] * count + place[known]
        repeats, sums = (np.bincount(cell, w, len(dates) * count) for w in (None, column.values[known]))
        if (repeats > 1).any():
            known[known] = repeats[cell] > 1
            notices.append(f"'{column.name}' is averaged over repeats of one site and '{by}', in {_rows(known)}.")
        means = np.divide(sums, repeats, out=np.full(len(sums), np.nan), where=repeats > 0).reshape(len(dates), count)
        for i in order:
            wanted = f"{column.name} {dates[i] if isinstance(dates[i], str) else format(dates[i], '.15g')}"
            columns.append(Column(_free_name(wanted, taken), means[i], column.unit))
            if columns[-1].name != wanted:
                notices.append(f"The name '{wanted}' is taken, so the new column is named '{columns[-1].name}'.")
    return Table(tuple(columns), table.title), notices
