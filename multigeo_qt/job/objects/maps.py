"""Columns of values on a grid or at points: what estimates and imported grids share."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec

from ...core.arrays import Floats
from ...core.errors import MultigeoError, suggest
from ...core.grid import Grid
from ...figures import Panel, PanelFigure, Points, Raster
from ...formats.table import Column, Table
from ..box import Box
from ..charts.base import colour_scale
from .base import JobObject

if TYPE_CHECKING:
    from ..state import JobState


def coordinate_columns(points: Floats) -> list[Column]:
    return [Column(axis, values) for axis, values in zip("xyz", points.T, strict=False)]


@dataclass(frozen=True, eq=False)
class MapObject(JobObject):
    kind = "grid or estimate"

    targets: Grid | Floats
    columns: dict[str, Floats]

    @property
    def grid(self) -> Grid | None:
        return self.targets if isinstance(self.targets, Grid) else None

    @property
    def levels(self) -> int:
        return self.grid.count[2] if self.grid is not None and len(self.grid.count) == 3 else 1

    def column(self, name: str | None) -> Floats:
        """The first one for none."""
        if name is not None and name not in self.columns:
            raise MultigeoError(f"It has no column '{name}'.", suggest(name, self.columns), "column")
        return self.columns[name or next(iter(self.columns))]

    def level_index(self, level: int | None) -> int:
        """Levels count from 1 at the bottom; the middle one stands in for none."""
        if level is not None and level > self.levels:
            raise MultigeoError(f"There is no level {level}.", f"Choose one from 1 to {self.levels}.", "level")
        return self.levels // 2 if level is None else level - 1

    def level_text(self, index: int) -> str:
        grid = self.grid
        return f", at z = {grid.origin[2] + index * grid.step[2]:g}" if grid and len(grid.count) == 3 else ""

    def save_columns(self, box: Box) -> None:
        for n, values in enumerate(self.columns.values(), 1):
            box.write_array(str(n), values)

    @staticmethod
    def load_columns(box: Box, names: tuple[str, ...]) -> dict[str, Floats]:
        return {name: box.read_array(str(n)) for n, name in enumerate(names, 1)}

    def table(self, state: "JobState") -> Table:
        coordinates = coordinate_columns(self.targets[:])
        return Table((*coordinates, *(Column(name, values) for name, values in self.columns.items())))

    def figure(self, state: "JobState", column: str | None = None, level: int | None = None) -> PanelFigure:
        raise NotImplementedError


class _About(msgspec.Struct):
    grid: Grid
    columns: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class ImportedGrid(MapObject):
    kind = "grid"
    shelf = "DATA"

    def save(self, box: Box) -> None:
        assert self.grid is not None
        box.write_about(_About(self.grid, tuple(self.columns)))
        self.save_columns(box)

    @classmethod
    def load(cls, box: Box) -> Self:
        about = box.read_about(_About)
        return cls(about.grid, cls.load_columns(box, about.columns))

    def figure(self, state: "JobState", column: str | None = None, level: int | None = None) -> PanelFigure:
        grid, dataset, index = self.grid, state.dataset, self.level_index(level)
        assert grid is not None
        values, name = self.column(column), column or next(iter(self.columns))
        samples = Points(dataset.points[:, 0], dataset.points[:, 1], style="dot")
        layers = Raster(grid.plan, grid.layer(values, index)), samples
        panel = Panel(
            "", dataset.axis_labels[0], dataset.axis_labels[1], layers, colour_scale(name, values), True, True
        )
        return PanelFigure(f"{name}, on {' × '.join(map(str, grid.count))} nodes{self.level_text(index)}", (panel,))
