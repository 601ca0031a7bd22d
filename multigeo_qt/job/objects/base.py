"""What every object of a job can do."""

from typing import TYPE_CHECKING, ClassVar, Self

from ...core.grid import Grid
from ...figures import Figure
from ...formats.table import Table
from ..box import Box

if TYPE_CHECKING:
    from ..state import JobState


class JobObject:
    kind: ClassVar[str] = "object"
    shelf: ClassVar[str]

    def save(self, box: Box) -> None:
        raise NotImplementedError

    @classmethod
    def load(cls, box: Box) -> Self:
        raise NotImplementedError

    def table(self, state: "JobState") -> Table:
        """The numbers, as they are exported."""
        raise NotImplementedError

    def figure(self, state: "JobState") -> Figure:
        raise NotImplementedError

    @property
    def grid(self) -> Grid | None:
        return None

    def parts(self) -> dict[str, str]:
        """The versions of the parts that a step can depend on by themselves."""
        return {}
