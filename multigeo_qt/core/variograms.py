"""Experimental direct and cross variograms, for all variables and directions in one pass over the pairs."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .errors import MultigeoError
from .sites import distances, distinct_places, search_tree
from .tiles import Progress, map_tiles, no_progress

MAX_PAIRS = 2_000_000_000
MAX_LAGS = 500
MAX_DIRECTIONS = 36
BLOCK = 256
# On a regular sampling grid, pairs lie on the bounds of classes and sectors; rounding must not move them.
ON_BOUND = 1e-9


@dataclass(frozen=True)
class LagClasses:
    """Class k, from 1, holds distances in ((k - 1) * lag, k * lag]. No angles means all directions together."""

    lag: float
    count: int
    angles: tuple[float, ...] = ()
    tolerance: float = 90.0

    @property
    def reach(self) -> float:
        return self.lag * self.count

    @property
    def directions(self) -> tuple[float | None, ...]:
        return self.angles or (None,)


@dataclass(frozen=True, eq=False)
class ExperimentalVariograms:
    """The arrays are indexed [direction, class, variable, variable], and are zero where a class has no pairs."""

    variables: tuple[str, ...]
    classes: LagClasses
    dimensions: int
    deviations: Floats  # each variable's sample standard deviation
    pairs: Floats
    distance: Floats
    value: Floats


def default_tolerance(angles: tuple[float, ...]) -> float:
    """Evenly spread directions then share the pairs out between them."""
    return 22.5 if len(angles) == 1 else 90 / max(len(angles), 1)


def propose_lags(points: Floats, lag: float | None = None, count: int | None = None) -> tuple[float, int]:
    """Fill in what is not given: about 15 classes over 40% of the diagonal, no narrower than the sample spacing."""
    reach = 0.4 * float(np.linalg.norm(np.ptp(points, axis=0)))
    if lag is None:
        if count is None:
            places = distinct_places(points)[0]
            spacing = np.median(search_tree(places).query(places[:: len(places) // 2000 + 1], k=2)[0][:, 1])
            lag = min(max(reach / 15, float(spacing)), reach / 6)
        else:
            lag = reach / count
        lag = float(f"{lag:.2g}")
    return lag, count or min(max(round(reach / lag), 3), 50)


def expected_pairs(points: Floats, reach: float) -> float:
    """About how many pairs lie within reach, judged from a thousand samples."""
    some = points[np.random.default_rng(0).permutation(len(points))[:1000]]
    apart = distances(some, some)[np.triu_indices(len(some), 1)]
    return float((apart <= reach).mean() * len(points) * (len(points) - 1) / 2)


def compute_variograms(
    variables: tuple[str, ...], points: Floats, values: Floats, classes: LagClasses, progress: Progress = no_progress
) -> ExperimentalVariograms:
    """A pair enters a cross variogram when both variables are known at both of its ends."""
    if len(points) ** 2 / 2 > MAX_PAIRS and (expected := expected_pairs(points, classes.reach)) > MAX_PAIRS:
        raise MultigeoError(
            f"About {expected:,.0f} pairs of samples lie within {classes.reach:g}; the limit is {MAX_PAIRS:,}.",
            "Use a shorter lag or fewer lags.",
            "lag",
        )
    # In the tree's order each block is compact, so most far blocks are passed over whole.
    order = search_tree(points).indices
    points, values = points[order], values[order]
    starts = np.arange(0, len(points), BLOCK)
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    shape = (3, len(classes.directions), classes.count, len(variables), len(variables))

    def sum_block(rows: slice) -> Floats:
        block = rows.start // BLOCK
        gaps = np.maximum(0, np.maximum(low[block:] - high[block], low[block] - high[block:]))
        near = starts[block:][np.linalg.norm(gaps, axis=1) <= classes.reach * (1 + ON_BOUND)]
        sums = np.zeros(shape)
        for at in range(0, len(near), 4):
            others = (near[at : at + 4, None] + np.arange(BLOCK)).ravel()
            _add_pairs(sums, points, values, np.arange(rows.start, rows.stop), others[others < len(points)], classes)
        return sums

    total = np.zeros(shape)
    # Early blocks have the most partners left.
    for _, sums in map_tiles(sum_block, len(points), BLOCK, lambda done: progress(done * (2 - done))):
        total += sums
    pairs, lengths, products = total
    divisor = np.maximum(pairs, 1)
    deviations = np.nanstd(values, axis=0, ddof=1)
    return ExperimentalVariograms(
        variables, classes, points.shape[1], deviations, pairs, lengths / divisor, products / (2 * divisor)
    )


def _add_pairs(sums: Floats, points: Floats, values: Floats, rows: Ints, others: Ints, classes: LagClasses) -> None:
    apart = distances(points[rows], points[others])
    within = (apart > 0) & (apart <= classes.lag * (classes.count + ON_BOUND)) & (rows[:, None] < others)
    tail, head = np.nonzero(within)
    length = apart[within]
    lag_class = np.clip(np.ceil(length / classes.lag - ON_BOUND) - 1, 0, classes.count - 1).astype(np.int16)
    order = np.argsort(lag_class, kind="stable")
    tail, head, length, lag_class = rows[tail[order]], others[head[order]], length[order], lag_class[order]
    offsets = points[head, :2] - points[tail, :2] if classes.angles else None
    for direction, angle in enumerate(classes.directions):
        chosen = np.arange(len(length))
        if offsets is not None and angle is not None:
            along = np.abs(offsets @ [math.cos(math.radians(angle)), math.sin(math.radians(angle))])
            chosen = np.flatnonzero(along >= length * (math.cos(math.radians(classes.tolerance)) - ON_BOUND))
        increments = values.take(head[chosen], axis=0) - values.take(tail[chosen], axis=0)
        missing = np.isnan(increments)
        increments[missing] = 0
        known = 1.0 - missing
        weighted = known * length[chosen, None]
        bounds = np.searchsorted(lag_class[chosen], np.arange(classes.count + 1))
        for k in np.flatnonzero(np.diff(bounds)):
            part = slice(bounds[k], bounds[k + 1])
            sums[0, direction, k] += known[part].T @ known[part]
            sums[1, direction, k] += weighted[part].T @ known[part]
            sums[2, direction, k] += increments[part].T @ increments[part]
