"""The tab of a model, whose handles can be dragged. One drag is one step."""

from dataclasses import replace

import msgspec
from PySide6.QtWidgets import QCheckBox

from ...figures import Figure
from ...formats.table import Table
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
    def __init__(self, controller: Controller, name: str, pinned: bool = False) -> None:
        super().__init__(controller, name, pinned)
        self._stored: StoredModel | None = None
        self._drag: AdjustModel | None = None
        self._unstored_drags = 0
        controller.steps.busy_changed.connect(self._stored_a_step)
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

    def show_content(self, item: JobObject, content: Figure | Table | str) -> None:
        assert isinstance(item, StoredModel)
        if self.figure_view.canvas is not None and (self.canvas.is_dragging or self._unstored_drags):
            return  # an earlier drag's step has landed in the middle of a later one
        super().show_content(item, content)
        self._stored = item
        self.refit.setVisible(item.fitter is not None)
        if self.figure_view.canvas is not None:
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
            reached = float(model.sills[k][handle.pair])
            stopped, self._drag = reached != value and not make_room, msgspec.structs.replace(self._drag, sill=reached)
        self.canvas.show_model(model)
        self._show_misfit()
        edge = ". That is the edge of validity: hold Shift to make the other sills give way." if stopped else ""
        self.hint.emit(self.canvas.describe(handle) + edge)

    def _dropped(self) -> None:
        drag, self._drag = self._drag, None
        if drag is None or self._stored is None or self.canvas.drawing.model is None:
            self.reload()
            return
        self._stored = replace(self._stored, model=self.canvas.drawing.model)
        self._unstored_drags += 1
        self.controller.apply([drag], self._refused)

    def _stored_a_step(self) -> None:
        if self._unstored_drags and not self.controller.steps.busy:
            self._unstored_drags = 0
            if self.controller.job and self.name in self.controller.state.records:
                self.reload()

    def _refused(self, error: Exception) -> None:
        self._show_stored()
        self.controller.failed.emit(error)

    def _show_stored(self) -> None:
        self._drag = None
        if self._stored is not None:
            self.canvas.show_model(self._stored.model)
        self.reload()

    def _show_misfit(self) -> None:
        fitter, model = self._stored.fitter if self._stored else None, self.canvas.drawing.model
        self.misfit.setText(f"Misfit {number_text(fitter.misfit(model))}" if fitter and model else "")
