"""The variogram matrix on screen, with handles for the model's ranges and sills."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPolygonF

from ..core.model import Model
from ..figures import VariogramFigure
from .axes import Frame
from .canvas import Canvas
from .matrix import MatrixPainter, Pair
from .style import ORANGE, PAPER, number_text, pen, tint

GRAB_RADIUS = 9.0


@dataclass(frozen=True)
class Handle:
    kind: Literal["range", "sill"]
    structure: int
    pair: Pair


class MatrixCanvas(Canvas):
    """It says where a handle has been pulled to, and draws whatever model it is then given."""

    dragged = Signal(object, float, bool)  # the handle, the range or sill asked for, and whether Shift is held
    dropped = Signal()
    abandoned = Signal()

    def __init__(self, figure: VariogramFigure) -> None:
        super().__init__()
        self.editable = False
        self.frames: dict[Pair, Frame] = {}
        self.drawing = MatrixPainter(figure)
        self._active: Handle | None = None
        self._pressed_at: QPointF | None = None
        self._start: Model | None = None
        self.lay_out()

    def set_figure(self, figure: VariogramFigure) -> None:
        earlier, self.drawing = self.drawing, MatrixPainter(figure)
        self.drawing.enlarged = earlier.enlarged if earlier.figure.labels == figure.labels else None
        self._active = self._pressed_at = None
        self.lay_out()

    @property
    def is_dragging(self) -> bool:
        return self._pressed_at is not None

    def show_model(self, model: Model) -> None:
        self.drawing.model = model
        self.update_overlay()

    def lay_out(self) -> None:
        self.frames = self.drawing.frames(self.area)
        super().lay_out()

    def handles(self) -> dict[Handle, QPointF]:
        """A sill's handle sits on the curve at its structure's range; the range's own is on the axis below."""
        model = self.drawing.model
        if model is None or not self.editable:
            return {}
        places = self._sill_places(model)
        heights = model.along(places, self.drawing.directions[0], self.drawing.figure.dimensions)
        found = {}
        for pair, frame in self.frames.items():
            for k, shape in enumerate(model.shapes):
                x = frame.page_x(float(places[k]))
                y = min(max(frame.page_y(float(heights[k][pair])), frame.rect.top()), frame.rect.bottom())
                found[Handle("sill", k, pair)] = QPointF(x, y)
                if shape.is_bounded and not shape.is_nugget:
                    found[Handle("range", k, pair)] = QPointF(x, frame.rect.bottom() - self._handle_size)
        return found

    def draw(self, painter: QPainter) -> None:
        self.drawing.paint_data(painter, self.area, self.frames)

    def draw_overlay(self, painter: QPainter) -> None:
        self.drawing.paint_model(painter, self.area, self.frames)
        handles = self.handles()
        if self._active in handles:
            self._draw_guides(painter, self._active, handles)
        painter.setPen(pen(ORANGE, 1.4 if self._handle_size > 3 else 1))
        for handle, at in handles.items():
            size = self._handle_size + (1.5 if handle == self._active else 0)
            painter.setBrush(QColor(ORANGE if handle == self._active or handle.kind == "range" else PAPER))
            if handle.kind == "sill":
                painter.drawEllipse(at, size, size)
            else:
                corners = (QPointF(0, -size), QPointF(size, size), QPointF(-size, size))
                painter.drawPolygon(QPolygonF([at + corner for corner in corners]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._active = self._handle_at(event.position())
        if self._active is not None and event.button() == Qt.MouseButton.LeftButton:
            self._pressed_at, self._start = event.position(), self.drawing.model
            self.setFocus()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None and self._active is not None:
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self.dragged.emit(self._active, self._asked_for(self._active, event.position() - self._pressed_at), shift)
            return
        earlier, self._active = self._active, self._handle_at(event.position())
        if self._active is None:
            self.viewport().unsetCursor()
        else:
            across = self._active.kind == "range"
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor if across else Qt.CursorShape.SizeVerCursor)
        self.hint.emit(self.describe(self._active) if self._active else self._class_under(event.position()))
        if earlier != self._active:
            self.update_overlay()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed_at is not None:
            self._pressed_at = None
            self.dropped.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._handle_at(event.position()) is not None:
            self.mousePressEvent(event)
            return
        self.drawing.enlarged = None if self.drawing.enlarged else self._pair_at(event.position())
        self.lay_out()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._pressed_at is not None:
            self._pressed_at = None
            self.abandoned.emit()
        else:
            event.ignore()

    def describe(self, handle: Handle) -> str:
        model = self.drawing.model
        assert model is not None
        shape = model.shapes[handle.structure]
        if handle.kind == "range":
            practical = f" (practical range {number_text(shape.practical_range)})"
            same = shape.practical_range == shape.ranges[0]
            return f"{shape.type.capitalize()}: range {number_text(shape.ranges[0])}{'' if same else practical}"
        sill = number_text(model.sills[handle.structure][handle.pair])
        return f"{shape.type.capitalize()} of {self.drawing.pair_label(handle.pair)}: sill {sill}"

    @property
    def _handle_size(self) -> float:
        return min(max(next(iter(self.frames.values())).rect.height() / 24, 2.2), 5.0)

    def _sill_places(self, model: Model) -> np.ndarray:
        end = self.drawing.x.high
        reach = [shape.practical_range if shape.is_bounded else 0.8 * end for shape in model.shapes]
        return np.clip(reach, 1e-9 * end, end)

    def _rise(self, model: Model, k: int) -> float:
        """How far the curve moves at a sill's handle for each unit of that sill."""
        place = self._sill_places(model)[k : k + 1]
        return float(model.shapes[k].along(place, self.drawing.directions[0], self.drawing.figure.dimensions)[0])

    def _asked_for(self, handle: Handle, moved: QPointF) -> float:
        assert self._start is not None
        frame, k = self.frames[handle.pair], handle.structure
        if handle.kind == "sill":
            raised = -moved.y() * frame.y.length / frame.rect.height()
            return float(self._start.sills[k][handle.pair] + raised / self._rise(self._start, k))
        shape = self._start.shapes[k]
        practical = shape.practical_range + moved.x() * frame.x.length / frame.rect.width()
        practical = min(max(practical, frame.x.high / 200), 2 * frame.x.high)
        return float(f"{practical * shape.ranges[0] / shape.practical_range:.4g}")

    def _draw_guides(self, painter: QPainter, handle: Handle, handles: dict[Handle, QPointF]) -> None:
        model, k = self.drawing.model, handle.structure
        assert model is not None
        if handle.kind == "range":
            painter.setPen(pen(tint(ORANGE, 0.6), 1, dashed=True))
            for pair in self.frames:
                painter.drawLine(QLineF(handles[Handle("range", k, pair)], handles[Handle("sill", k, pair)]))
            return
        # The band is how far the sill can go while the whole matrix stays valid.
        frame, at = self.frames[handle.pair], handles[handle]
        pixels = self._rise(model, k) * frame.rect.height() / frame.y.length
        ends = at.y() - (np.array(model.sill_interval(k, *handle.pair)) - model.sills[k][handle.pair]) * pixels
        low, high = np.clip(ends, frame.rect.top(), frame.rect.bottom())
        band = pen(tint(ORANGE, 0.3), 7)
        band.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.setPen(band)
        painter.drawLine(QLineF(at.x(), low, at.x(), high))

    def _handle_at(self, position: QPointF) -> Handle | None:
        apart = {handle: QLineF(at, position).length() for handle, at in self.handles().items()}
        nearest = min(apart, key=apart.__getitem__, default=None)
        return nearest if nearest is not None and apart[nearest] <= GRAB_RADIUS else None

    def _pair_at(self, position: QPointF) -> Pair | None:
        return next((pair for pair, frame in self.frames.items() if frame.rect.contains(position)), None)

    def _class_under(self, position: QPointF) -> str:
        found, pair = self.drawing.figure.experimental, self._pair_at(position)
        if found is None or pair is None:
            return ""
        frame = self.frames[pair]
        pairs, distance, value = (array[:, :, pair[0], pair[1]] for array in (found.pairs, found.distance, found.value))
        apart = np.hypot(frame.page_x(distance) - position.x(), frame.page_y(value) - position.y())
        at = np.unravel_index(np.where(pairs > 0, apart, np.inf).argmin(), apart.shape)
        if apart[at] > GRAB_RADIUS or not pairs[at]:
            return ""
        return (
            f"{self.drawing.pair_label(pair)}, class {at[1] + 1}: {pairs[at]:,.0f} pairs, "
            f"distance {number_text(distance[at])}, γ = {number_text(value[at])}"
        )
