"""Fitting ranges, and choosing the structures, around the fit of the sills."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Floats
from .errors import MultigeoError
from .fit_sills import SillFitter
from .model import Model
from .shapes import Shape, shape_type
from .tiles import Progress, no_progress, part_of

# From the simplest. A later one is chosen only if it brings the misfit below this share of the best so far.
CANDIDATES = (
    (("nugget", "spherical"), 1.0),
    (("nugget", "exponential"), 0.95),
    (("nugget", "spherical", "spherical"), 0.8),
)
NEGLIGIBLE = 1e-5  # of the variograms' own sum of squares: no eye could see such a gain


@dataclass(frozen=True)
class FreeShape:
    """A structure whose range is to be fitted; for a power structure without one, its exponent."""

    type: str
    exponent: float | None = None


def fit_model(fitter: SillFitter, wanted: Sequence[Shape | FreeShape], progress: Progress = no_progress) -> Model:
    """Each free parameter runs from 0 to 1: scan them all together coarsely, then refine by a pattern search."""
    free = [k for k, shape in enumerate(wanted) if isinstance(shape, FreeShape)]
    classes, distance = fitter.variograms.classes, fitter.variograms.distance
    # A range below the first class could not be told from the nugget, and would swallow it.
    shortest = min(max(2 * distance[distance > 0].min(), classes.lag), classes.reach)
    longest = 1.5 * classes.reach

    def shapes_at(position: Sequence[float]) -> list[Shape]:
        along = dict(zip(free, position, strict=True))
        return [
            shape if isinstance(shape, Shape) else _free_shape_at(shape, along[k], shortest, longest)
            for k, shape in enumerate(wanted)
        ]

    tried: dict[tuple[float, ...], float] = {}

    def cost(position: Floats) -> float:
        key = tuple(position.round(9).tolist())
        if key not in tried:
            progress(len(tried) / (len(tried) + 30))
            tried[key] = fitter.least_misfit(shapes_at(key))
        return tried[key]

    if not free:
        return fitter.fit(shapes_at(()))
    best = min(_starts([wanted[k].type for k in free]), key=cost)
    stride = 0.08
    while stride > 0.002:
        moves = np.clip(best + stride * np.vstack([np.eye(len(free)), -np.eye(len(free))]), 0, 1)
        nearby = min(moves, key=cost)
        if cost(nearby) < cost(best) * (1 - 1e-5):
            best = nearby
        else:
            stride /= 2
    return fitter.fit(shapes_at(best.tolist()))


def choose_model(fitter: SillFitter, progress: Progress = no_progress) -> Model:
    models = []
    for n, (types, _) in enumerate(CANDIDATES):
        wanted = [Shape(name) if name == "nugget" else FreeShape(name) for name in types]
        models.append(fit_model(fitter, wanted, part_of(progress, n / len(CANDIDATES), (n + 1) / len(CANDIDATES))))
    best = models[0]
    for model, (_, share) in zip(models, CANDIDATES, strict=True):
        if fitter.misfit(model) + NEGLIGIBLE * fitter.total_squares < share * fitter.misfit(best):
            best = model
    return best


def _starts(types: list[str]) -> list[Floats]:
    """Structures of one type are interchangeable, so only rising ranges are scanned."""
    levels = np.linspace(0, 1, {1: 13, 2: 7}.get(len(types), len(types) + 2))
    scan = itertools.combinations(levels, len(types))
    if len(set(types)) > 1 and len(types) <= 3:
        return [np.array(order) for rising in scan for order in itertools.permutations(rising)]
    return [np.array(rising) for rising in scan]


def _free_shape_at(shape: FreeShape, position: float, shortest: float, longest: float) -> Shape:
    kind = shape_type(shape.type)
    if shape.type == "spline":
        raise MultigeoError("A spline is no variogram, so it cannot be fitted to one.", "Type it in.", "structures")
    if not kind.bounded:
        # Without a sill, the range only sets the unit of the coefficient.
        exponent = 0.1 + 1.8 * position if shape.type == "power" and shape.exponent is None else shape.exponent
        return Shape(shape.type, (longest / 3,), exponent=exponent)
    practical = shortest * math.pow(longest / shortest, position)
    unit = Shape(shape.type, (1.0,), exponent=shape.exponent or (1.5 if kind.exponents else None))
    return replace(unit, ranges=(float(f"{practical / unit.practical_range:.4g}"),))
