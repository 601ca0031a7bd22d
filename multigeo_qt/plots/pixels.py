"""Values as coloured pixels."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QImage, QPainter

from ..core.arrays import Floats
from ..figures import ColourScale
from .style import LEVELS, palette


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
