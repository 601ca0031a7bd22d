"""A figure of the table. Only its settings are stored: it always shows the data as they are now."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from ...figures import PanelFigure
from ...formats.table import Table
from ...steps import Step
from ..box import Box
from ..charts import chart
from ..parsing import checked
from .base import JobObject

if TYPE_CHECKING:
    from ..state import JobState


@dataclass(frozen=True, eq=False)
class View(JobObject):
    kind = "figure"
    shelf = "DATA"

    step: Step

    def save(self, box: Box) -> None:
        box.write_about(self.step)

    @classmethod
    def load(cls, box: Box) -> Self:
        return cls(checked(box.read_about(dict[str, Any])))

    def table(self, state: "JobState") -> Table:
        return chart(self.step, state.dataset)[1]

    def figure(self, state: "JobState") -> PanelFigure:
        return chart(self.step, state.dataset)[0]
