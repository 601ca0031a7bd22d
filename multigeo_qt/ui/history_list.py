"""The job's steps. Those undone are greyed, and a double-click goes back or forward to one."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from .controller import Controller
from .widgets import one_line, tool_tip


class HistoryList(QListWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.setAccessibleName("History")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemActivated.connect(self._go_to)
        controller.opened.connect(self._refresh)
        controller.changed.connect(self._refresh)

    def _refresh(self) -> None:
        self.clear()
        if self._controller.job is None:
            return
        history = self._controller.state.history
        for n, entry in enumerate(history.entries):
            item = QListWidgetItem(f"{n + 1}. {one_line(entry.summary)}", self)
            item.setToolTip(tool_tip("\n".join([entry.summary, *entry.notices, "Double-click to go to this step."])))
            if n >= history.position:
                item.setForeground(self.palette().brush(QPalette.ColorRole.PlaceholderText))
        self.setCurrentRow(history.position - 1)
        QTimer.singleShot(0, self, lambda: self.scrollTo(self.currentIndex()))  # once it has its size

    def _go_to(self, item: QListWidgetItem) -> None:
        if not self._controller.steps.busy:
            self._controller.travel(self.row(item) + 1 - self._controller.state.history.position)
