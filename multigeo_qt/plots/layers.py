"""Drawing the layers of a panel: points, bars, lines and rasters."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter

from ..core.arrays import Floats
from ..figures import Bars, ColourScale, Layer, Line, Points, Raster
from .axes import Frame, Span
from .style import BLUE, INK, LEVELS, MUTED, PAPER, palette, pen, polyline, tint

# Past this many, points are stamped into an image, which is a hundred times faster than drawing each.
MOST_DRAWN_POINTS = 3000
MOST_DOTS = 5000


def extent(layer: Layer) -> tuple[Span, Span] | None:
    if isinstance(layer, Raster):
        grid = layer.grid
        x, y = (Span(grid.origin[n] - grid.step[n] / 2, grid.last[n] + grid.step[n] / 2) for n in (0, 1))
        return x, y
    if isinstance(layer, Bars):
        return Span(layer.edges[0], layer.edges[-1]), Span(0, layer.heights.max())
    known = np.isfinite(layer.x) & np.isfinite(layer.y)
    if not known.any():
        return None
    x, y = (Span(float(axis[known].min()), float(axis[known].max())) for axis in (layer.x, layer.y))
    return x, y


def colours_of(values: Floats, scale: ColourScale) -> NDArray[np.uint32]:
    """ARGB; a missing value is transparent."""
    known = np.isfinite(values)
    level = np.clip(
        (np.where(known, values, scale.low) - scale.low) * (LEVELS / (scale.high - scale.low)), 0, LEVELS - 1
    )
    return np.asarray(palette(scale.palette)[level.astype(np.intp)] * known, dtype=np.uint32)


def draw_pixels(painter: QPainter, rect: QRectF, pixels: NDArray[np.uint32]) -> None:
    pixels = np.ascontiguousarray(pixels)
    height, width = pixels.shape
    painter.drawImage(rect, QImage(pixels.data, width, height, 4 * width, QImage.Format.Format_ARGB32).copy())


def draw_layer(painter: QPainter, frame: Frame, layer: Layer, scale: ColourScale | None, density: float) -> None:
    """`density` is the number of device pixels to one unit of the page."""
    if isinstance(layer, Raster):
        assert scale is not None
        _draw_raster(painter, frame, layer, scale, density)
    elif isinstance(layer, Bars):
        painter.setPen(pen(PAPER, 0.8) if len(layer.heights) <= 120 else Qt.PenStyle.NoPen)
        painter.setBrush(tint(BLUE, 0.85))
        for left, right, height in zip(layer.edges[:-1], layer.edges[1:], layer.heights, strict=True):
            painter.drawRect(QRectF(frame.point(left, height), frame.point(right, 0.0)))
    elif isinstance(layer, Line):
        set_line_style(painter, layer)
        draw_line(painter, frame, layer.x, layer.y)
    elif layer.style != "dot" or len(layer.x) <= MOST_DOTS:
        _draw_points(painter, frame, layer, scale, density)


def set_line_style(painter: QPainter, line: Line) -> None:
    painter.setPen(pen(MUTED, 1.2, dashed=True) if line.style == "dashed" else pen(INK, 1.4))


def draw_line(painter: QPainter, frame: Frame, x: Floats, y: Floats) -> None:
    x, y = frame.page_x(x), frame.page_y(y)
    breaks = [-1, *np.flatnonzero(~np.isfinite(x + y)), len(x)]
    for before, after in itertools.pairwise(breaks):
        if after - before > 2:
            painter.drawPolyline(polyline(x[before + 1 : after], y[before + 1 : after]))


def set_point_style(painter: QPainter, points: Points) -> None:
    outline, fill = {
        "solid": (pen(tint(INK, 0.55), 0.6), tint(BLUE, 0.7)),
        "hollow": (pen(MUTED, 0.9), tint(PAPER, 0)),
        "dot": (pen(tint(PAPER, 0.75), 0.5), tint(INK, 0.85)),
    }[points.style]
    painter.setPen(outline)
    painter.setBrush(fill)


def point_radius(frame: Frame, points: Points) -> float:
    spacing = math.sqrt(frame.rect.width() * frame.rect.height() / max(len(points.x), 1))
    if points.style == "dot":
        return min(max(spacing / 14, 0.6), 1.6)
    return min(max(spacing / 4, 0.9), 4.5) * (1.0 if points.values is not None else 0.72)


def _draw_points(painter: QPainter, frame: Frame, points: Points, scale: ColourScale | None, density: float) -> None:
    radius, rect = point_radius(frame, points), frame.rect
    x, y = frame.page_x(points.x), frame.page_y(points.y)
    shown = np.flatnonzero(
        (np.abs(x - rect.center().x()) <= rect.width() / 2 + radius)
        & (np.abs(y - rect.center().y()) <= rect.height() / 2 + radius)
    )
    colours: Any = None
    if points.values is not None and scale is not None:
        colours = colours_of(points.values[shown], scale)
    if len(shown) > MOST_DRAWN_POINTS:
        plain = tint(BLUE if points.style == "solid" else MUTED, 0.7 if points.style == "solid" else 0.3).rgba()
        stamp_points(painter, rect, x[shown], y[shown], plain if colours is None else colours, radius, density)
        return
    set_point_style(painter, points)
    for n, (across, down) in enumerate(zip(x[shown].tolist(), y[shown].tolist(), strict=True)):
        if colours is not None:
            painter.setBrush(QColor.fromRgba(int(colours[n])))
        painter.drawEllipse(QPointF(across, down), radius, radius)


def stamp_points(
    painter: QPainter, rect: QRectF, x: Floats, y: Floats, colours: Any, radius: float, density: float
) -> None:
    """Put each point in one pixel, then spread the pixels into discs: the time hardly depends on the count."""
    width, height = math.ceil(rect.width() * density), math.ceil(rect.height() * density)
    reach = math.ceil(radius * density)
    centres = np.zeros((height + 2 * reach, width + 2 * reach), np.uint32)
    rows = np.clip((y - rect.top()) * density + reach, 0, len(centres) - 1).astype(np.intp)
    columns = np.clip((x - rect.left()) * density + reach, 0, centres.shape[1] - 1).astype(np.intp)
    centres[rows, columns] = colours
    filled, pixels = centres != 0, np.zeros((height, width), np.uint32)
    disc = [(i, j) for i in range(-reach, reach + 1) for j in range(-reach, reach + 1)]
    for i, j in sorted(disc, key=lambda offset: -math.hypot(*offset)):
        if math.hypot(i, j) <= radius * density + 0.2:
            window = np.s_[reach + i : reach + i + height, reach + j : reach + j + width]
            np.copyto(pixels, centres[window], where=filled[window])
    draw_pixels(painter, rect, pixels)


def _draw_raster(painter: QPainter, frame: Frame, raster: Raster, scale: ColourScale, density: float) -> None:
    """Looks up the node under each pixel, so the time does not depend on the size of the grid."""
    rect, grid = frame.rect, raster.grid
    width, height = math.ceil(rect.width() * density), math.ceil(rect.height() * density)
    x = frame.x.low + (np.arange(width) + 0.5) * (frame.x.length / width)
    y = frame.y.high - (np.arange(height) + 0.5) * (frame.y.length / height)
    nodes = [np.rint((axis - grid.origin[n]) / grid.step[n]) for n, axis in enumerate((x, y))]
    inside = [(index >= 0) & (index < grid.count[n]) for n, index in enumerate(nodes)]
    (columns, across), (rows, down) = (
        np.unique(np.clip(index, 0, grid.count[n] - 1).astype(np.intp), return_inverse=True)
        for n, index in enumerate(nodes)
    )
    pixels = colours_of(raster.values[np.ix_(rows, columns)], scale)[down][:, across]
    pixels[~inside[1]] = 0
    pixels[:, ~inside[0]] = 0
    draw_pixels(painter, rect, pixels)
