"""The figure on view, to the clipboard and to the printer."""

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QGuiApplication, QPageLayout
from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog
from PySide6.QtWidgets import QWidget

from ..figures import Figure, Picture, natural_size
from ..plots.export import figure_image, paint_figure


def copy_figure(figure: Figure) -> None:
    QGuiApplication.clipboard().setImage(figure_image(figure, Picture("png", natural_size(figure), 200)))


def print_figure(figure: Figure, printer: QPrinter) -> None:
    """As large as the page allows, in the figure's own proportions."""
    size = natural_size(figure)
    page = QSizeF(printer.width(), printer.height())
    fitted = QSizeF(*size).scaled(page, Qt.AspectRatioMode.KeepAspectRatio)
    target = QRectF((page.width() - fitted.width()) / 2, 0, fitted.width(), fitted.height())
    paint_figure(figure, printer, target, Picture("pdf", size, 300))


class PrintPreview(QPrintPreviewDialog):
    def __init__(self, figure: Figure, parent: QWidget) -> None:
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setPageOrientation(QPageLayout.Orientation.Landscape)
        super().__init__(printer, parent)
        self._printer = printer  # the dialog does not own it
        self.paintRequested.connect(lambda target: print_figure(figure, target))
        self.finished.connect(self.deleteLater)
        self.resize(parent.size() * 0.8)
