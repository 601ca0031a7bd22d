"""Unit variogram functions of r, the distance in ranges (Wackernagel 1989, Appendix 1)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .errors import MultigeoError, suggest


def _nugget(r: Floats, exponent: float) -> Floats:
    return (r > 0).astype(float)


def _spherical(r: Floats, exponent: float) -> Floats:
    r = np.minimum(r, 1.0)
    return r * (1.5 - 0.5 * r * r)


def _exponential(r: Floats, exponent: float) -> Floats:
    return -np.expm1(-r)


def _gaussian(r: Floats, exponent: float) -> Floats:
    return -np.expm1(-r * r)


def _cubic(r: Floats, exponent: float) -> Floats:
    r = np.minimum(r, 1.0)
    squared = r * r
    return squared * (7 - r * (8.75 - squared * (3.5 - 0.75 * squared)))


def _power(r: Floats, exponent: float) -> Floats:
    return r**exponent


def _linear(r: Floats, exponent: float) -> Floats:
    return r


@dataclass(frozen=True)
class ShapeType:
    function: Callable[[Floats, float], Floats]
    practical: float = 1.0  # the distance, in ranges, at which the sill (or 95% of it) is reached
    bounded: bool = True


SHAPE_TYPES = {
    "nugget": ShapeType(_nugget),
    "spherical": ShapeType(_spherical),
    "exponential": ShapeType(_exponential, practical=3.0),
    "gaussian": ShapeType(_gaussian, practical=math.sqrt(3)),
    "cubic": ShapeType(_cubic),
    "power": ShapeType(_power, bounded=False),
    "linear": ShapeType(_linear, bounded=False),
}


def shape_type(name: str) -> ShapeType:
    if name not in SHAPE_TYPES:
        raise MultigeoError(f"'{name}' is not a type of structure.", suggest(name, SHAPE_TYPES), "structures")
    return SHAPE_TYPES[name]


@dataclass(frozen=True)
class Shape:
    """A structure without its sills. `angle` is the major axis, in degrees counter-clockwise from east."""

    type: str
    ranges: tuple[float, ...] = ()
    angle: float = 0.0
    exponent: float | None = None

    def __post_init__(self) -> None:
        shape_type(self.type)
        if self.is_nugget:
            if self.ranges:
                raise MultigeoError("A nugget has no range.", "Remove its 'ranges'.", "structures")
        elif not 1 <= len(self.ranges) <= 3 or not all(0 < length < math.inf for length in self.ranges):
            raise MultigeoError(
                f"The {self.type} structure needs one to three ranges above zero, and has {list(self.ranges)}.",
                "Give 'ranges' as [a], [major, minor] or [major, minor, vertical].",
                "structures",
            )
        if self.type == "power":
            if self.exponent is None or not 0 < self.exponent < 2:
                raise MultigeoError(
                    "A power structure needs an exponent above 0 and below 2.", "Set its 'exponent'.", "structures"
                )
        elif self.exponent is not None:
            raise MultigeoError(f"A {self.type} structure has no exponent.", "Remove its 'exponent'.", "structures")

    @property
    def is_nugget(self) -> bool:
        return self.type == "nugget"

    @property
    def is_isotropic(self) -> bool:
        return len(set(self.ranges)) <= 1

    @property
    def is_bounded(self) -> bool:
        return SHAPE_TYPES[self.type].bounded

    @property
    def practical_range(self) -> float:
        return 0.0 if self.is_nugget else self.ranges[0] * SHAPE_TYPES[self.type].practical

    def check_dimensions(self, dimensions: int) -> None:
        if len(self.ranges) > dimensions:
            raise MultigeoError(
                f"The {self.type} structure has a vertical range, but the samples have no z coordinate.",
                "Give it one or two ranges, or import the table with a z column.",
                "structures",
            )

    def reduce(self, points: Floats) -> Floats:
        """Coordinates in which this shape is isotropic with range 1. An absent vertical range is the minor one."""
        if self.is_nugget:
            return points
        if self.is_isotropic:
            return points / self.ranges[0]
        cos, sin = math.cos(math.radians(self.angle)), math.sin(math.radians(self.angle))
        x, y = points[..., 0], points[..., 1]
        axes = [(x * cos + y * sin) / self.ranges[0], (y * cos - x * sin) / self.ranges[1]]
        if points.shape[-1] == 3:
            axes.append(points[..., 2] / self.ranges[-1])
        return np.stack(axes, axis=-1)

    def variogram(self, r: Floats) -> Floats:
        return SHAPE_TYPES[self.type].function(r, self.exponent or 1.0)

    def along(self, distances: Floats, angle: float | None, dimensions: int) -> Floats:
        """The unit variogram in a horizontal direction, or averaged over all directions."""
        if self.is_isotropic:
            return self.variogram(distances / (self.ranges[0] if self.ranges else 1.0))
        stretch = np.linalg.norm(self.reduce(_directions(angle, dimensions)), axis=1)
        return np.asarray(self.variogram(distances[..., None] * stretch).mean(axis=-1))


def _directions(angle: float | None, dimensions: int) -> Floats:
    """One unit vector, or vectors spread evenly over the half circle or half sphere."""
    if angle is not None:
        turns, heights = np.radians([angle]), np.zeros(1)
    elif dimensions == 2:
        turns, heights = np.arange(24) * np.pi / 24, np.zeros(24)
    else:
        turns, heights = np.arange(128) * np.pi * (3 - math.sqrt(5)), (np.arange(128) + 0.5) / 128
    flat = np.sqrt(1 - heights**2)
    return np.column_stack([flat * np.cos(turns), flat * np.sin(turns), heights])[:, :dimensions]
