"""What the charts share: the rows in view, their weights, and categories."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.errors import MultigeoError
from ...figures import ColourScale, Figure, Line
from ...formats.table import Column, Table
from ...steps.views import ViewStep

if TYPE_CHECKING:
    from ..objects import Dataset
    from ..state import JobState


class Chart(NamedTuple):
    figure: Figure
    table: Table | Callable[[], Table]  # a large one is made only when it is asked for


class Values(NamedTuple):
    """The rows where some variables are all known, and have a weight."""

    rows: Ints
    values: Floats  # [row, variable]
    weights: Floats


@dataclass(frozen=True, eq=False)
class Rows:
    dataset: "Dataset"
    members: Bools | None = None
    subset: str | None = None
    weighted_by: Column | None = None
    outlines: tuple[Line, ...] = ()

    @classmethod
    def of_step(cls, step: ViewStep, state: "JobState") -> "Rows":
        from ..objects import StoredPolygons  # which draws itself with these charts

        name = getattr(step, "weighted_by", None)
        weights = None if name is None else state.dataset.weights(name)
        outlines = (state.get(each, StoredPolygons, "outlines").outline() for each in getattr(step, "outlines", ()))
        return cls(state.dataset, state.members(step.subset), step.subset, weights, tuple(outlines))

    @cached_property
    def chosen(self) -> Bools:
        return np.ones(self.dataset.data.row_count, dtype=bool) if self.members is None else self.members

    @property
    def placed(self) -> Ints:
        return np.flatnonzero(self.chosen & self.dataset.placed)

    def variables(self, names: Sequence[str], key: str = "variables") -> list[Column]:
        return list(dict.fromkeys(self.dataset.variable(name, key) for name in names))

    def known(self, *columns: Column) -> Values:
        weights = np.ones(len(self.chosen)) if self.weighted_by is None else self.weighted_by.values
        values = np.column_stack([column.values for column in columns])
        rows = np.flatnonzero(self.chosen & (weights > 0) & np.isfinite(values).all(axis=1))
        return Values(rows, values[rows], weights[rows] / (weights[rows].mean() if len(rows) else 1))

    def at_least_one(self, *columns: Column, key: str = "variable") -> Values:
        found = self.known(*columns)
        if not len(found.rows):
            names = " and ".join(column.name for column in columns)
            raise MultigeoError(self.title(f"No sample has {names}") + ".", "Choose another variable or subset.", key)
        return found

    def title(self, text: str) -> str:
        text += f", in {self.subset}" if self.subset else ""
        return text + (f", weighted by {self.weighted_by.name}" if self.weighted_by else "")

    def located(self, *columns: Column | None) -> Table:
        """The coordinates and some columns, for the rows in view."""
        names = dict.fromkeys([*self.dataset.coordinates, *(column.name for column in columns if column)])
        return replace(self.dataset.data, columns=tuple(self.dataset.data[name] for name in names)).take(self.chosen)


def colour_scale(label: str, values: Floats, palette: str = "viridis") -> ColourScale:
    low, high = float(np.fmin.reduce(values, initial=np.inf)), float(np.fmax.reduce(values, initial=-np.inf))
    low, high = (low, high) if low <= high else (0.0, 1.0)
    if palette == "diverging":
        high = max(-low, high) or 1.0
        low = -high
    pad = (0.05 * abs(high) or 0.5) if high - low <= 1e-9 * abs(high) else 0.0
    return ColourScale(label, low - pad, high + pad, palette)


def variance_scale(label: str, values: Floats) -> ColourScale:
    """Without the exact zeros at the samples, which would squeeze the rest of the map into one colour."""
    high = np.fmax.reduce(values, initial=0)
    return colour_scale(label, np.array([values.min(where=values > 1e-6 * high, initial=high), high]), "magma")


def probability_scale() -> ColourScale:
    return ColourScale("Probability", 0, 1, "magma")


def categories(column: Column) -> tuple[list[str], Ints]:
    """The distinct values in order, as text, and which of them each row has: -1 where missing."""
    known = column.known
    codes = np.full(len(known), -1)
    if column.is_numeric:
        distinct, codes[known] = np.unique(column.values[known], return_inverse=True)
        return [f"{value:.12g}" for value in distinct], codes
    names = sorted(set(column.values[known]), key=lambda text: (text.casefold(), text))
    index = {name: n for n, name in enumerate(names)}
    codes[known] = [index[text] for text in column.values[known]]
    return names, codes


def text_column(name: str, texts: Sequence[str]) -> Column:
    return Column(name, np.array(texts, dtype=object))


def records_table(first: Column, records: Sequence[dict[str, float]]) -> Table:
    """A row for each record, after a column that names them."""
    keys = dict.fromkeys(key for record in records for key in record)
    return Table((first, *(Column(key, np.array([each.get(key, np.nan) for each in records], float)) for key in keys)))
