"""An HTML page laid out as a PDF."""

from pathlib import Path

from PySide6.QtCore import QMarginsF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument

from ..figures import Document, Picture


def write_pdf(document: Document, path: Path, picture: Picture) -> None:
    pdf, text = QPdfWriter(str(path)), QTextDocument()
    pdf.setTitle(document.title)
    pdf.setResolution(picture.dpi)
    pdf.setPageSize(QPageSize(QSizeF(picture.size[0] * 10, picture.size[1] * 10), QPageSize.Unit.Millimeter))
    pdf.setPageMargins(QMarginsF(), QPageLayout.Unit.Millimeter)  # printing adds its own, and the page numbers
    text.setHtml(document.html)
    text.print_(pdf)
