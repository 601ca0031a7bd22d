"""HELP: the manual, read from the pages that ship with the program."""

from importlib.metadata import version

from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import QMessageBox, QTextBrowser, QVBoxLayout, QWidget

from ..bundled import MANUAL
from ..job.examples import EXAMPLES
from .widgets import button, row


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Multigeo Qt manual")
        self.resize(860, 660)
        self.browser = QTextBrowser()
        self.browser.document().setDocumentMargin(18)
        layout = QVBoxLayout(self)
        layout.addLayout(row(button("Back", self.browser.backward), button("Contents", self.show_page), None))
        layout.addWidget(self.browser)

    def show_page(self, page: str = "index") -> None:
        self.browser.setSource(QUrl.fromLocalFile(str(MANUAL / f"{page}.md")))
        self.show()
        self.raise_()


def show_about(parent: QWidget) -> None:
    lines = [
        f"Multigeo Qt {version('multigeo-qt')}",
        "Multivariate geostatistics, after Multigeo by Raspa, Ticci and Hoxha (1999).",
        *(f"{example.name}: {example.credit}" for example in EXAMPLES),
    ]
    box = QMessageBox(QMessageBox.Icon.NoIcon, "About Multigeo Qt", "\n\n".join(lines), parent=parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
