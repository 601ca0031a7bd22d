"""Estimates and their variances, on a grid or at points."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.arrays import Floats
from ...core.errors import MultigeoError, suggest
from ...core.grid import Grid
from ...figures import Layer, Panel, PanelFigure, Points, Raster
from ...formats.table import Column, Table
from ..box import Box
from ..charts import colour_scale
from .base import JobObject

if TYPE_CHECKING:
    from ..state import JobState


class Caption(msgspec.Struct, frozen=True):
    """The words of a result's figure, as they were when it was made."""

    title: str
    variable: str
    unit: str
    axes: tuple[str, ...]

    def label(self, word: str, squared: bool = False) -> str:
        unit = (f"({self.unit})²" if squared else f"({self.unit})") if self.unit else ""
        return " ".join(f"{word} {self.variable} {unit}".split())


class _About(msgspec.Struct):
    caption: Caption
    columns: tuple[str, ...]
    grid: Grid | None = None


def coordinate_columns(points: Floats) -> list[Column]:
    return [Column(axis, values) for axis, values in zip("xyz", points.T, strict=False)]


@dataclass(frozen=True, eq=False)
class EstimateResult(JobObject):
    kind = "estimate"
    shelf = "ESTIMATES"

    caption: Caption
    targets: Grid | Floats
    columns: dict[str, Floats]
    samples: Floats  # where the estimated variable was measured

    @property
    def grid(self) -> Grid | None:
        return self.targets if isinstance(self.targets, Grid) else None

    @property
    def levels(self) -> int:
        return self.grid.count[2] if self.grid is not None and len(self.grid.count) == 3 else 1

    def column(self, name: str) -> Floats:
        if name not in self.columns:
            raise MultigeoError(f"The estimate has no column '{name}'.", suggest(name, self.columns), "column")
        return self.columns[name]

    def level_index(self, level: int | None) -> int:
        """Levels count from 1 at the bottom; the middle one stands in for none."""
        if level is not None and level > self.levels:
            raise MultigeoError(f"There is no level {level}.", f"Choose one from 1 to {self.levels}.", "level")
        return self.levels // 2 if level is None else level - 1

    def save(self, box: Box) -> None:
        box.write_about(_About(self.caption, tuple(self.columns), self.grid))
        box.write_array("samples", self.samples)
        if not isinstance(self.targets, Grid):
            box.write_array("targets", self.targets)
        for n, values in enumerate(self.columns.values(), 1):
            box.write_array(str(n), values)

    @classmethod
    def load(cls, box: Box) -> Self:
        about = box.read_about(_About)
        targets = box.read_array("targets") if about.grid is None else about.grid
        columns = {name: box.read_array(str(n)) for n, name in enumerate(about.columns, 1)}
        return cls(about.caption, targets, columns, box.read_array("samples"))

    def table(self, state: "JobState") -> Table:
        values = (Column(name, values) for name, values in self.columns.items())
        return Table((*coordinate_columns(self.targets[:]), *values), self.caption.title)

    def figure(self, state: "JobState", column: str | None = None, level: int | None = None) -> PanelFigure:
        index, title = self.level_index(level), self.caption.title
        if self.grid is not None and len(self.grid.count) == 3:
            title += f", at {self.caption.axes[2]} = {self.grid.origin[2] + index * self.grid.step[2]:g}"
        names = [column] if column else ["estimate", "variance"]
        return PanelFigure(title, tuple(self._panel(name, index) for name in names))

    def _panel(self, name: str, level: int) -> Panel:
        values, is_variance = self.column(name), name == "variance"
        samples = Points(self.samples[:, 0], self.samples[:, 1], style="dot")
        layers: tuple[Layer, ...]
        if isinstance(self.targets, Grid):
            layers = Raster(self.targets.plan, self.targets.layer(values, level)), samples
        else:
            layers = samples, Points(self.targets[:, 0], self.targets[:, 1], values)
        label = self.caption.label("Variance of" if is_variance else "", squared=is_variance)
        # Exact zeros at the samples would squeeze the rest of a variance map into one colour.
        shown = values[values > 1e-9 * np.nanmax(values, initial=0)] if is_variance else values
        colours = colour_scale(label, shown, "magma" if is_variance else "viridis")
        return Panel(name.capitalize(), self.caption.axes[0], self.caption.axes[1], layers, colours, equal_scale=True)
