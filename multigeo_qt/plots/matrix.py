"""The triangle of direct and cross variograms. One painter draws every panel, so that dragging stays fluid."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ..core.arrays import Floats
from ..core.model import Model
from ..figures import VariogramFigure
from . import style
from .axes import Frame, Span, draw_axes, draw_grid_lines, widest, x_ticks, y_ticks
from .style import INK, LEFT, MUTED, PAPER, SERIES, draw_text, number_text, pen, polyline, text_width, tint

Pair = tuple[int, int]


class MatrixPainter:
    """The axes are set once, from the figure as it came, and hold still while `model` is dragged."""

    def __init__(self, figure: VariogramFigure) -> None:
        self.figure, self.model = figure, figure.model
        self.enlarged: Pair | None = None
        found = figure.experimental
        self.directions = found.classes.directions if found else _principal_directions(figure.model)
        ranges = [shape.practical_range for shape in figure.model.shapes] if figure.model else []
        reach = max(found.classes.reach if found else 0.0, (1.1 if found else 1.4) * max(ranges, default=0.0))
        self.x = Span(0.0, 1.02 * reach or 1.0)
        self._distances = self.x.high * np.linspace(1e-5, 1, 70) ** 1.5
        shown = [np.zeros((1, len(figure.labels), len(figure.labels)))]
        shown += list(found.value) if found else []
        shown += [self._curve(figure.model, angle) for angle in self.directions] if figure.model else []
        self._low, self._high = np.concatenate(shown).min(axis=0), np.concatenate(shown).max(axis=0)

    def frames(self, area: QRectF) -> dict[Pair, Frame]:
        count = len(self.figure.labels)
        pairs = [self.enlarged] if self.enlarged else [(i, j) for i in range(count) for j in range(i + 1)]
        side = self._side
        area = style.below_title(area).adjusted(16, 0, 0, -(34 if side > 2 else 54))
        height = area.height() / side
        spans = {pair: self._y_span(pair) for pair in pairs}
        left = 12 + max(widest(y_ticks(span, height), self._text_size) for span in spans.values())
        width = area.width() / side
        if width - left < 30:
            left = 4.0
        top = self._text_size + 6.0 if height > 45 else 3.0
        frames = {}
        for pair, span in spans.items():
            row, column = (0, 0) if self.enlarged else pair
            corner = area.topLeft() + QPointF(column * width + left, row * height + top)
            rect = QRectF(corner.x(), corner.y(), max(width - left, 4), max(height - top - (4 if top > 3 else 0), 4))
            frames[pair] = Frame(rect, self.x, span)
        return frames

    def paint(self, painter: QPainter, area: QRectF, density: float) -> None:
        frames = self.frames(area)
        self.paint_data(painter, area, frames)
        self.paint_model(painter, area, frames)

    def paint_data(self, painter: QPainter, area: QRectF, frames: dict[Pair, Frame]) -> None:
        """What does not change during a drag."""
        painter.fillRect(area, PAPER)
        inner = style.draw_title(painter, area, self.figure.title)
        last_row, size = max(frames)[0], self._text_size
        cell_width, cell_height = (inner.width() - 16) / self._side, inner.height() / self._side
        for (i, j), frame in frames.items():
            rect, across, up = frame.rect, x_ticks(frame, size), y_ticks(frame.y, frame.rect.height())
            if i == j:
                painter.fillRect(rect, tint(style.BLUE, 0.05))
            draw_grid_lines(painter, frame, across, up)
            if frame.y.low < 0:
                painter.setPen(pen(MUTED, 0.6))
                painter.drawLine(QLineF(frame.point(0.0, 0.0), frame.point(self.x.high, 0.0)))
            roomy = cell_width - rect.width() > 8
            draw_axes(painter, frame, across if i == last_row else [], up if roomy else [], size)
            if cell_height > 50 or i == j:
                title = QRectF(rect.left(), rect.top() - size - 4, rect.width(), size + 3)
                draw_text(painter, title, self.pair_label((i, j)), LEFT, size + 1, bold=i == j)
            self._draw_classes(painter, frame, (i, j))
        bottom = frames[max(frames)].rect.bottom()
        draw_text(painter, QRectF(inner.left() + 40, bottom + 19, inner.width() - 40, 18), self.figure.distance_label)
        style.draw_upright_text(painter, QPointF(inner.left() + 6, inner.center().y() - 16), 300, "Semivariance γ")

    def paint_model(self, painter: QPainter, area: QRectF, frames: dict[Pair, Frame]) -> None:
        self._draw_legend(painter, style.below_title(area))
        model = self.model
        if model is None:
            return
        curves = [self._curve(model, angle) for angle in self.directions]
        units = np.stack([shape.along(self._distances, *self._first_direction) for shape in model.shapes], axis=1)
        roots = np.sqrt(np.diagonal(model.sills, axis1=1, axis2=2))
        hulls = np.einsum("hk,ki,kj->hij", units, roots, roots)
        for (i, j), frame in frames.items():
            x = frame.page_x(self._distances)
            painter.save()
            painter.setClipRect(frame.rect)
            if i != j and len(curves) == 1:
                painter.setPen(pen(tint(MUTED, 0.7), 0.9, dashed=True))
                for sign in (1, -1) if frame.y.low < 0 else (1,):
                    painter.drawPolyline(polyline(x, frame.page_y(sign * hulls[:, i, j])))
            for n, curve in enumerate(curves):
                painter.setPen(pen(INK if len(curves) == 1 else SERIES[n % len(SERIES)], 1.5 if self._side < 6 else 1))
                painter.drawPolyline(polyline(x, frame.page_y(curve[:, i, j])))
            painter.restore()

    def pair_label(self, pair: Pair) -> str:
        return " × ".join(self.figure.labels[n] for n in sorted(set(pair)))

    @property
    def _first_direction(self) -> tuple[float | None, int]:
        return self.directions[0], self.figure.dimensions

    @property
    def _side(self) -> int:
        return 1 if self.enlarged else len(self.figure.labels)

    @property
    def _text_size(self) -> int:
        return 11 if self._side <= 4 else 9

    def _curve(self, model: Model, angle: float | None) -> Floats:
        return model.along(self._distances, angle, self.figure.dimensions)

    def _y_span(self, pair: Pair) -> Span:
        i, j = pair
        low, high = float(self._low[pair]), float(self._high[pair])
        # A weak cross variogram should look weak, not be blown up to fill its panel.
        least = 0.3 * float(np.sqrt(self._high[i, i] * self._high[j, j])) or 1.0
        margin = max(0.18 * (high - low), (least - (high - low)) / 2)
        return Span(low - margin if low < 0 or margin > 0.2 * high else 0.0, high + margin)

    def _draw_classes(self, painter: QPainter, frame: Frame, pair: Pair) -> None:
        found = self.figure.experimental
        if found is None:
            return
        pairs, distance, value = (array[:, :, pair[0], pair[1]] for array in (found.pairs, found.distance, found.value))
        largest = min(max(frame.rect.width() / 45, 1.6), 5.0)
        painter.setPen(Qt.PenStyle.NoPen)
        for n, k in zip(*np.nonzero(pairs), strict=True):
            radius = largest * (0.45 + 0.55 * np.sqrt(pairs[n, k] / pairs.max()))
            painter.setBrush(tint(SERIES[n % len(SERIES)], 0.85))
            painter.drawEllipse(frame.point(distance[n, k], value[n, k]), radius, radius)

    def _legend(self) -> list[tuple[str, str, str]]:
        """Each entry's symbol, colour and words."""
        entries = []
        for n, angle in enumerate(self.directions):
            words = "All directions" if angle is None else f"{angle:g}° (azimuth {(90 - angle) % 180:g}°)"
            if self.figure.experimental or angle is not None:
                entries.append(("dot" if self.figure.experimental else "line", SERIES[n % len(SERIES)], words))
        if self.model is not None and len(self.directions) == 1:
            entries.append(("line", INK, "Model"))
            if len(self.figure.labels) > 1:
                entries.append(("dashes", MUTED, "Perfect correlation"))
        if self.model is not None and self._side > 2:
            entries += [("", "", "")] + [
                ("", "", f"{shape.type.capitalize()} {' / '.join(map(number_text, shape.ranges))}")
                for shape in self.model.shapes
            ]
        return entries

    def _draw_legend(self, painter: QPainter, area: QRectF) -> None:
        """In the empty corner of the triangle, or under the panels when there is none to speak of."""
        entries = self._legend()
        widths = [text_width(words, 11) + 40 for _, _, words in entries]
        in_corner = self._side > 2
        x = area.right() - max(widths, default=0) if in_corner else area.center().x() - sum(widths) / 2
        y = area.top() + 22 if in_corner else area.bottom() - 8
        for (symbol, colour, words), width in zip(entries, widths, strict=True):
            if symbol == "dot":
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(colour))
                painter.drawEllipse(QPointF(x + 10, y), 3.5, 3.5)
            elif symbol:
                painter.setPen(pen(colour, 1.3, dashed=symbol == "dashes"))
                painter.drawLine(QLineF(x, y, x + 20, y))
            draw_text(painter, QRectF(x + 26, y - 8, width, 16), words, LEFT, 11, MUTED)
            x, y = (x, y + 17) if in_corner else (x + width, y)


def _principal_directions(model: Model | None) -> tuple[float | None, ...]:
    angles = [shape.angle for shape in model.shapes if not shape.is_isotropic] if model else []
    return (angles[0], (angles[0] + 90) % 180) if angles else (None,)
