"""Objects without files of their own: they show the table as it is now."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from ...figures import Figure
from ...formats.table import Table
from ...steps import Step
from ..charts import chart
from ..charts.base import Rows
from ..charts.maps import variable_overview
from ..history import Record
from .base import JobObject

if TYPE_CHECKING:
    from ..state import JobState


@dataclass(frozen=True, eq=False)
class View(JobObject):
    """A figure of the table."""

    kind = "figure"

    step: Step

    @classmethod
    def of_record(cls, record: Record) -> Self:
        return cls(record.step)

    def table(self, state: "JobState") -> Table:
        table = chart(self.step, state).table
        return table() if callable(table) else table

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> Figure:
        return chart(self.step, state).figure


@dataclass(frozen=True, eq=False)
class DerivedVariable(JobObject):
    """A column that a step computed. Being an object, it can go out of date and be made again."""

    kind = "variable"

    name: str

    @classmethod
    def of_record(cls, record: Record) -> Self:
        return cls(record.name)

    def table(self, state: "JobState") -> Table:
        return Rows(state.dataset).located(state.dataset.column(self.name, "what"))

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> Figure:
        return variable_overview(state.dataset, state.dataset.variable(self.name, "what"))
