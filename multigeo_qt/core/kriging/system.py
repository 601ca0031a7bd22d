"""The one cokriging system, in standardized units.

With C the covariances of the data z, F their drift columns, and c and f the same for a target:

    r = f - F'C⁻¹c,   G = F'C⁻¹F
    estimate = z'C⁻¹c + r'G⁻¹F'C⁻¹z
    variance = c0 - c'C⁻¹c + r'G⁻¹r

The solvers differ only in which data enter and in how they form these products.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints
from ..errors import MultigeoError
from ..model import Model
from ..shapes import Shape
from ..sites import Sites, distances

# A value whose variance, given the values before it, falls below this share is lost in rounding errors.
SMALLEST_PIVOT = 1e-11


@dataclass(frozen=True)
class Neighbourhood:
    """The nearest `count` values of each variable within `radius`. With neither, all data."""

    count: int | None = None
    radius: float | None = None


class Blank(IntEnum):
    """Why a target has no estimate."""

    NO = 0
    NO_PRIMARY = 1
    SINGULAR = 2


@dataclass(frozen=True, eq=False)
class Estimates:
    estimate: Floats
    variance: Floats
    blank: NDArray[np.uint8]

    @classmethod
    def empty(cls, count: int) -> "Estimates":
        return cls(np.full(count, np.nan), np.full(count, np.nan), np.zeros(count, np.uint8))

    def put(self, where: slice | Ints, part: "Estimates") -> None:
        self.estimate[where], self.variance[where], self.blank[where] = part.estimate, part.variance, part.blank


def singular_system(model: Model) -> MultigeoError:
    correlations = model.sills.sum(axis=0) / np.outer(model.scales, model.scales)
    if np.linalg.eigvalsh(correlations)[0] < 1e-8:
        return MultigeoError(
            "The cokriging system is singular: in this model, one variable is an exact combination of the others.",
            "Leave out one of the perfectly correlated variables, or give each a small nugget of its own.",
            "model",
        )
    return MultigeoError(
        "The kriging system is singular: under this model, close samples cannot be told apart.",
        "Add a nugget; a thousandth of the sill is usually enough.",
        "model",
    )


class System:
    """A model and its data. Variable 0 is the one to estimate."""

    def __init__(self, model: Model, sites: Sites) -> None:
        for shape in model.shapes:
            shape.check_dimensions(sites.points.shape[1])
        self.model, self.sites = model, sites
        self.shapes = model.shapes
        self.sills = model.sills / np.outer(model.scales, model.scales)
        self._means = np.nanmean(sites.values, axis=0)
        self.values = (sites.values - self._means) / model.scales
        self.variable_count = len(model.variables)
        self._plateaus = [_plateau(shape, sites.points) for shape in self.shapes]
        self.target_variance = float(self.sills[:, 0, 0] @ self._plateaus)

    def unit_covariance(self, k: int, first: Floats, second: Floats) -> Floats:
        shape = self.shapes[k]
        return self._plateaus[k] - shape.variogram(distances(shape.reduce(first), shape.reduce(second)))

    def covariance(self, first: Floats, first_variables: Ints, second: Floats, second_variables: Ints) -> Floats:
        """Between values at [..., n, axis] and [..., m, axis], whose variables are given for each of n and m."""
        plain = distances(first, second)
        total = np.zeros(plain.shape)
        for k, shape in enumerate(self.shapes):
            if shape.is_isotropic:
                unit = self._plateaus[k] - shape.along(plain, None, first.shape[-1])
            else:
                unit = self.unit_covariance(k, first, second)
            unit *= self.sills[k][np.ix_(first_variables, second_variables)]
            total += unit
        return total

    def drift(self, variables: Ints) -> Floats:
        """One constraint for each variable: its weights sum to one if it is the target, else to zero."""
        return np.eye(self.variable_count)[variables]

    def combine(self, data_products: Floats, target_products: Floats, explained: Floats) -> tuple[Floats, Floats]:
        """Estimates and variances from [F z]'C⁻¹[F z], from [F z]'C⁻¹c for each target, and from c'C⁻¹c."""
        gram = data_products[..., :-1, :-1]
        # A variable absent from the data in use has no weights to constrain.
        gram = gram + np.eye(self.variable_count) * (gram == 0)
        residual = self.drift(np.zeros(1, np.intp)).T - target_products[..., :-1, :]
        multipliers = np.linalg.solve(gram, residual)
        estimate = target_products[..., -1, :] + (multipliers * data_products[..., :-1, -1:]).sum(axis=-2)
        return estimate, self.target_variance - explained + (multipliers * residual).sum(axis=-2)

    def in_data_units(self, estimate: Floats, variance: Floats) -> Estimates:
        scale = self.model.scales[0]
        # At a sample the variance is zero, give or take a rounding error.
        variance = np.maximum(variance, 0) * scale**2
        return Estimates(self._means[0] + estimate * scale, variance, np.zeros(len(estimate), np.uint8))


def _plateau(shape: Shape, points: Floats) -> float:
    """The constant from which the variogram is taken to give a covariance.

    The constraints cancel any constant. For a shape without a sill, this one makes the matrix positive
    definite: twice the bound for a power variogram within a ball.
    """
    if shape.is_bounded:
        return 1.0
    power, dimensions = shape.exponent or 1.0, points.shape[1]
    radius = float(np.linalg.norm(shape.reduce(points), axis=1).max()) or 1.0
    bound = math.gamma((dimensions + power) / 2) * math.gamma(1 - power / 2) / math.gamma(dimensions / 2)
    return 2 * bound * math.pow(radius, power)
