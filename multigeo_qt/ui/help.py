"""HELP: the manual, read from the pages that ship with the program."""

from importlib.metadata import version
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from ..bundled import MANUAL
from ..job.examples import EXAMPLES
from .widgets import button, row

PICTURE_WIDTH = 860
_PICTURE = "\N{OBJECT REPLACEMENT CHARACTER}"


class _Browser(QTextBrowser):
    """Qt lays Markdown out tightly, with pictures at their full size."""

    def __init__(self) -> None:
        super().__init__()
        self.document().setDocumentMargin(18)
        self.sourceChanged.connect(self._give_room)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or not found:
            return found
        density = self.devicePixelRatioF()
        image = QImage.fromData(found).scaledToWidth(
            round(PICTURE_WIDTH * density), Qt.TransformationMode.SmoothTransformation
        )
        image.setDevicePixelRatio(density)
        return image

    def _give_room(self) -> None:
        document = self.document()
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                form = table.format()
                form.setBorderCollapse(True)
                form.setBorder(1)
                form.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                form.setBorderBrush(QColor(128, 128, 128, 90))
                form.setCellPadding(5)
                form.setTopMargin(6)
                form.setBottomMargin(6)
                table.setFormat(form)
        block = document.begin()
        while (block := block.next()).isValid():
            spacing = block.blockFormat()
            if spacing.headingLevel() or block.text() == _PICTURE:
                spacing.setTopMargin(18)
                spacing.setBottomMargin(8 if spacing.headingLevel() else 18)
                QTextCursor(block).setBlockFormat(spacing)


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Multigeo Qt manual")
        self.resize(PICTURE_WIDTH + 90, 660)
        self.browser = _Browser()
        back = button("Back", self.browser.backward)
        back.setEnabled(False)
        self.browser.backwardAvailable.connect(back.setEnabled)
        layout = QVBoxLayout(self)
        layout.addLayout(row(back, button("Contents", self.show_page), None))
        layout.addWidget(self.browser)

    def show_page(self, page: str = "index") -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(MANUAL / f"{page}.md")))
        self.show()
        self.raise_()
        self.browser.setFocus()


def show_about(parent: QWidget) -> None:
    lines = [
        f"Multigeo Qt {version('multigeo-qt')}",
        "Multivariate geostatistics, after Multigeo by Raspa, Ticci and Hoxha (1999).",
        *(f"{example.name}: {example.credit}" for example in EXAMPLES),
    ]
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About Multigeo Qt", "\n\n".join(lines), parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
