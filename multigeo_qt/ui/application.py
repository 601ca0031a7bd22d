"""Starting the window."""

import gc
import sys
from pathlib import Path

from PySide6.QtCore import QProcess, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from ..bundled import RESOURCES
from ..core.compiled import FILL_CACHE_ARGUMENTS
from .preferences import Preferences
from .window import MainWindow


def run_application(path: Path | None) -> int:
    application = QApplication(["multigeo"])
    application.setApplicationName("Multigeo Qt")
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(RESOURCES / "icon.svg")))
    _collect_garbage_on_this_thread(application)
    sys.setswitchinterval(0.0005)  # each call into Qt must win the interpreter back from a busy worker
    window = MainWindow(Preferences())

    window.faults.watch_the_process()
    window.show()
    QTimer.singleShot(1000, window, _compile_in_the_background)
    if path is not None:
        QTimer.singleShot(0, lambda: window.open_path(path))
    return application.exec()


def _compile_in_the_background() -> None:
    """In a process of its own, which cannot hold this one up. With the cache already full it ends at once."""
    QProcess.startDetached(sys.executable, FILL_CACHE_ARGUMENTS)


def _collect_garbage_on_this_thread(application: QApplication) -> None:
    """A collection that happened to start on a worker would destroy Qt objects there."""
    gc.disable()
    frozen_modules = 0

    def collect() -> None:
        nonlocal frozen_modules
        if len(sys.modules) > frozen_modules + 100:
            gc.freeze()  # a large library lives to the end, and walking it would stall the window
            frozen_modules = len(sys.modules)
        gc.collect()

    collect()
    timer = QTimer(application, interval=5000)
    timer.timeout.connect(collect)
    timer.start()
