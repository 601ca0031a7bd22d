"""A named set of the table's rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.arrays import Bools, Ints
from ...core.errors import MultigeoError
from ...figures import PanelFigure
from ...formats.table import Table
from ..box import Box
from ..charts.maps import split_map
from .base import JobObject
from .dataset import Dataset

if TYPE_CHECKING:
    from ..state import JobState


class _About(msgspec.Struct):
    numbering: str


@dataclass(frozen=True, eq=False)
class StoredSubset(JobObject):
    kind = "subset"
    shelf = "SUBSETS"

    rows: Ints
    numbering: str  # of the table whose rows these are

    def members(self, dataset: Dataset, name: str = "the subset", key: str | None = None) -> Bools:
        if self.numbering != dataset.numbering or self.rows.max(initial=-1) >= dataset.data.row_count:
            raise MultigeoError(f"The rows of '{name}' are those of an earlier table.", "Run its step again.", key)
        members = np.zeros(dataset.data.row_count, dtype=bool)
        members[self.rows] = True
        return members

    def save(self, box: Box) -> None:
        box.write_about(_About(self.numbering))
        box.write_array("rows", self.rows)

    @classmethod
    def load(cls, box: Box) -> Self:
        return cls(box.read_array("rows"), box.read_about(_About).numbering)

    @property
    def table_is_of_points(self) -> bool:
        return True

    def table(self, state: "JobState") -> Table:
        return state.dataset.data.take(self.members(state.dataset))

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> PanelFigure:
        members = self.members(state.dataset)
        title = f"A subset of {members.sum():,} of the {len(members):,} samples"
        return split_map(state.dataset, members, title, ("In the subset", "Not in it"))
