"""Experimental variograms."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

import msgspec
import numpy as np

from ...core.variograms import ExperimentalVariograms, LagClasses
from ...figures import VariogramFigure
from ...formats.table import Column, Table
from ..box import Box
from .base import JobObject

if TYPE_CHECKING:
    from ..state import JobState

_ARRAYS = ("pairs", "distance", "value")


class _About(msgspec.Struct):
    variables: tuple[str, ...]
    deviations: list[float]
    dimensions: int
    distance_label: str
    lag: float
    lags: int
    angles: tuple[float, ...]
    tolerance: float


@dataclass(frozen=True, eq=False)
class StoredVariograms(JobObject):
    kind = "variograms"
    shelf = "VARIOGRAMS"

    found: ExperimentalVariograms
    distance_label: str
    box: str | None = None  # once stored

    @property
    def variables(self) -> tuple[str, ...]:
        return self.found.variables

    def with_variables(self, names: tuple[str, ...]) -> Self:
        return replace(self, found=replace(self.found, variables=names))

    def save(self, box: Box) -> None:
        found, classes = self.found, self.found.classes
        box.write_about(
            _About(
                found.variables,
                found.deviations.tolist(),
                found.dimensions,
                self.distance_label,
                classes.lag,
                classes.count,
                classes.angles,
                classes.tolerance,
            )
        )
        for name in _ARRAYS:
            box.write_array(name, getattr(found, name))

    @classmethod
    def load(cls, box: Box) -> Self:
        about = box.read_about(_About)
        classes = LagClasses(about.lag, about.lags, about.angles, about.tolerance)
        arrays = (box.read_array(name) for name in _ARRAYS)
        found = ExperimentalVariograms(about.variables, classes, about.dimensions, np.array(about.deviations), *arrays)
        return cls(found, about.distance_label, box.name)

    def table(self, state: "JobState") -> Table:
        found = self.found
        first, second, direction, k = np.nonzero(np.triu(found.pairs).transpose(2, 3, 0, 1))
        names = np.array(found.variables, dtype=object)
        return Table(
            (
                Column("first", names[first]),
                Column("second", names[second]),
                Column("angle", np.array(found.classes.angles or [np.nan], dtype=float)[direction]),
                Column("class", k + 1.0),
                *(Column(name, getattr(found, name)[direction, k, first, second]) for name in _ARRAYS),
            )
        )

    def figure(self, state: "JobState", variant: str | None = None, level: int | None = None) -> VariogramFigure:
        found = self.found
        return VariogramFigure("Experimental variograms", found.variables, self.distance_label, found.dimensions, found)
