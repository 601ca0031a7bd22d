"""Fields of forms. Each gives a value for a step's key, and can be set from one."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QLineEdit, QListWidget, QListWidgetItem, QWidget

from ...core.errors import MultigeoError
from ..widgets import button, caption, one_line, row, tool_tip

# Values with their labels, or names that are their own labels.
Options = Mapping[Any, str] | Iterable[str]


def parse_number(text: str, whole: bool = False) -> Any:
    """Takes a decimal comma too."""
    if re.fullmatch(r"\s*-?[1-9]\d{0,2},\d{3}\s*", text):
        raise MultigeoError(f"'{text}' could be two different numbers.", "Write it with a point, or without the comma.")
    try:
        number = float(text.strip().replace("−", "-").replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (whole and number != int(number)):
        wanted = "a whole number, such as 12" if whole else "a number, such as 2.5"
        raise MultigeoError(f"'{text}' cannot be used here." if text.strip() else "This is empty.", f"Type {wanted}.")
    return int(number) if whole else number


def split_list(text: str) -> list[str]:
    """Items apart by spaces, semicolons or commas. Among several items, a lone comma between digits is decimal."""
    items = [item for item in re.split(r",?\s+|;", text.strip().rstrip(",")) if item]
    decimal = [re.fullmatch(r"-?\d+,\d+", item) for item in items]
    if len(items) == 1 and decimal[0]:
        raise MultigeoError(f"'{text}' could be one number or two.", "Use a decimal point, or a space between numbers.")
    return [
        part
        for item, whole in zip(items, decimal, strict=True)
        for part in ([item] if whole else item.split(","))
        if part
    ]


def number_entry(value: float | None) -> str:
    return "" if value is None else f"{value:.12g}"


class Unavailable(str):
    """The label of an option that cannot be chosen now. Its tool tip says why."""

    reason = ""

    @classmethod
    def if_(cls, reason: str, text: str) -> str:
        if not reason:
            return text
        made = cls(text)
        made.reason = reason
        return made


def _labelled(options: Options) -> dict[Any, str]:
    return dict(options) if isinstance(options, Mapping) else {name: one_line(name) for name in options}


class Field(QWidget):
    changed = Signal()  # by the user only

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        """Follow a change in the job or in an earlier field."""

    def hold(self, control: QWidget, *others: QWidget) -> None:
        self.setLayout(row(control, *others))
        self.setFocusProxy(control)


class Text(Field):
    """With `suggest`, it follows the suggestion until the user types."""

    def __init__(self, suggest: Callable[[], str] | None = None, placeholder: str = "") -> None:
        super().__init__()
        self._suggest, self._typed = suggest, False
        self.edit = QLineEdit(placeholderText=placeholder)
        self.edit.textEdited.connect(self._edited)
        self.hold(self.edit)

    def value(self) -> Any:
        return self.edit.text().strip()

    def set_value(self, value: Any) -> None:
        self._typed = True
        self.edit.setText(self.text_of(value))

    def text_of(self, value: Any) -> str:
        return "" if value is None else str(value)

    def refresh(self) -> None:
        if self._suggest is not None and not self._typed:
            self.edit.setText(self._suggest())
            self.edit.setCursorPosition(0)

    def _edited(self) -> None:
        self._typed = True
        self.changed.emit()


class OptionalText(Text):
    def value(self) -> Any:
        return super().value() or None


class Number(Text):
    """With a placeholder, it may be left empty, which gives None."""

    def __init__(
        self, default: Callable[[], float | None] | None = None, placeholder: str = "", whole: bool = False
    ) -> None:
        super().__init__((lambda: number_entry(default())) if default else None, placeholder)
        self._whole = whole

    def value(self) -> Any:
        text = super().value()
        return None if not text and self.edit.placeholderText() else parse_number(text, self._whole)

    def text_of(self, value: Any) -> str:
        return number_entry(value)


class Numbers(Text):
    def __init__(self, suggest: Callable[[], str] | None = None, placeholder: str = "", whole: bool = False) -> None:
        super().__init__(suggest, placeholder)
        self._whole = whole

    def value(self) -> tuple[float, ...]:
        return tuple(parse_number(text, self._whole) for text in split_list(super().value()))

    def text_of(self, value: Any) -> str:
        return "  ".join(map(number_entry, value or ()))


class FilePath(Text):
    def __init__(self, start: Callable[[], Path], suggest: Callable[[], str] | None = None, mode: str = "open") -> None:
        super().__init__(suggest)
        self._start, self._mode = start, mode
        self.browse = button("…", self._browse)
        self.browse.setFixedWidth(30)
        self.browse.setAccessibleName("Browse")
        layout = self.layout()
        assert layout is not None
        layout.addWidget(self.browse)

    def _browse(self) -> None:
        start = str(self._start() / self.value())
        if self._mode == "folder":
            chosen = QFileDialog.getExistingDirectory(self, "Choose a folder", start)
        else:
            ask = QFileDialog.getSaveFileName if self._mode == "save" else QFileDialog.getOpenFileName
            chosen = ask(self, "Choose a file", start)[0]
        if chosen:
            self.set_value(str(Path(chosen)))
            self.changed.emit()


class Flag(Field):
    def __init__(self, text: str, checked: bool = False) -> None:
        super().__init__()
        self.box = QCheckBox(caption(text))
        self.box.setChecked(checked)
        self.box.clicked.connect(self.changed)
        self.hold(self.box)

    def value(self) -> bool:
        return self.box.isChecked()

    def set_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))


class Choice(Field):
    """It follows `default` until the user chooses."""

    def __init__(self, options: Options | Callable[[], Options], default: Callable[[], Any] | None = None) -> None:
        super().__init__()
        self._options, self._default = options, default
        self._shown: dict[Any, str] = {}
        self._chosen: list[Any] = []
        self.box = QComboBox()
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setMinimumContentsLength(6)
        self.box.currentIndexChanged.connect(self._picked)
        self.box.view().setTextElideMode(Qt.TextElideMode.ElideNone)
        self.hold(self.box)

    def value(self) -> Any:
        return list(self._shown)[self.box.currentIndex()] if self._shown else None

    def set_value(self, value: Any) -> None:
        self._chosen = [value]
        self.refresh()

    def refresh(self) -> None:
        options = _labelled(self._options() if callable(self._options) else self._options)
        with QSignalBlocker(self.box):
            if list(options.items()) != list(self._shown.items()):
                self._shown = options
                self.box.clear()
                self.box.addItems([str(text) for text in options.values()])
                self.box.view().setMinimumWidth(min(self.box.view().sizeHintForColumn(0) + 24, 500))
            items = self.box.model()
            assert isinstance(items, QStandardItemModel)
            for n, text in enumerate(options.values()):
                items.item(n).setEnabled(not isinstance(text, Unavailable))
                items.item(n).setToolTip(tool_tip(getattr(text, "reason", "")))
            usable = [value for value, text in options.items() if not isinstance(text, Unavailable)]
            wanted = [each for each in self._chosen if each in usable] or ([self._default()] if self._default else [])
            chosen = [each for each in (*wanted, *usable) if each in usable]
            self.box.setCurrentIndex(list(options).index(chosen[0]) if chosen else 0)

    def offers(self, value: Any) -> bool:
        return value in self._shown

    def _picked(self) -> None:
        self._chosen = [self.value()]
        self.changed.emit()


class Ticks(Field):
    """Several of a list. What the user has not touched follows `default`."""

    def __init__(
        self, options: Callable[[], Options], default: Callable[[], Sequence[Any]] | None = None, most_rows: int = 9
    ) -> None:
        super().__init__()
        self._options, self._default, self._most_rows = options, default, most_rows
        self._shown: dict[Any, str] = {}
        self._touched: dict[Any, bool] = {}
        self._order: Sequence[Any] = ()
        self.list = _TickList()
        self.list.itemChanged.connect(self._ticked)
        self.hold(self.list)

    def value(self) -> tuple[Any, ...]:
        checked = (self.list.item(n).checkState() == Qt.CheckState.Checked for n in range(self.list.count()))
        ticked = [value for value, is_ticked in zip(self._shown, checked, strict=True) if is_ticked]
        # A value that was set keeps its order, which a model's sill matrices rely on.
        return (
            *(value for value in self._order if value in ticked),
            *(value for value in ticked if value not in self._order),
        )

    def set_value(self, value: Any) -> None:
        self._order = value or ()
        self._touched = (
            {} if value is None else dict.fromkeys(_labelled(self._options()), False) | dict.fromkeys(value, True)
        )
        self.refresh()

    def refresh(self) -> None:
        options = _labelled(self._options())
        default = self._default() if self._default else ()
        with QSignalBlocker(self.list):
            if list(options.items()) != list(self._shown.items()):
                self._shown = options
                self.list.clear()
                for text in options.values():
                    item = QListWidgetItem(text, self.list)
                    item.setToolTip(tool_tip(text))
                    item.setSizeHint(QSize(0, self.list.row_height))
            for n, value in enumerate(options):
                ticked = self._touched.get(value, value in default)
                self.list.item(n).setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        rows = min(max(len(options), 1), self._most_rows + 0.5)
        self.list.setFixedHeight(round(rows * self.list.row_height) + 2 * self.list.frameWidth())

    def _ticked(self, item: QListWidgetItem) -> None:
        self._touched[list(self._shown)[self.list.row(item)]] = item.checkState() == Qt.CheckState.Checked
        self.changed.emit()


class _TickList(QListWidget):
    """A click anywhere on a row ticks it."""

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.row_height = self.fontMetrics().height() + 6
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)

    def showEvent(self, event: Any) -> None:
        """What is ticked at the start may lie far down."""
        super().showEvent(event)
        ticked = [item for item in map(self.item, range(self.count())) if item.checkState() == Qt.CheckState.Checked]
        for item in (*ticked[-1:], *ticked[:1]):
            self.scrollToItem(item)

    def mouseReleaseEvent(self, event: Any) -> None:
        item = self.itemAt(event.position().toPoint())
        if item is not None and event.button() == Qt.MouseButton.LeftButton:
            ticked = item.checkState() == Qt.CheckState.Checked
            item.setCheckState(Qt.CheckState.Unchecked if ticked else Qt.CheckState.Checked)
