"""Cokriging from all the data: one factorization serves every target, and every left-out sample."""

import numpy as np

from ..arrays import Floats, Ints
from ..tiles import Progress
from .system import SMALLEST_PIVOT, Estimates, System, singular_system

BLOCK = 256


class AllDataSolver:
    """Holds W, the inverse of the Cholesky factor of C, so that a'C⁻¹b = (Wa)'(Wb)."""

    def __init__(self, system: System, progress: Progress) -> None:
        self.system = system
        self._sites, self._variables = np.nonzero(np.isfinite(system.values))
        self._points = system.sites.points[self._sites]
        self._whitener = self._factorize(progress)
        values = system.values[self._sites, self._variables]
        white = self._whiten(np.column_stack([system.drift(self._variables), values]))
        self._data_products = white.T @ white
        self._dual = self._whitener.T @ white
        self._spatial = [k for k, shape in enumerate(system.shapes) if not shape.is_nugget]
        self._by_site: tuple[Floats, Floats] | None = None
        self.tile_size = int(np.clip(200_000 // len(system.sites.points), 64, 4096))

    def prepare_for(self, target_count: int) -> None:
        """Off the samples, c = Pρ with ρ the unit covariances to the sites: often far fewer numbers than c has."""
        site_count, count = len(self.system.sites.points), len(self._sites)
        width = site_count * len(self._spatial)
        if 0 < width < 0.7 * count and target_count > count:
            spread = np.zeros((count, width))
            for n, k in enumerate(self._spatial):
                spread[np.arange(count), n * site_count + self._sites] = self.system.sills[k, self._variables, 0]
            self._by_site = self._dual.T @ spread, np.asarray(np.linalg.qr(self._whiten(spread), mode="r"))

    def estimate(self, targets: Floats) -> Estimates:
        system = self.system
        targets, site = system.sites.place(targets)
        products, explained = np.empty((self._dual.shape[1], len(targets))), np.empty(len(targets))
        direct = np.arange(len(targets))
        if self._by_site is not None:
            units = np.vstack([system.unit_covariance(k, system.sites.points, targets) for k in self._spatial])
            products, explained = self._by_site[0] @ units, np.square(self._by_site[1] @ units).sum(axis=0)
            direct = np.flatnonzero(site >= 0)
        if len(direct):
            covariances = np.zeros((len(self._sites), len(direct)))
            for k in range(len(system.shapes)):
                units = system.unit_covariance(k, system.sites.points, targets[direct])
                covariances += units[self._sites] * system.sills[k, self._variables, :1]
            products[:, direct] = self._dual.T @ covariances
            explained[direct] = np.square(self._whiten(covariances)).sum(axis=0)
        return system.in_data_units(*system.combine(self._data_products, products, explained))

    def leave_out(self, sites: Ints, whole_sample: bool) -> Estimates:
        """With Q the data block of the system's inverse, the errors at left-out values b are -Q[b, b]⁻¹(Qz)[b]."""
        gram, dual_drift = self._data_products[:-1, :-1], self._dual[:, :-1]
        weighted = self._dual[:, -1] - dual_drift @ np.linalg.solve(gram, self._data_products[:-1, -1])
        gram_inverse = np.linalg.inv(gram)
        # The only value of a secondary variable has no weight, so there is nothing to leave out.
        has_weight = np.bincount(self._variables)[self._variables] > 1
        estimate, variance = np.empty(len(sites)), np.empty(len(sites))
        starts, stops = np.searchsorted(self._sites, [sites, sites + 1])
        for n, (start, stop) in enumerate(zip(starts, stops, strict=True)):
            out = start + np.flatnonzero(has_weight[start : stop if whole_sample else start + 1])
            columns = self._whitener[start:, out]
            inverse = np.linalg.inv(columns.T @ columns - dual_drift[out] @ gram_inverse @ dual_drift[out].T)
            estimate[n], variance[n] = self.system.values[sites[n], 0] - inverse[0] @ weighted[out], inverse[0, 0]
        return self.system.in_data_units(estimate, variance)

    def _factorize(self, progress: Progress) -> Floats:
        """A block of rows at a time: C is never held whole, and the work can be cancelled."""
        count = len(self._sites)
        whitener = np.zeros((count, count))
        for start in range(0, count, BLOCK):
            stop = min(start + BLOCK, count)
            points, variables = self._points[:stop], self._variables[:stop]
            covariances = self.system.covariance(points, variables, points[start:], variables[start:])
            known = _lower_product(whitener, covariances[:start])
            try:
                factor = np.linalg.cholesky(covariances[start:] - known.T @ known)
            except np.linalg.LinAlgError:
                raise singular_system(self.system.model) from None
            if (np.diagonal(factor) ** 2 < SMALLEST_PIVOT * np.diagonal(covariances[start:])).any():
                raise singular_system(self.system.model)
            whitener[start:stop, start:stop] = inverse = np.tril(np.linalg.inv(factor))
            left = -inverse @ known.T
            for at in range(0, start, BLOCK):
                whitener[start:stop, at : at + BLOCK] = left[:, at:] @ whitener[at:start, at : at + BLOCK]
            progress((stop / count) ** 3)
        return whitener

    def _whiten(self, columns: Floats) -> Floats:
        return _lower_product(self._whitener, columns)


def _lower_product(lower: Floats, columns: Floats) -> Floats:
    """The leading part of a lower triangular matrix times some columns, passing over its zeros."""
    product = np.empty(columns.shape)
    for start in range(0, len(columns), BLOCK):
        stop = min(start + BLOCK, len(columns))
        np.matmul(lower[start:stop, :stop], columns[:stop], out=product[start:stop])
    return product
