"""Figures that stay on view beside the tabs, so that a selection can be watched in several at once."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter

from ..controller import Controller
from .result_page import ResultPage
from .tabs import page_for

MOST_PINNED = 2


class PinnedPages(QSplitter):
    hint = Signal(str)

    def __init__(self, controller: Controller) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._controller = controller
        self.pages: dict[str, ResultPage] = {}
        self.hide()
        controller.opened.connect(self._clear)
        controller.changed.connect(self._follow_job)

    def pin(self, name: str, face: int = 0) -> None:
        self.unpin(name)
        if len(self.pages) == MOST_PINNED:
            self.unpin(next(iter(self.pages)))
        page = self.pages[name] = page_for(self._controller, name, pinned=True)
        page.pin_clicked.connect(lambda: self.unpin(name))
        page.hint.connect(self.hint)
        self.addWidget(page)
        self.setSizes([1000] * self.count())
        self.show()
        page.switch.setCurrentIndex(face)
        page.refresh()

    def unpin(self, name: str) -> None:
        if (page := self.pages.pop(name, None)) is not None:
            page.hide()
            page.deleteLater()
        self.setVisible(bool(self.pages))

    def _clear(self) -> None:
        for name in list(self.pages):
            self.unpin(name)

    def _follow_job(self) -> None:
        records = self._controller.state.records
        for name, page in list(self.pages.items()):
            if name in records and records[name].kind == page.kind:
                page.refresh()
            else:
                self.unpin(name)
