"""The best sills for given shapes: weighted least squares with every matrix positive semi-definite."""

from collections.abc import Callable, Sequence
from typing import Final

import numpy as np

from .arrays import Floats
from .model import Model
from .shapes import Shape
from .sills import with_margin
from .variograms import ExperimentalVariograms

# Weights from the pair counts and mean distances of the classes.
WEIGHTS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "pairs": lambda pairs, distance: pairs,
    "equal": lambda pairs, distance: np.ones_like(pairs),
    "pairs_over_distance_squared": lambda pairs, distance: pairs / distance**2,
}
DEFAULT_WEIGHTS: Final = "pairs_over_distance_squared"
MAX_ITERATIONS = 5000


class SillFitter:
    """Fits in units of each variable's standard deviation, so that no variable outweighs another."""

    def __init__(self, variograms: ExperimentalVariograms, weights: str) -> None:
        self.variograms = variograms
        self._units = np.outer(variograms.deviations, variograms.deviations)
        filled = variograms.pairs > 0
        self._weights = WEIGHTS[weights](variograms.pairs, np.where(filled, variograms.distance, 1.0)) * filled
        self._observed = variograms.value / self._units
        self.total_squares = float((self._weights * self._observed**2).sum())

    def misfit(self, model: Model) -> float:
        """The sum of weight * ((experimental - model) / (s_i * s_j))² over classes and ordered pairs of variables."""
        return self._misfit(self._design(model.shapes), model.sills / self._units)

    def fit(self, shapes: Sequence[Shape], tolerance: float = 1e-7) -> Model:
        return Model(
            self.variograms.variables, tuple(shapes), self._solve(self._design(shapes), tolerance) * self._units
        )

    def least_misfit(self, shapes: Sequence[Shape]) -> float:
        """Nearly the misfit of `fit`, sooner: for searching over ranges."""
        design = self._design(shapes)
        return self._misfit(design, self._solve(design, 1e-4))

    def _design(self, shapes: Sequence[Shape]) -> Floats:
        """Unit variograms at the classes' mean distances, indexed [structure, direction, class, variable, variable]."""
        found = self.variograms
        directions = list(zip(found.classes.directions, found.distance, strict=True))
        return np.array([[shape.along(h, angle, found.dimensions) for angle, h in directions] for shape in shapes])

    def _misfit(self, design: Floats, sills: Floats) -> float:
        return float((self._weights * (self._observed - np.einsum("kdcij,kij->dcij", design, sills)) ** 2).sum())

    def _solve(self, design: Floats, tolerance: float) -> Floats:
        """The problem is convex. ADMM alternates a least-squares step for each pair with a step back to validity."""
        weighted = design * self._weights
        normal = np.einsum("kdcij,ldcij->ijkl", weighted, design)
        moments = np.einsum("kdcij,dcij->kij", weighted, self._observed)
        # A sparse variable, or a shape that stays low, would converge slowly. Scaling the rows and columns of a
        # matrix alike evens that out, and keeps it positive semi-definite.
        stiffness = np.einsum("iikk->ki", normal)
        root = np.maximum(stiffness, 1e-12 * stiffness.max()) ** 0.25
        scale = root[:, :, None] * root[:, None, :]
        normal /= np.einsum("kij,lij->ijkl", scale, scale)
        moments /= scale

        penalty = 0.1
        inverse = np.linalg.inv(normal + penalty * np.eye(len(design)))
        valid, debt = np.zeros_like(moments), np.zeros_like(moments)
        for _ in range(MAX_ITERATIONS):
            free = np.einsum("ijkl,lij->kij", inverse, moments + penalty * (valid - debt))
            relaxed = 1.6 * free - 0.6 * valid + debt
            values, vectors = np.linalg.eigh(relaxed)
            previous, valid = valid, (vectors * np.maximum(values, 0)[:, None, :]) @ vectors.swapaxes(1, 2)
            debt = relaxed - valid
            if max(np.abs(free - valid).max(), np.abs(valid - previous).max()) <= tolerance * np.abs(valid).max():
                break
        return with_margin(valid / scale)
