"""Faults of the program itself: written to a log, and shown calmly."""

import contextlib
import datetime
import faulthandler
import platform
import sys
import traceback
from importlib.metadata import version
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QVBoxLayout, QWidget

from ..core.errors import MultigeoError
from .widgets import button, label, row

LONGEST_LOG = 1_000_000  # bytes; a longer one is set aside at the next start


class FaultDialog(QDialog):
    """It does not block the window, and gathers further faults instead of opening again."""

    refused = Signal(object)  # a MultigeoError, which is the user's to put right
    _raised = Signal(object)

    def __init__(self, parent: QWidget, log: Path) -> None:
        super().__init__(parent)
        self._log = log
        self.setWindowTitle("Multigeo Qt")
        self.resize(620, 380)
        self.details = QPlainTextEdit(readOnly=True)
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.details.setMaximumBlockCount(2000)
        self.details.setAccessibleName("Details")
        self._where = label(muted=True)
        self._where.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.copy_button = button(
            "Copy the details", lambda: QGuiApplication.clipboard().setText(self.details.toPlainText())
        )
        self.close_button = button("Carry on", self.close, primary=True)
        self.close_button.setDefault(True)
        layout = QVBoxLayout(self)
        layout.addWidget(label("Something went wrong in the program", scale=1.2, bold=True))
        layout.addWidget(
            label("Every finished step is stored, and you can go on working. If you report this, include the details.")
        )
        layout.addWidget(self.details)
        layout.addWidget(self._where)
        layout.addLayout(row(self.copy_button, None, self.close_button))
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def watch_the_process(self) -> None:
        sys.excepthook = self.hook
        with contextlib.suppress(OSError):
            self._log.parent.mkdir(parents=True, exist_ok=True)
            if self._log.exists() and self._log.stat().st_size > LONGEST_LOG:
                self._log.replace(self._log.with_suffix(".old.log"))
            faulthandler.enable(self._log.open("a", encoding="utf-8"))  # for a crash that Python does not survive

    def hook(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """From any thread."""
        self._raised.emit(error)

    def _show(self, error: BaseException) -> None:
        if isinstance(error, MultigeoError):
            self.refused.emit(error)
            return
        system = f"Multigeo Qt {version('multigeo-qt')}, Python {platform.python_version()}, {platform.platform()}"
        text = f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S}  {system}\n{''.join(traceback.format_exception(error))}"
        try:
            self._log.parent.mkdir(parents=True, exist_ok=True)
            with self._log.open("a", encoding="utf-8", errors="backslashreplace") as file:
                file.write(f"{text}\n")
            self._where.setText(f"They are also in {self._log}")
        except OSError as refusal:
            self._where.setText(f"They could not be written to {self._log}: {refusal.strerror}.")
        if not self.isVisible():
            self.details.clear()
            self.show()
        self.details.appendPlainText(text)
