"""The tab of a model, whose handles can be dragged. One drag is one step."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from ...figures import Figure
from ...job.actions.modelling import adjusted
from ...job.objects import JobObject, StoredModel
from ...plots.matrix_canvas import Handle, MatrixCanvas
from ...plots.style import number_text
from ...steps import AdjustModel
from ..controller import Controller
from ..widgets import label, row, tool_tip
from .result_page import ResultPage

_INSTRUCTIONS = "Drag ○ for a sill, ▲ for a range. Double-click a panel to enlarge it."


class ModelPage(ResultPage):
    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__(controller, name)
        self._stored: StoredModel | None = None
        self._drag: AdjustModel | None = None
        self.refit = QCheckBox("Sills follow ranges")
        self.refit.setChecked(True)
        self.refit.setToolTip(tool_tip("While a range is dragged, fit all the sills again."))
        self.misfit = label(wrap=False)
        self.misfit.setToolTip(tool_tip("The weighted sum of squares between the model and the variograms."))
        bar = row(label(_INSTRUCTIONS, muted=True), self.refit, self.misfit)
        bar.setStretch(0, 1)
        bar.setSpacing(14)
        bar.setContentsMargins(8, 4, 8, 0)
        self.column.insertLayout(1, bar)
        self.figure_view.canvas_made.connect(self._connect)

    @property
    def canvas(self) -> MatrixCanvas:
        assert isinstance(self.figure_view.canvas, MatrixCanvas)
        return self.figure_view.canvas

    def refresh(self) -> None:
        # The step of the drag before may land in the middle of this one.
        if self.figure_view.canvas is None or not self.canvas.is_dragging:
            super().refresh()

    def show_figure(self, item: JobObject, figure: Figure) -> None:
        assert isinstance(item, StoredModel)
        super().show_figure(item, figure)
        self._stored = item
        self.refit.setVisible(item.fitter is not None)
        self._show_misfit()

    def _connect(self, canvas: MatrixCanvas) -> None:
        canvas.editable = True
        canvas.dragged.connect(self._dragged)
        canvas.dropped.connect(self._dropped)
        canvas.abandoned.connect(self._show_stored)

    def _dragged(self, handle: Handle, value: float, make_room: bool) -> None:
        stored, k = self._stored, handle.structure
        assert stored is not None
        if handle.kind == "range":
            refit = self.refit.isChecked() and stored.fitter is not None
            self._drag = AdjustModel(model=self.name, structure=k, range=value, refit=refit)
            model, stopped = adjusted(stored, self._drag), False
        else:
            first, second = (stored.model.variables[n] for n in sorted(handle.pair))
            self._drag = AdjustModel(
                model=self.name, structure=k, sill=value, between=(first, second), make_room=make_room
            )
            model = adjusted(stored, self._drag)
            stopped = model.sills[k][handle.pair] != value and not make_room
        self.canvas.show_model(model)
        self._show_misfit()
        edge = ". That is the edge of validity: hold Shift to make the other sills give way." if stopped else ""
        self.hint.emit(self.canvas.describe(handle) + edge)

    def _dropped(self) -> None:
        drag, self._drag = self._drag, None
        if drag is None or self._stored is None or self.canvas.drawing.model is None:
            self.refresh()
            return
        self._stored = replace(self._stored, model=self.canvas.drawing.model)
        self.controller.apply([drag], self._refused)

    def _refused(self, error: Exception) -> None:
        self._show_stored()
        self.controller.failed.emit(error)

    def _show_stored(self) -> None:
        self._drag = self._drawn = None
        self.refresh()

    def _show_misfit(self) -> None:
        fitter, model = self._stored.fitter if self._stored else None, self.canvas.drawing.model
        self.misfit.setText(f"Misfit {number_text(fitter.misfit(model))}" if fitter and model else "")
