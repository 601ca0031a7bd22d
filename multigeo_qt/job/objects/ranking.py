"""Many cross-validations in one table: of sets of secondary variables, or of models and methods."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.arrays import Floats
from ...figures import Figure, Line, Panel, PanelFigure, Points, TableFigure
from ...formats.table import Column, Table
from ...steps import Structure
from ..box import Box
from ..charts.base import text_column
from .base import JobObject

if TYPE_CHECKING:
    from ..state import JobState

MOST_DRAWN_ROWS = 15
ERROR = "Root mean square error"


class Trial(msgspec.Struct, frozen=True, omit_defaults=True):
    label: str
    secondary: tuple[int, ...] = ()  # places among the step's variables, which may be renamed later
    method: str = ""
    structures: tuple[Structure, ...] = ()  # none for the step's own model
    settings: tuple[float, ...] = ()  # the range and the sill
    type: str = ""


class About(msgspec.Struct, frozen=True):
    title: str
    verdict: str
    recommended: int
    statistics: tuple[str, ...]
    trials: tuple[Trial, ...]  # by rising error


@dataclass(frozen=True, eq=False)
class Ranking(JobObject):
    kind = "ranking"
    shelf = "ESTIMATES"

    about: About
    numbers: Floats  # [trial, statistic]

    @property
    def is_of_models(self) -> bool:
        return bool(self.about.trials[0].method)

    def save(self, box: Box) -> None:
        box.write_about(self.about)
        box.write_array("numbers", self.numbers)

    @classmethod
    def load(cls, box: Box) -> Self:
        return cls(box.read_about(About), box.read_array("numbers"))

    def table(self, state: "JobState") -> Table:
        trials = self.about.trials
        if self.is_of_models:
            labels = [text_column("Method", [each.label for each in trials])]
            labels += [text_column("Type", [each.type for each in trials])]
            labels += map(Column, ("Range", "Sill"), np.array([each.settings for each in trials]).T)
        else:
            labels = [text_column("Secondary variables", [each.label for each in trials]), Column("Count", self._sizes)]
        marks = text_column("Advice", ["recommended" * (n == self.about.recommended) for n in range(len(trials))])
        return Table((*labels, marks, *map(Column, self.about.statistics, self.numbers.T)), self.about.title)

    def variants(self) -> dict[str | None, str]:
        return {} if self.is_of_models else {None: "Error against number", "table": "The best set of each size"}

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> Figure:
        about, best = self.about, np.unique(self._sizes, return_index=True)[1]
        if variant or self.is_of_models:
            rows = np.arange(len(about.trials))[:MOST_DRAWN_ROWS] if self.is_of_models else best
            rows = rows if about.recommended in rows else np.append(rows, about.recommended)
            return TableFigure(about.title, self.table(state).take(rows), about.verdict)
        sizes, errors, chosen = self._sizes, self.numbers[:, about.statistics.index(ERROR)], [about.recommended]
        name = np.array([about.trials[about.recommended].label], dtype=object)
        layers = (
            Points(sizes, errors, style="hollow", label="A set"),
            Line(sizes[best], errors[best], label="The best of each size"),
            Points(sizes[chosen], errors[chosen], label="Recommended", series=1, texts=name),
        )
        counts = tuple(map(str, range(int(sizes.max()) + 1)))
        panel = Panel("", "Number of secondary variables", ERROR, layers, x_categories=counts)
        facts = dict(zip(about.statistics, self.numbers[about.recommended].tolist(), strict=True))
        return PanelFigure(about.title, (panel,), facts, about.verdict)

    @property
    def _sizes(self) -> Floats:
        return np.array([len(each.secondary) for each in self.about.trials], dtype=float)
