"""Holds the right canvas for whatever figure it is given."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from ...figures import Figure, VariogramFigure
from ...plots.matrix_canvas import MatrixCanvas
from ...plots.panel_canvas import PanelCanvas


class FigureView(QWidget):
    hint = Signal(str)
    canvas_made = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.canvas: MatrixCanvas | PanelCanvas | None = None
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)

    def set_figure(self, figure: Figure) -> None:
        if isinstance(figure, VariogramFigure):
            if isinstance(self.canvas, MatrixCanvas):
                self.canvas.set_figure(figure)
            else:
                self._replace(MatrixCanvas(figure))
        elif isinstance(self.canvas, PanelCanvas):
            self.canvas.set_figure(figure)
        else:
            self._replace(PanelCanvas(figure))

    def _replace(self, canvas: MatrixCanvas | PanelCanvas) -> None:
        if self.canvas is not None:
            self._layout.removeWidget(self.canvas)
            self.canvas.hide()
            self.canvas.deleteLater()
        self.canvas = canvas
        canvas.hint.connect(self.hint)
        self._layout.addWidget(canvas)
        self.canvas_made.emit(canvas)
