"""The tab of a simulation, in which its realizations are leafed through."""

from PySide6.QtWidgets import QSpinBox

from ..controller import Controller
from ..widgets import tool_tip
from .result_page import ResultPage


class SimulationPage(ResultPage):
    def __init__(self, controller: Controller, name: str, pinned: bool = False) -> None:
        super().__init__(controller, name, pinned)
        self.number = QSpinBox(prefix="Realization ")
        self.number.setSpecialValueText("Overview")
        self.number.setWrapping(True)
        self.number.setAccessibleName("Realization")
        self.number.setToolTip(tool_tip("Leaf through them with the arrows, the arrow keys or the wheel."))
        self.number.valueChanged.connect(self.refresh)
        self.top.insertWidget(0, self.number)

    @property
    def realization(self) -> int | None:
        return self.number.value() or None

    def refresh(self) -> None:
        step = self.controller.state.records[self.name].step
        self.number.setMaximum(getattr(step, "realizations", 0))
        super().refresh()
