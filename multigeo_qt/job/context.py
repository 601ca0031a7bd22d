"""What a step sees while it runs, and what it hands back. It reads the job and changes nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.errors import MultigeoError, counted, listed
from ..core.tiles import Progress
from ..figures import Renderer
from ..formats.table import Column
from .history import Record
from .objects import JobObject
from .objects.dataset import COORDINATES, column_reference
from .state import JobState, Kind, object_reference


@dataclass(frozen=True, eq=False)
class Samples:
    """The rows that have coordinates and at least one of the chosen variables."""

    columns: tuple[Column, ...]
    rows: Ints
    points: Floats
    values: Floats

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)


@dataclass(frozen=True)
class Outcome:
    summary: str
    made: dict[str, JobObject] = field(default_factory=dict)
    edits: Record | None = None  # the object made is an edit of this one, and keeps its origin
    files: dict[Path, Callable[[Path], None]] = field(default_factory=dict)  # to export, each with its writer


class Context:
    """Notes everything that the step reads, so that its result can be marked out of date later."""

    def __init__(self, state: JobState, progress: Progress, renderer: Renderer) -> None:
        self.state, self.progress, self.renderer = state, progress, renderer
        self.inputs: dict[str, str] = {}
        self.notices: list[str] = []

    def get(self, name: str, kind: type[Kind], key: str) -> Kind:
        found = self.state.get(name, kind, key)
        self._depend_on(object_reference(name))
        if self.state.is_out_of_date(name):
            self.notices.append(f"'{name}' is out of date: what it was made from has changed since.")
        return found

    def variables(self, names: Sequence[str], key: str) -> tuple[Column, ...]:
        columns = tuple(self.state.dataset.variable(name, key) for name in names)
        for column in columns:
            if columns.count(column) > 1:
                raise MultigeoError(f"{column.name} is listed twice.", "List each variable once.", key)
        return columns

    def samples(self, names: Sequence[str], key: str) -> Samples:
        dataset, columns = self.state.dataset, self.variables(names, key)
        self._depend_on(COORDINATES, *(column_reference(column.name) for column in columns))
        values = np.column_stack([column.values for column in columns])
        measured = np.isfinite(values).any(axis=1)
        if len(unplaced := np.flatnonzero(measured & ~dataset.placed)):
            self.notices.append(f"Left out for want of coordinates: {named_rows(unplaced)}.")
        rows = np.flatnonzero(measured & dataset.placed)
        for column, known in zip(columns, np.isfinite(values[rows]).any(axis=0), strict=True):
            if not known:
                raise MultigeoError(
                    f"{column.name} has no value at any sample with coordinates.", "Choose another variable.", key
                )
        return Samples(columns, rows, dataset.points[rows], values[rows])

    def _depend_on(self, *references: str) -> None:
        self.inputs.update((reference, self.state.versions[reference]) for reference in references)


def named_rows(rows: Ints) -> str:
    """Rows are counted from 1, as in the table view."""
    return f"{counted(len(rows), 'row')} ({listed((rows + 1).tolist(), 20)})"
