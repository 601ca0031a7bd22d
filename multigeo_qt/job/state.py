"""A job at one moment. It never changes, so any thread can read it while a step runs."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from ..core.errors import MultigeoError, suggest
from .box import Box
from .history import Entry, History, Record
from .objects import KINDS, Dataset, JobObject

Kind = TypeVar("Kind", bound=JobObject)

DATA = "data"


def object_reference(name: str) -> str:
    return f"object:{name}"


class Loader:
    """Reads objects, keeping the last few. A box never changes, so nothing kept can be stale."""

    def __init__(self, folder: Path) -> None:
        self.load = lru_cache(maxsize=12)(lambda kind, box: KINDS[kind].load(Box(folder, box)))


class JobState:
    def __init__(
        self, folder: Path, history: History, loader: Loader, unstored: Mapping[str, JobObject] | None = None
    ) -> None:
        self.folder, self.history, self._loader, self._unstored = folder, history, loader, unstored or {}
        self.records = history.records()
        self.versions = {object_reference(name): record.box for name, record in self.records.items()}
        for record in self.records.values():
            self.versions.update(record.parts)

    def with_unstored(self, made: Mapping[str, JobObject]) -> "JobState":
        """The job as it would be with these objects: a preview."""
        records = tuple(
            Record(name=name, kind=item.kind, box=f"{item.shelf}/unstored", made_by={}, parts=item.parts())
            for name, item in made.items()
        )
        history = self.history.then(Entry(serial=0, summary="", did={}, objects=records))
        return JobState(self.folder, history, self._loader, {**self._unstored, **made})

    @property
    def has_data(self) -> bool:
        return DATA in self.records

    @property
    def dataset(self) -> Dataset:
        if not self.has_data:
            raise MultigeoError("The job has no data yet.", "Import a table first.")
        return self.get(DATA, Dataset)

    def names(self, kind: type[JobObject]) -> list[str]:
        """From the least to the most recently changed."""
        found = [record for record in self.records.values() if issubclass(KINDS.get(record.kind, object), kind)]
        return [
            record.name
            for record in sorted(found, key=lambda record: record.box.split("/")[1].partition("-")[0].zfill(12))
        ]

    def record(self, name: str, key: str | None = None) -> Record:
        if name not in self.records:
            raise MultigeoError(f"The job has nothing named '{name}'.", suggest(name, self.records), key)
        return self.records[name]

    def get(self, name: str, kind: type[Kind], key: str | None = None) -> Kind:
        if name not in self.names(kind):
            raise MultigeoError(f"The job has no {kind.kind} named '{name}'.", suggest(name, self.names(kind)), key)
        record = self.records[name]
        try:
            found = self._unstored.get(name) or self._loader.load(record.kind, record.box)
        except (OSError, ValueError, EOFError, LookupError) as error:
            raise MultigeoError(
                f"The files of '{name}', in {record.box}, are damaged or missing ({error}).",
                "Run its step again to rebuild it.",
                key,
            ) from error
        assert isinstance(found, kind)
        return found

    def sources(self, name: str) -> list[str]:
        """The objects that this one was made from directly, the table aside."""
        inputs = self.records[name].inputs
        return [other for other in self.records if other != name and object_reference(other) in inputs]

    def is_out_of_date(self, name: str, _seen: tuple[str, ...] = ()) -> bool:
        if any(self.versions.get(part) != version for part, version in self.records[name].inputs.items()):
            return True
        return any(self.is_out_of_date(other, (*_seen, name)) for other in self.sources(name) if other not in _seen)
