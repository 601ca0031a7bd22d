"""Figures of the table, each with the numbers behind it."""

from typing import TYPE_CHECKING

import numpy as np

from .. import steps
from ..core.arrays import Floats
from ..core.errors import MultigeoError
from ..core.statistics import histogram_edges, summary
from ..figures import Bars, ColourScale, Layer, Panel, PanelFigure, Points
from ..formats.table import Column, Table

if TYPE_CHECKING:
    from .objects import Dataset


def colour_scale(label: str, values: Floats, palette: str = "viridis") -> ColourScale:
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    pad = (0.05 * abs(high) or 0.5) if high - low <= 1e-9 * abs(high) else 0.0
    return ColourScale(label, low - pad, high + pad, palette)


def chart(step: steps.Step, dataset: "Dataset") -> tuple[PanelFigure, Table]:
    if isinstance(step, steps.Histogram):
        return _histogram(dataset.variable(step.variable, "variable"), step.bins)
    assert isinstance(step, steps.SampleMap)
    column = None if step.variable is None else dataset.variable(step.variable, "variable")
    names = dict.fromkeys([*dataset.coordinates, *([column.name] if column else [])])
    return sample_map(dataset, column), Table(tuple(dataset.data[name] for name in names))


def sample_map(dataset: "Dataset", column: Column | None) -> PanelFigure:
    x, y = dataset.points[:, 0], dataset.points[:, 1]
    rows = np.flatnonzero(dataset.placed)
    layers: list[Layer] = [Points(x[rows], y[rows], rows=rows)]
    title, colours = f"{len(rows):,} samples", None
    if column is not None:
        known = np.isfinite(column.values[rows])
        absent, rows = rows[~known], rows[known]
        layers = [Points(x[rows], y[rows], column.values[rows], rows)]
        if len(absent):
            layers.insert(0, Points(x[absent], y[absent], rows=absent, style="hollow", label="Not measured"))
        title, colours = f"{column.label} at {len(rows):,} samples", colour_scale(column.label, column.values[rows])
    x_label, y_label = dataset.axis_labels[:2]
    return PanelFigure(title, (Panel("", x_label, y_label, tuple(layers), colours, equal_scale=True),))


def _histogram(column: Column, bins: int | None) -> tuple[PanelFigure, Table]:
    known = column.values[np.isfinite(column.values)]
    if not len(known):
        raise MultigeoError(f"{column.name} has no values.", "Choose another variable.", "variable")
    edges = histogram_edges(known, bins)
    counts = np.histogram(known, edges)[0].astype(float)
    panel = Panel("", column.label, "Samples", (Bars(edges, counts),))
    table = Table((Column("from", edges[:-1]), Column("to", edges[1:]), Column("count", counts)))
    return PanelFigure(f"Histogram of {column.label}", (panel,), summary(column.values)), table
