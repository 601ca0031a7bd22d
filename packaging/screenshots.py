"""Follows the tutorial in the real window, and takes the manual's pictures. An argument names another folder."""

import gc
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from multigeo_qt.bundled import MANUAL
from multigeo_qt.ui.preferences import Preferences
from multigeo_qt.ui.widgets import Banner
from multigeo_qt.ui.window import MainWindow


class Guide:
    def __init__(self, window: MainWindow, folder: Path) -> None:
        self.window, self._folder = window, folder

    def settle(self) -> None:
        controller, quiet = self.window.controller, 0
        while quiet < 5:
            QApplication.processEvents()
            time.sleep(0.01)
            busy = controller.steps.busy or controller.views.busy or controller.checks.busy or self.window.tools.waiting
            quiet = 0 if busy else quiet + 1
        for banner in self.window.findChildren(Banner):
            if banner.isVisible() and banner.property("tone") == "problem":
                raise SystemExit(f"The tutorial no longer works: {banner.text}")

    def choose(self, text: str, **settings: Any) -> None:
        next(item for item in self.window.menus.findChildren(QAction) if item.text().rstrip("…") == text).trigger()
        self.settle()
        if settings and (form := self.window.tools.form) is not None:
            form.take(settings)
            form.changed.emit()
            self.settle()

    def run(self, text: str | None = None, **settings: Any) -> None:
        if text is not None:
            self.choose(text, **settings)
        self.window.tools.run_button.click()
        self.settle()

    def take(self, name: str) -> None:
        self.settle()
        image = self.window.grab().toImage()
        if not image.save(str(self._folder / f"{name}.png")):
            raise SystemExit(f"{self._folder} cannot be written.")


def tutorial(guide: Guide) -> None:
    guide.choose("Jura: the table alone", _distance_unit="km", _value_unit="mg/kg")
    guide.run()
    guide.run("Histogram", variable="Cd")
    guide.run("Transform", variables=("Cd", "Ni", "Zn"), kind="normal_scores")
    guide.run("Variograms and model", _kind="likelihood")
    guide.take("tutorial-model")
    guide.run("Cross-validation", target="ns Cd", leave_out="sample")
    guide.take("tutorial-validation")
    guide.run("Kriging and cokriging", hull=True, thresholds=(0.8,))
    guide.take("tutorial-map")
    guide.run("Export a grid")
    guide.run("Simulation", hull=True)
    guide.run("Area above thresholds", above={"Cd": 0.8})
    guide.take("tutorial-area")
    guide.run("Where to sample next", target="ns Cd", goal="threshold", threshold=0.8)
    guide.take("tutorial-design")


def readme(guide: Guide) -> None:
    window = guide.window
    window.resize(1500, 680)
    guide.choose("Jura")
    window.tabs.show_object("Cd cokriging")
    window.tabs.pages["Cd cokriging"].buttons["Pin"].click()
    window.tabs.show_object("Cd Ni Zn model")
    guide.take("window")


def main() -> None:
    gc.disable()  # as in the application
    QApplication([]).setStyle("Fusion")
    with tempfile.TemporaryDirectory() as scratch:
        preferences = Preferences(Path(scratch, "preferences.ini"))
        preferences.jobs_folder = Path(scratch, "JOBS")
        window = MainWindow(preferences)
        window.showNormal()
        window.resize(1200, 680)
        try:
            for part in (tutorial, readme):
                part(Guide(window, Path(sys.argv[1]) if sys.argv[1:] else MANUAL / "images"))
        finally:
            window.close()


if __name__ == "__main__":
    main()
