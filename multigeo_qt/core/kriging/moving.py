"""Cokriging in a moving neighbourhood: a small system for each target, many solved side by side."""

import contextlib

import numpy as np

from ..arrays import Bools, Floats, Ints
from .results import Blank, Estimates
from .search import NONE, Search
from .system import SMALLEST_PIVOT, Products, System
from .targets import Support

BATCH_ENTRIES = 100_000  # the matrices of one batch stay in the processor's cache


class MovingSolver:
    def __init__(self, system: System) -> None:
        self.system, self.search = system, Search(system)
        self.tile_size = int(np.clip(20 * BATCH_ENTRIES // (self.search.typical_size + 1) ** 2, 4, 4096))

    def estimate(self, targets: Floats, covariates: Floats, support: Support | None, own: Floats) -> Estimates:
        targets, _ = self.system.sites.place(targets)
        return self._solve(targets, covariates, support, own, *self.search.slots(targets))

    def leave_out(self, sites: Ints, whole_sample: bool) -> Estimates:
        all_sites, targets = self.system.sites, self.system.sites.points[sites]
        collocated = all_sites.values[sites, 1 : None if self.system.estimator.collocated else 1]
        covariates, own = np.hstack([all_sites.external[sites], collocated]), self.system.own_covariance(None)
        return self._solve(targets, covariates, None, own, *self.search.slots(targets, sites, whole_sample))

    def _solve(
        self, targets: Floats, covariates: Floats, support: Support | None, own: Floats, sites: Ints, variables: Ints
    ) -> Estimates:
        system, used = self.system, sites != NONE
        external, collocated = np.split(covariates, [system.external.shape[1]], axis=1)
        offsets = (system.sites.points[sites] - targets[:, None, :]) * used[:, :, None]
        # The drift is centred on each target and scaled to its neighbourhood, whatever the coordinates.
        reach = np.maximum(np.abs(offsets).max(axis=(1, 2)), 1e-300)[:, None, None]
        basis = system.basis(offsets / reach, system.external[sites] - system.scaled_external(external)[:, None, :])
        points, weights = (
            (np.zeros((1, targets.shape[1])), np.ones(1)) if support is None else (support.offsets, support.weights)
        )
        at_target = weights @ system.basis(points / reach, np.zeros((len(targets), len(points), external.shape[1])))

        size = max(BATCH_ENTRIES // len(variables) ** 2, 1)
        batches = [slice(start, start + size) for start in range(0, len(targets), size)]
        parts = [self._products(targets[at], support, sites[at], variables, basis[at]) for at in batches]
        gram, singular = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        z = gram.shape[1] - len(own) - 1
        products = Products(
            gram[:, :z, :z],
            gram[:, :z, z : z + 1],
            gram[:, :z, z + 1 :],
            gram[:, z : z + 1, z + 1 :],
            gram[:, z + 1 :, z + 1 :],
        )
        result = system.estimates(products, system.target_drift(at_target), own, collocated)

        present = np.column_stack([used[:, variables == n].any(axis=1) for n in range(system.variable_count)])
        lacking = (~present @ system.needed_variables.T).T | ~used.any(axis=1)
        lacking |= used[:, variables == 0].sum(axis=1) < system.estimator.neighbourhood.minimum
        result.leave_blank(np.broadcast_to(singular, lacking.shape), Blank.SINGULAR)
        result.leave_blank(lacking, Blank.TOO_FEW)
        return result

    def _products(
        self, targets: Floats, support: Support | None, sites: Ints, variables: Ints, basis: Floats
    ) -> tuple[Floats, Bools]:
        """B'C⁻¹B for B = [F z c]. Factorizing C bordered by B leaves L⁻¹B in the border."""
        system, count, used = self.system, len(variables), sites != NONE
        points = system.sites.points[sites]
        units = np.concatenate(system.unit_covariances(points, targets[:, None, :], support), axis=2)
        right = np.einsum("mnk,qkn->mnq", units, system.loadings[:, :, variables])
        border = np.concatenate(
            [system.data_drift(basis, variables), system.values[sites, variables, None], right], axis=2
        )
        covariances = system.covariance(points, variables, points, variables)
        covariances[:, range(count), range(count)] += system.errors[sites, variables]
        if not used.all():
            # An empty slot becomes a value that is related to nothing.
            covariances = np.where(used[:, :, None] & used[:, None, :], covariances, np.eye(count))
            border = np.where(used[:, :, None], border, 0)
        size = count + border.shape[2]
        bordered = np.zeros((len(sites), size, size))
        bordered[:, :count, :count], bordered[:, count:, :count] = covariances, border.swapaxes(1, 2)
        bordered[:, count:, count:] = 1e200 * np.eye(size - count)  # never read: it only lets the factorization finish
        factors = _cholesky(bordered)
        pivots = np.diagonal(factors, axis1=1, axis2=2)[:, :count] ** 2
        singular = ~np.asarray((pivots >= SMALLEST_PIVOT * np.diagonal(covariances, axis1=1, axis2=2)).all(axis=1))
        white = factors[:, count:, :count] * ~singular[:, None, None]
        return white @ white.swapaxes(1, 2), singular


def _cholesky(matrices: Floats) -> Floats:
    """The lower factors, or zeros for a matrix that has none."""
    try:
        return np.asarray(np.linalg.cholesky(matrices))
    except np.linalg.LinAlgError:
        factors = np.zeros_like(matrices)
        for matrix, factor in zip(matrices, factors, strict=True):
            with contextlib.suppress(np.linalg.LinAlgError):
                factor[:] = np.linalg.cholesky(matrix)
        return factors
