"""The tab of one object: its figure or its numbers, and the natural next steps."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSpinBox, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from ...core.errors import MultigeoError
from ...figures import Figure
from ...job.actions.export import figure_of
from ...job.objects import Dataset, EstimateResult, JobObject, StoredModel, StoredVariograms, Validation, View
from ...job.state import DATA
from ..controller import Controller
from ..forms.form import Form
from ..menus.coregionalization import FitModelForm, VariogramsForm
from ..menus.estimation import CrossValidateForm, EstimateForm
from ..menus.exporting import ExportFigureForm, ExportGridForm, ExportTableForm
from ..menus.statistics import HistogramForm
from ..widgets import Banner, button, label, row
from .figure_view import FigureView
from .table_view import TableView

# The last of each is the most natural next step.
_NEXT: dict[str, dict[str, type[Form]]] = {
    Dataset.kind: {"Histogram": HistogramForm, "Variograms →": VariogramsForm},
    View.kind: {"Variograms →": VariogramsForm},
    StoredVariograms.kind: {"Fit a model →": FitModelForm},
    StoredModel.kind: {"Cross-validate": CrossValidateForm, "Estimate →": EstimateForm},
    EstimateResult.kind: {"Export grid": ExportGridForm, "Cross-validate →": CrossValidateForm},
    Validation.kind: {"Estimate →": EstimateForm},
}


class ResultPage(QWidget):
    tool_wanted = Signal(object)
    hint = Signal(str)

    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__()
        self.controller, self.name = controller, name
        self.kind = controller.state.records[name].kind
        self._drawn: object = None
        self.figure_view, self.table_view = FigureView(), TableView()
        self.figure_view.hint.connect(self.hint)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.figure_view)
        self._stack.addWidget(self.table_view)
        self.switch = QTabBar()
        self.switch.setShape(QTabBar.Shape.RoundedSouth)
        self.switch.setDrawBase(False)
        for text in ("Map", "Table") if name == DATA else ("Figure", "Numbers"):
            self.switch.addTab(text)
        self.switch.currentChanged.connect(self.refresh)
        self.level = QSpinBox(prefix="Level ", minimum=1)
        self.level.hide()
        self.level.valueChanged.connect(self.refresh)
        self.rerun_button = button("Run again", lambda: controller.rerun(name))
        self.banner = Banner(action=self.rerun_button)
        self.buttons = {"Export": button("Export…", self._export)}
        for text, form in _NEXT.get(self.kind, {}).items():
            self.buttons[text] = button(text, lambda form=form: self.tool_wanted.emit(form), text.endswith("→"))  # type: ignore[misc]
        self._credit = label(muted=True, scale=0.9)
        self._credit.setIndent(8)
        self._credit.hide()
        bar = row(self.switch, self.level, None, *self.buttons.values())
        bar.setAlignment(self.switch, Qt.AlignmentFlag.AlignTop)
        bar.setContentsMargins(6, 0, 6, 0)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(0, 0, 0, 4)
        self.column.setSpacing(4)
        self.column.addWidget(self.banner)
        self.column.addWidget(self._stack, 1)
        self.column.addWidget(self._credit)
        self.column.addLayout(bar)

    @property
    def shows_numbers(self) -> bool:
        return self.switch.currentIndex() == 1

    def refresh(self) -> None:
        """Draws again only if what it shows has changed."""
        state = self.controller.state
        self._stack.setCurrentIndex(self.switch.currentIndex())
        stale = "Out of date: what this was made from has changed since." if state.is_out_of_date(self.name) else ""
        self.banner.say(stale, "warning")
        if "Export grid" in self.buttons:
            self.buttons["Export grid"].setVisible(state.records[self.name].on_grid)
        try:
            item = state.get(self.name, JobObject)
            self._offer_levels(item)
            self._credit.setText(item.credit if isinstance(item, Dataset) else "")
            self._credit.setVisible(bool(self._credit.text()))
            boxes = [state.records[name].box for name in (self.name, DATA)]
            if (showing := (boxes, self.shows_numbers, self.level.value())) != self._drawn:
                if self.shows_numbers:
                    self.table_view.set_table(item.table(state))
                else:
                    self.show_figure(item, figure_of(item, state, level=self.level.value()))
                self._drawn = showing
        except MultigeoError as error:
            self.banner.say(str(error), "problem")
            self._drawn = None
        self._stack.setEnabled(self._drawn is not None)

    def show_figure(self, item: JobObject, figure: Figure) -> None:
        self.figure_view.set_figure(figure)

    def _offer_levels(self, item: JobObject) -> None:
        levels = item.levels if isinstance(item, EstimateResult) else 1
        if levels != self.level.maximum():
            self.level.blockSignals(True)
            self.level.setMaximum(levels)
            self.level.setValue(levels // 2 + 1)
            self.level.blockSignals(False)
        self.level.setVisible(levels > 1)

    def _export(self) -> None:
        self.tool_wanted.emit(ExportTableForm if self.shows_numbers else ExportFigureForm)
