"""Cokriging in a moving neighbourhood: a small system for each target, many solved side by side."""

import contextlib

import numpy as np

from ..arrays import Floats, Ints
from ..errors import MultigeoError
from ..sites import search_tree
from .system import SMALLEST_PIVOT, Blank, Estimates, Neighbourhood, System

MAX_MOVING = 2000
BATCH_ENTRIES = 100_000  # the matrices of one batch stay in the processor's cache
NONE = -1


class MovingSolver:
    def __init__(self, system: System, neighbourhood: Neighbourhood) -> None:
        self.system = system
        self._count = neighbourhood.count
        # The search leaves out what lies at the bound itself; the radius includes it.
        self._radius = np.inf if neighbourhood.radius is None else neighbourhood.radius * (1 + 1e-9)
        self._members = [np.flatnonzero(np.isfinite(column)) for column in system.values.T]
        self._trees = [search_tree(system.sites.points[members]) for members in self._members]
        points = system.sites.points
        size = sum(self._widths(points[:: len(points) // 1000 + 1]))
        self.tile_size = int(np.clip(20 * BATCH_ENTRIES // (size + 1) ** 2, 4, 4096))

    def estimate(self, targets: Floats) -> Estimates:
        targets, _ = self.system.sites.place(targets)
        return self._solve(targets, *self._neighbours(targets, None, 0))

    def leave_out(self, sites: Ints, whole_sample: bool) -> Estimates:
        targets = self.system.sites.points[sites]
        return self._solve(targets, *self._neighbours(targets, sites, len(self._trees) if whole_sample else 1))

    def _widths(self, targets: Floats) -> list[int]:
        """How many values of each variable the largest neighbourhood of these targets can hold."""
        widths = [min(self._count or tree.n, tree.n) for tree in self._trees]
        if np.isfinite(self._radius) and (self._count is None or sum(widths) > 100):
            within = [tree.query_ball_point(targets, self._radius, return_length=True).max() for tree in self._trees]
            widths = [max(min(width, int(found)), 1) for width, found in zip(widths, within, strict=True)]
        if sum(widths) > MAX_MOVING:
            raise MultigeoError(
                f"A moving neighbourhood would hold {sum(widths):,} values; the limit is {MAX_MOVING:,}.",
                "Ask for fewer neighbours or a shorter radius; 16 to 32 of each variable are usually enough.",
                "neighbours",
            )
        return widths

    def _neighbours(self, targets: Floats, own_sites: Ints | None, left_out_count: int) -> tuple[Ints, Ints]:
        """The site in each slot of each target's system, or NONE, and the variable of each slot."""
        widths, slots = self._widths(targets), []
        for variable, (tree, members, width) in enumerate(zip(self._trees, self._members, widths, strict=True)):
            leaving = own_sites is not None and variable < left_out_count
            found = tree.query(targets, k=range(1, width + leaving + 1), distance_upper_bound=self._radius)[1]
            sites = np.where(found < tree.n, members.take(found, mode="clip"), NONE)
            if leaving:
                # A target's own site, where this variable is known, is always the nearest.
                sites = np.where((sites[:, 0] == own_sites)[:, None], sites[:, 1:], sites[:, :-1])
            slots.append(sites)
        return np.hstack(slots), np.repeat(np.arange(len(widths)), widths)

    def _solve(self, targets: Floats, sites: Ints, variables: Ints) -> Estimates:
        result = Estimates.empty(len(targets))
        result.blank[:] = Blank.NO_PRIMARY
        served = np.flatnonzero(sites[:, 0] != NONE)
        size = max(BATCH_ENTRIES // len(variables) ** 2, 1)
        for start in range(0, len(served), size):
            batch = served[start : start + size]
            result.put(batch, self._solve_batch(targets[batch], sites[batch], variables))
        return result

    def _solve_batch(self, targets: Floats, sites: Ints, variables: Ints) -> Estimates:
        """Factorizing C bordered by B = [F z c] gives L⁻¹B in the border, from which every product follows."""
        system, count, used = self.system, len(variables), sites != NONE
        points = system.sites.points[sites]
        border = np.concatenate(
            [
                np.broadcast_to(system.drift(variables).T, (len(sites), system.variable_count, count)),
                system.values[sites, variables][:, None, :],
                system.covariance(targets[:, None, :], np.zeros(1, np.intp), points, variables),
            ],
            axis=1,
        )
        covariances = system.covariance(points, variables, points, variables)
        if not used.all():
            # An empty slot becomes a value that is related to nothing.
            covariances = np.where(used[:, :, None] & used[:, None, :], covariances, np.eye(count))
            border = np.where(used[:, None, :], border, 0)
        size = count + border.shape[1]
        bordered = np.zeros((len(sites), size, size))
        bordered[:, :count, :count], bordered[:, count:, :count] = covariances, border
        bordered[:, count:, count:] = 1e200 * np.eye(size - count)  # never read: it only lets the factorization finish

        factors = _cholesky(bordered)
        pivots = np.diagonal(factors, axis1=1, axis2=2)[:, :count] ** 2
        singular = ~(pivots >= SMALLEST_PIVOT * np.diagonal(covariances, axis1=1, axis2=2)).all(axis=1)
        white = factors[~singular, count:, :count]
        products = white @ white.swapaxes(1, 2)
        estimate, variance = system.combine(products[:, :-1, :-1], products[:, :-1, -1:], products[:, -1, -1:])
        result = Estimates.empty(len(sites))
        result.blank[singular] = Blank.SINGULAR
        result.put(np.flatnonzero(~singular), system.in_data_units(estimate[:, 0], variance[:, 0]))
        return result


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
