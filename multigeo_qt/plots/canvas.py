"""The widget on which a figure is shown: a drawing kept as a picture, under a light overlay that follows the mouse."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QGraphicsItem

# isort: split
import pyqtgraph as pg

from .style import PAPER


class _Sheet(pg.GraphicsWidget):
    def __init__(self, draw: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._draw = draw

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(painter)


class Canvas(pg.GraphicsView):
    hint = Signal(str)  # what lies under the cursor

    def __init__(self) -> None:
        self._sheets: list[_Sheet] = []
        super().__init__(background=PAPER)
        self.setMinimumSize(320, 240)
        self._sheets = [_Sheet(self.draw), _Sheet(self.draw_overlay)]
        self._sheets[0].setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        for sheet in self._sheets:
            self.addItem(sheet)

    @property
    def area(self) -> QRectF:
        return QRectF(0, 0, self.width(), self.height())

    def draw(self, painter: QPainter) -> None:
        raise NotImplementedError

    def draw_overlay(self, painter: QPainter) -> None:
        """Nothing, unless a subclass has something."""

    def lay_out(self) -> None:
        for sheet in self._sheets:
            sheet.setGeometry(self.area)
            sheet.update()

    def update_overlay(self) -> None:
        self._sheets[1].update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._sheets:
            self.lay_out()
