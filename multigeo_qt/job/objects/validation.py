"""The result of a cross-validation."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.arrays import Floats, Ints
from ...core.statistics import error_statistics
from ...figures import Line, Panel, PanelFigure, Points
from ...formats.table import Column, Table
from ..box import Box
from .base import JobObject
from .estimate import Caption
from .maps import coordinate_columns

if TYPE_CHECKING:
    from ..state import JobState

_COLUMNS = ("measured", "estimate", "variance")
_ARRAYS = ("rows", "points", *_COLUMNS)


class _About(msgspec.Struct):
    caption: Caption


@dataclass(frozen=True, eq=False)
class Validation(JobObject):
    kind = "validation"
    shelf = "ESTIMATES"

    caption: Caption
    rows: Ints
    points: Floats
    measured: Floats
    estimate: Floats
    variance: Floats

    @property
    def statistics(self) -> dict[str, float]:
        count = int(np.isfinite(self.estimate).sum())
        return {"Samples": count} | error_statistics(self.measured, self.estimate, self.variance)

    def save(self, box: Box) -> None:
        box.write_about(_About(self.caption))
        for name in _ARRAYS:
            box.write_array(name, getattr(self, name))

    @classmethod
    def load(cls, box: Box) -> Self:
        return cls(box.read_about(_About).caption, *(box.read_array(name) for name in _ARRAYS))

    def table(self, state: "JobState") -> Table:
        values = (Column(name, getattr(self, name)) for name in _COLUMNS)
        return Table((*coordinate_columns(self.points), *values), self.caption.title)

    def figure(self, state: "JobState") -> PanelFigure:
        both = np.concatenate([self.measured, self.estimate])
        ends = np.array([np.nanmin(both), np.nanmax(both)])
        layers = Line(ends, ends, "dashed", "Estimate = measured"), Points(self.measured, self.estimate, rows=self.rows)
        panel = Panel("", self.caption.label("Measured"), self.caption.label("Estimated"), layers, equal_scale=True)
        return PanelFigure(self.caption.title, (panel,), self.statistics)
