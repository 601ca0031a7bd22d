"""A field with one small field for each of some variables."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtWidgets import QFormLayout

from ..widgets import label, one_line
from .fields import Field


class PerVariable(Field):
    """What was typed for a variable is kept while it is off the list."""

    def __init__(self, names: Callable[[], Sequence[str]], make: Callable[[str], Field]) -> None:
        super().__init__()
        self._names, self._make = names, make
        self.parts: dict[str, Field] = {}
        self._layout = QFormLayout(self)
        self._layout.setContentsMargins(12, 0, 0, 0)
        self._layout.setVerticalSpacing(3)

    def value(self) -> dict[str, Any] | None:
        found = {name: self._part(name).value() for name in self._names()}
        return {name: value for name, value in found.items() if value is not None} or None

    def set_value(self, value: Any) -> None:
        if isinstance(value, dict):
            for name, each in value.items():
                self._part(name).set_value(each)

    def refresh(self) -> None:
        names = self._names()
        for name in names:
            self._part(name).refresh()
        for name, part in self.parts.items():
            self._layout.setRowVisible(part, name in names)

    def _part(self, name: str) -> Field:
        if name not in self.parts:
            part = self.parts[name] = self._make(name)
            part.changed.connect(self.changed)
            self._layout.addRow(label(one_line(name)[:16], wrap=False), part)
            part.refresh()
        return self.parts[name]
