"""The linear model of coregionalization: a sum of sill matrices times unit shapes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import sills as sill_matrices
from .arrays import Floats
from .errors import MultigeoError
from .shapes import Shape


@dataclass(frozen=True, eq=False)
class Model:
    """Checked when built. `sills[k]` is structure k's own matrix, never cumulative."""

    variables: tuple[str, ...]
    shapes: tuple[Shape, ...]
    sills: Floats

    def __post_init__(self) -> None:
        sills = np.array(self.sills, dtype=float)
        sills.flags.writeable = False
        object.__setattr__(self, "sills", sills)
        for k in range(len(self.shapes)):
            self._check_diagonal(k)
        for name, scale in zip(self.variables, self.scales, strict=True):
            if not scale > 0:
                raise MultigeoError(
                    f"Every sill of {name} is zero.", "Give it a sill above zero, or leave it out.", "structures"
                )
        for k in range(len(self.shapes)):
            self._check_matrix(k)

    @cached_property
    def scales(self) -> Floats:
        """The square root of each variable's total sill: the unit in which the core works."""
        return np.asarray(np.sqrt(np.diagonal(self.sills.sum(axis=0))))

    def structure_name(self, k: int) -> str:
        return f"structure {k} ({self.shapes[k].type})"

    def loadings(self, k: int, normed: bool = False) -> Floats:
        """[variable, factor]: covariances of structure k's components with its factors, which have unit variance.

        The factors are the principal components of the sill matrix or, if `normed`, of its correlations.
        """
        spreads = np.sqrt(np.diagonal(self.sills[k])) if normed else np.ones(len(self.variables))
        values, vectors = sill_matrices.principal_axes(
            sill_matrices.standardized(self.sills[k], np.where(spreads > 0, spreads, 1))
        )
        return np.asarray(spreads[:, None] * vectors * np.sqrt(values))

    def select(self, variables: Sequence[str]) -> "Model":
        chosen = [self.variables.index(name) for name in variables]
        return Model(tuple(variables), self.shapes, self.sills[:, chosen][:, :, chosen])

    def along(self, distances: Floats, angle: float | None, dimensions: int) -> Floats:
        """All variograms at these distances, indexed [distance, variable, variable]."""
        units = np.stack([shape.along(distances, angle, dimensions) for shape in self.shapes], axis=-1)
        return np.tensordot(units, self.sills, axes=1)

    def sill_interval(self, k: int, i: int, j: int) -> tuple[float, float]:
        return sill_matrices.allowed_interval(self.sills[k], self.scales, i, j)

    def with_sill(self, k: int, i: int, j: int, value: float, make_room: bool = False) -> "Model":
        sills = self.sills.copy()
        sills[k] = sill_matrices.moved(sills[k], self.scales, i, j, value, make_room)
        return replace(self, sills=sills)

    def with_range(self, k: int, major: float) -> "Model":
        """Stretch structure k, keeping its anisotropy."""
        shape = self.shapes[k]
        others = (length * major / shape.ranges[0] for length in shape.ranges[1:])
        stretched = replace(shape, ranges=(major,) * len(shape.ranges) if shape.is_isotropic else (major, *others))
        return replace(self, shapes=(*self.shapes[:k], stretched, *self.shapes[k + 1 :]))

    def _check_diagonal(self, k: int) -> None:
        for name, sill in zip(self.variables, np.diagonal(self.sills[k]), strict=True):
            if not sill >= 0:
                raise MultigeoError(
                    f"In {self.structure_name(k)}, the sill of {name} is {sill:g}.",
                    "Only cross sills can be below zero: correct it.",
                    "structures",
                )

    def _check_matrix(self, k: int) -> None:
        matrix = sill_matrices.standardized(self.sills[k], self.scales)
        if np.abs(matrix - matrix.T).max() > sill_matrices.ROUNDING:
            raise MultigeoError(
                f"The sill matrix of {self.structure_name(k)} is not symmetric.",
                "Give each cross sill the same value above and below the diagonal.",
                "structures",
            )
        if sill_matrices.is_valid(self.sills[k], self.scales):
            return
        bounds = np.sqrt(np.outer(np.diagonal(matrix), np.diagonal(matrix)))
        excess = np.abs(matrix) - bounds
        i, j = np.unravel_index(excess.argmax(), excess.shape)
        if excess[i, j] > sill_matrices.ROUNDING:
            limit = bounds[i, j] * self.scales[i] * self.scales[j]
            detail = f"the cross sill of {self.variables[i]} and {self.variables[j]} must lie within ±{limit:.6g}"
        else:
            detail = "each pair of variables is valid, but their correlations cannot all hold at once"
        nearest = sill_matrices.nearest_valid(self.sills[k], self.scales)
        rounded = [[float(f"{sill:.4g}") for sill in row] for row in nearest]
        shown = f": {rounded}" if len(nearest) <= 4 else ""
        raise MultigeoError(
            f"The sill matrix of {self.structure_name(k)} is not positive semi-definite: {detail}.",
            f"Bring the cross sills nearer to zero, or take the nearest valid sills ('repair'){shown}.",
            "structures",
        )
