"""Estimates and their variances, on a grid or at points."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.arrays import Floats
from ...core.grid import Grid
from ...figures import Layer, Panel, PanelFigure, Points, Raster
from ..box import Box
from ..charts.base import colour_scale
from .maps import MapObject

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


@dataclass(frozen=True, eq=False)
class EstimateResult(MapObject):
    kind = "estimate"
    shelf = "ESTIMATES"

    caption: Caption
    samples: Floats  # where the estimated variable was measured

    def save(self, box: Box) -> None:
        box.write_about(_About(self.caption, tuple(self.columns), self.grid))
        box.write_array("samples", self.samples)
        if not isinstance(self.targets, Grid):
            box.write_array("targets", self.targets)
        self.save_columns(box)

    @classmethod
    def load(cls, box: Box) -> Self:
        about = box.read_about(_About)
        targets = box.read_array("targets") if about.grid is None else about.grid
        return cls(targets, cls.load_columns(box, about.columns), about.caption, box.read_array("samples"))

    def figure(self, state: "JobState", column: str | None = None, level: int | None = None) -> PanelFigure:
        index, names = self.level_index(level), [column] if column else ["estimate", "variance"]
        panels = tuple(self._panel(name, index) for name in names)
        return PanelFigure(self.caption.title + self.level_text(index), panels)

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
        return Panel(
            name.capitalize(),
            self.caption.axes[0],
            self.caption.axes[1],
            layers,
            colours,
            equal_scale=True,
            is_map=True,
        )
