"""Takes the README's picture: the Jura example in the real window."""

import tempfile
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from multigeo_qt.bundled import MANUAL
from multigeo_qt.ui.preferences import Preferences
from multigeo_qt.ui.window import MainWindow

application = QApplication([])
application.setStyle("Fusion")
with tempfile.TemporaryDirectory() as scratch:
    preferences = Preferences(Path(scratch, "preferences.ini"))
    preferences.jobs_folder = Path(scratch)
    window = MainWindow(preferences)
    window.showNormal()
    window.resize(1500, 680)
    window.files.open_example("Jura")
    window.tabs.show_object("Cd cokriging")
    window.tabs.pages["Cd cokriging"].buttons["Pin"].click()
    window.tabs.show_object("Cd Ni Zn model")
    for _ in range(300):
        application.processEvents()
        time.sleep(0.01)
    (MANUAL / "images").mkdir(exist_ok=True)
    window.grab().save(str(MANUAL / "images" / "window.png"))
    window.close()
