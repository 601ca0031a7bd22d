"""Figures described as plain values. The job makes them and `plots` draws them; neither knows the other."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from .core.arrays import Floats, Ints
from .core.grid import Grid
from .core.model import Model
from .core.variograms import ExperimentalVariograms


@dataclass(frozen=True)
class ColourScale:
    label: str
    low: float
    high: float
    palette: str = "viridis"


@dataclass(frozen=True, eq=False)
class Points:
    """Coloured on the panel's scale when they have `values`. `rows` are their rows in the job's table."""

    x: Floats
    y: Floats
    values: Floats | None = None
    rows: Ints | None = None
    style: Literal["solid", "hollow", "dot"] = "solid"
    label: str = ""


@dataclass(frozen=True, eq=False)
class Bars:
    edges: Floats
    heights: Floats


@dataclass(frozen=True, eq=False)
class Line:
    """A NaN breaks the line."""

    x: Floats
    y: Floats
    style: Literal["solid", "dashed"] = "solid"
    label: str = ""


@dataclass(frozen=True, eq=False)
class Raster:
    grid: Grid
    values: Floats  # [row from the south, column from the west]


Layer = Points | Bars | Line | Raster


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    colours: ColourScale | None = None
    equal_scale: bool = False


@dataclass(frozen=True, eq=False)
class PanelFigure:
    """Panels with linked zoom, and a list of named numbers beside them."""

    title: str
    panels: tuple[Panel, ...]
    facts: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class VariogramFigure:
    """The lower triangle of direct and cross variograms: experimental, modelled, or both."""

    title: str
    labels: tuple[str, ...]
    distance_label: str
    dimensions: int
    experimental: ExperimentalVariograms | None = None
    model: Model | None = None


Figure = PanelFigure | VariogramFigure
PICTURE_FORMATS = ("bmp", "png", "svg", "pdf")


@dataclass(frozen=True)
class Picture:
    format: str
    size: tuple[float, float]  # centimetres
    dpi: int

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.size[0] / 2.54 * self.dpi), round(self.size[1] / 2.54 * self.dpi)


Renderer = Callable[[Figure, Path, Picture], None]


def natural_size(figure: Figure) -> tuple[float, float]:
    """A size in centimetres at which the figure reads well."""
    if isinstance(figure, VariogramFigure):
        width = min(max(16.0, 4.0 * len(figure.labels) + 6), 60.0)
        return width, 0.75 * width
    return (26.0, 13.0) if len(figure.panels) > 1 or figure.facts else (18.0, 15.0)
