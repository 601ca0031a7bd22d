"""Finding each target's moving neighbourhood."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..errors import MultigeoError
from ..sites import search_tree
from .system import System

MAX_MOVING = 2000
NONE = -1
# Sectors are filled from this many times as many of the nearest values, so that an empty one costs no full search.
SECTOR_REACH = 20


class Search:
    def __init__(self, system: System) -> None:
        self._system = system
        self._rules = rules = system.estimator.neighbourhood
        if rules.ellipse is not None:
            rules.ellipse.check_dimensions(system.sites.points.shape[1])
        # The tree leaves out what lies at its bound; the radius includes it.
        self._radius = (1.0 if rules.ellipse else rules.radius or np.inf) * (1 + 1e-9)
        self._points = self._reduced(system.sites.points)
        counts = rules.count if isinstance(rules.count, tuple) else (rules.count,) * system.variable_count
        # Collocated cokriging looks for the primary variable alone.
        self._counts = counts[: 1 if system.estimator.collocated else None]
        self._members = [np.flatnonzero(np.isfinite(system.values[:, n])) for n in range(len(self._counts))]
        self._trees = [search_tree(self._points[members]) for members in self._members]
        self.typical_size = len(self.slots(system.sites.points[:: len(self._points) // 200 + 1])[1])

    def slots(self, targets: Floats, own_sites: Ints | None = None, whole_sample: bool = False) -> tuple[Ints, Ints]:
        """The site in each slot of each target's system, or NONE, and the variable of each slot."""
        reduced = self._reduced(targets)
        widths = [self._width(n, reduced) for n in range(len(self._counts))]
        copies = self._system.variable_count if self._system.estimator.collocated == "multi" else 1
        if copies * sum(widths) > MAX_MOVING:
            raise MultigeoError(
                f"A moving neighbourhood would hold {copies * sum(widths):,} values; the limit is {MAX_MOVING:,}.",
                "Ask for fewer neighbours or a shorter radius; 16 to 32 of each variable are usually enough.",
                "neighbours",
            )
        found = [
            self._nearest(n, reduced, width, own_sites if whole_sample or n == 0 else None)
            for n, width in enumerate(widths)
        ]
        found += [np.where(np.isfinite(self._system.values[found[0], n]), found[0], NONE) for n in range(1, copies)]
        return np.hstack(found), np.repeat(np.arange(len(found)), [each.shape[1] for each in found])

    def _reduced(self, points: Floats) -> Floats:
        return points if self._rules.ellipse is None else self._rules.ellipse.reduce(points)

    def _width(self, variable: int, targets: Floats) -> int:
        """How many values of a variable the largest neighbourhood of these targets can hold."""
        tree, count = self._trees[variable], self._counts[variable]
        width = min(tree.n if count is None else math.ceil(count / self._rules.sectors) * self._rules.sectors, tree.n)
        if np.isfinite(self._radius) and width > 48:
            width = min(width, tree.query_ball_point(targets, self._radius, return_length=True).max())
        return max(int(width), 1)

    def _nearest(self, variable: int, targets: Floats, width: int, own_sites: Ints | None) -> Ints:
        tree, members, count = self._trees[variable], self._members[variable], self._counts[variable]
        if not tree.n:
            return np.full((len(targets), 1), NONE)
        by_sector = self._rules.sectors > 1 and count is not None
        wanted = (min(SECTOR_REACH * width, tree.n) if by_sector else width) + (own_sites is not None)
        found = tree.query(targets, k=range(1, wanted + 1), distance_upper_bound=self._radius)[1]
        sites = np.where(found < tree.n, members.take(found, mode="clip"), NONE)
        if own_sites is not None:
            # A target's own site, where this variable is known, is always the nearest.
            sites = np.where((sites[:, 0] == own_sites)[:, None], sites[:, 1:], sites[:, :-1])
        if not by_sector or count is None:
            return sites
        offsets, sectors = self._points[sites, :2] - targets[:, None, :2], self._rules.sectors
        sector = np.floor(np.arctan2(offsets[..., 1], offsets[..., 0]) / (2 * np.pi) * sectors) % sectors
        kept = np.zeros(sites.shape, dtype=bool)
        for n in range(sectors):
            here = (sector == n) & (sites != NONE)
            kept |= here & (np.cumsum(here, axis=1) <= math.ceil(count / sectors))
        return np.take_along_axis(
            np.where(kept, sites, NONE), np.argsort(~kept, axis=1, kind="stable")[:, :width], axis=1
        )
