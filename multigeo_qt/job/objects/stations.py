"""The existing stations, in the order in which they could best be closed."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.arrays import Floats, Ints
from ...figures import Line, Panel, PanelFigure, Points
from ...formats.table import Column, Table
from ..box import Box
from ..charts.base import colour_scale
from ..charts.maps import map_panel
from .base import JobObject
from .maps import coordinate_columns

if TYPE_CHECKING:
    from ..state import JobState

_ARRAYS = ("rows", "points", "alone", "means")


class _About(msgspec.Struct):
    title: str
    label: str
    numbering: str


@dataclass(frozen=True, eq=False)
class StationRanking(JobObject):
    kind = "stations"
    shelf = "ESTIMATES"

    title: str
    label: str
    numbering: str
    rows: Ints  # each station's first in the table
    points: Floats
    alone: Floats
    means: Floats  # the mean variance with none closed, one, two…

    @property
    def table_is_of_points(self) -> bool:
        return True

    def save(self, box: Box) -> None:
        box.write_about(_About(self.title, self.label, self.numbering))
        box.write_arrays(self, _ARRAYS)

    @classmethod
    def load(cls, box: Box) -> Self:
        about = box.read_about(_About)
        return cls(about.title, about.label, about.numbering, *map(box.read_array, _ARRAYS))

    def table(self, state: "JobState") -> Table:
        first = Column("rank", np.arange(len(self.rows)) + 1.0), Column("row", self.rows + 1.0)
        last = Column("loss alone", self.alone), Column("mean variance", self.means[1:])
        return Table((*first, *coordinate_columns(self.points), *last), self.title)

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> PanelFigure:
        closed, (x, y) = np.arange(len(self.means), dtype=float), self.points.T[:2]
        points = Points(x, y, closed[1:], self.rows if self.numbering == state.dataset.numbering else None)
        ranks = map_panel(state.dataset, [points], colour_scale("Rank: 1 is missed least", closed[1:]))
        # The last few would dwarf the rest.
        shown = self.means <= 2 * self.means[0]
        curve = Panel("", "Stations closed, by rank", self.label, (Line(closed[shown], self.means[shown], series=0),))
        spare = {f"Can go, for +{n}%": float((self.means[1:] <= (1 + n / 100) * self.means[0]).sum()) for n in (1, 5)}
        return PanelFigure(self.title, (ranks, curve), {"Stations": float(len(self.rows))} | spare)
