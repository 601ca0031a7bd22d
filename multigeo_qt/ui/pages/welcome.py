"""The centre of the window while no job is open."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QListWidget, QListWidgetItem, QPushButton, QVBoxLayout, QWidget

from ...job.examples import EXAMPLES, Example
from ..preferences import Preferences
from ..widgets import button, label, row, tool_tip


class WelcomePage(QWidget):
    table_wanted = Signal()
    tutorial_wanted = Signal()
    example_wanted = Signal(str)
    job_wanted = Signal(object)

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.example_buttons: dict[str, QPushButton] = {}
        self.recent = QListWidget()
        self.recent.itemClicked.connect(self._open_recent)
        self.recent.itemActivated.connect(self._open_recent)
        self._recent_title = label("Recent jobs", bold=True)
        examples = QHBoxLayout()
        for example in EXAMPLES:
            examples.addWidget(self._card(example, partial(self.example_wanted.emit, example.name)), 1)
        content = QWidget()
        content.setMaximumWidth(780)
        column = QVBoxLayout(content)
        column.setSpacing(9)
        column.addStretch(2)
        column.addWidget(label("Multigeo Qt", scale=2.2, bold=True))
        column.addWidget(label("From a table of samples to a map you can defend.", muted=True, scale=1.15))
        column.addSpacing(6)
        column.addWidget(self._drop_zone())
        column.addSpacing(6)
        self.tutorial_button = button("Read the tutorial", self.tutorial_wanted.emit)
        column.addLayout(row(label("Or start from an example", bold=True, wrap=False), None, self.tutorial_button))
        column.addLayout(examples)
        column.addSpacing(6)
        column.addWidget(self._recent_title)
        column.addWidget(self.recent)
        column.addStretch(3)
        QHBoxLayout(self).addWidget(content)

    def refresh(self) -> None:
        self.recent.clear()
        for folder in self._preferences.recent_jobs:
            item = QListWidgetItem(f"{folder.name}   —   {folder.parent}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, folder)
            item.setToolTip(tool_tip(str(folder)))
        self.recent.setFixedHeight(min(self.recent.count(), 5) * max(self.recent.sizeHintForRow(0), 0) + 6)
        for widget in (self.recent, self._recent_title):
            widget.setVisible(self.recent.count() > 0)

    def _open_recent(self, item: QListWidgetItem) -> None:
        self.job_wanted.emit(item.data(Qt.ItemDataRole.UserRole))

    def _drop_zone(self) -> QFrame:
        zone = QFrame()
        zone.setStyleSheet(".QFrame { border: 2px dashed rgba(11, 111, 176, 150); border-radius: 8px; }")
        layout = QVBoxLayout(zone)
        layout.setContentsMargins(20, 24, 20, 24)
        self.choose_button = button("Choose a table…", self.table_wanted.emit, primary=True)
        for widget in (
            label("Drop a data file here", scale=1.3, wrap=False),
            label("Geo-EAS, CSV or a spreadsheet, with a row for each sample", muted=True, wrap=False),
            self.choose_button,
        ):
            layout.addWidget(widget, 0, Qt.AlignmentFlag.AlignHCenter)
        return zone

    def _card(self, example: Example, action: Callable[[], None]) -> QFrame:
        card = QFrame(frameShape=QFrame.Shape.StyledPanel)
        layout = QVBoxLayout(card)
        layout.addWidget(label(example.name, scale=1.1, bold=True))
        layout.addWidget(label(example.description))
        layout.addWidget(label(example.credit, muted=True, scale=0.9))
        layout.addStretch()
        self.example_buttons[example.name] = button("Open a copy", action)
        layout.addLayout(row(self.example_buttons[example.name], None))
        return card
