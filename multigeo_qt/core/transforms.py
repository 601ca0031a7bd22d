"""Ready transforms of variables, and statistics with declustering weights.

Only the ratios of weights matter. A row whose weight is missing counts as missing.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from .arrays import Bools, Floats
from .errors import MultigeoError
from .statistics import summary


def _known(values: Floats, weights: Floats | None) -> tuple[Bools, Floats, Floats]:
    """The rows that count, their values, and their weights scaled to a sum of 1."""
    weights = np.ones(len(values)) if weights is None else weights
    if not np.isfinite(values).any():
        raise MultigeoError("The variable has no values here.", "Choose another variable or subset.", "variable")
    rows = np.isfinite(values) & np.isfinite(weights)
    shares = weights[rows]
    if (shares < 0).any():
        raise MultigeoError("Some of the weights are negative.", "Choose a column of declustering weights.", "weights")
    if not shares.any():
        raise MultigeoError(
            "No sample with a value has a weight above zero.",
            "Make the weights for this variable's samples.",
            "weights",
        )
    shares = shares / shares.max()
    return rows, values[rows], shares / shares.sum()


def _moments(known: Floats, shares: Floats) -> tuple[float, float, float]:
    """Mean, standard deviation and skewness. The divisor 1 - Σw² turns into n - 1 under equal weights."""
    counting = known[shares > 0]
    if not np.ptp(counting):
        return float(counting[0]), 0.0 if len(counting) > 1 else math.nan, math.nan
    mean = float(shares @ known)
    spread = math.sqrt(shares @ (known - mean) ** 2)
    divisor = 2 * float(shares[1:] @ np.cumsum(shares[:-1]))  # 1 - Σw², without the cancellation
    return mean, spread / math.sqrt(divisor), float(shares @ ((known - mean) / spread) ** 3)


def standardize(values: Floats, weights: Floats | None = None) -> Floats:
    """Less the mean, over the standard deviation, both as in `weighted_summary`."""
    rows, known, shares = _known(values, weights)
    mean, deviation, _ = _moments(known, shares)
    if not deviation > 0:
        raise MultigeoError(
            "The variable has one value throughout, so it cannot be standardized.",
            "Choose a variable that varies.",
            "variable",
        )
    return np.where(rows, (values - mean) / deviation, np.nan)


def normal_scores(values: Floats, weights: Floats | None = None) -> Floats:
    """The normal quantile of the share of weight below a value plus half the share at it: (rank - ½) / n unweighted."""
    from scipy.special import ndtri

    rows, known, shares = _known(values, weights)
    tie = np.unique(known, return_inverse=True)[1]
    tied = np.bincount(tie, shares)
    # Each tail is summed from its own end, and an extreme value of no weight takes its neighbour's score, not infinity.
    below, above = np.cumsum(tied) - tied / 2, np.cumsum(tied[::-1])[::-1] - tied / 2
    first, last = np.flatnonzero(tied)[[0, -1]]
    below, above = np.maximum(below, below[first]), np.maximum(above, above[last])
    scores = np.full(len(values), np.nan)
    scores[rows] = np.where(below <= above, ndtri(np.minimum(below, 0.5)), -ndtri(np.minimum(above, 0.5)))[tie]
    return scores


def log_ratios(parts: Floats, kind: Literal["clr", "alr", "ilr"]) -> Floats:
    """Of [row, part]; a row with a part that is missing, zero or negative is missing. With g the geometric mean:

    clr, k columns:     ln(x[i] / g(x))
    alr, k - 1 columns: ln(x[i] / x[k])
    ilr, k - 1 columns: √(i / (i + 1)) ln(g(x[1..i]) / x[i + 1])
    """
    if parts.shape[1] < 2:
        raise MultigeoError("Log-ratios need two parts or more.", "Choose parts such as sand, silt and clay.", "parts")
    usable = (np.isfinite(parts) & (parts > 0)).all(axis=1, keepdims=True)
    logs = np.log(np.where(usable, parts, np.nan))
    if kind == "clr":
        return np.asarray(logs - logs.mean(axis=1, keepdims=True))
    if kind == "alr":
        return logs[:, :-1] - logs[:, -1:]
    count = np.arange(1, parts.shape[1])
    return np.asarray(np.sqrt(count / (count + 1)) * (np.cumsum(logs[:, :-1], axis=1) / count - logs[:, 1:]))


def weighted_quantiles(values: Floats, weights: Floats, probabilities: Floats | Sequence[float]) -> Floats:
    """The mean of the sorted values over a share 1 / n of the weight that starts at p (1 - 1 / n).

    n counts the weights above zero. Equal weights give numpy's default, and the order of ties does not matter.
    """
    wanted = np.asarray(probabilities, dtype=float)
    if not ((wanted >= 0) & (wanted <= 1)).all():
        raise MultigeoError("A probability lies outside 0 to 1.", "For 90 %, write 0.9.", "probabilities")
    _, known, shares = _known(values, weights)
    known, shares = known[shares > 0], shares[shares > 0]
    if not np.ptp(shares):
        return np.asarray(np.quantile(known, wanted))
    order = np.argsort(known)
    known, shares = known[order], shares[order] * len(known)
    edges = np.concatenate([[0], np.cumsum(shares)])
    integral = np.concatenate([[0], np.cumsum(shares * (known - known[0]))])
    start = wanted * (len(known) - 1)
    means = known[0] + (np.interp(start + 1, edges, integral) - np.interp(start, edges, integral))
    # Rounding must not carry a mean outside the values that it is the mean of.
    lowest, highest = np.searchsorted(edges[1:-1], start, "right"), np.searchsorted(edges[1:-1], start + 1)
    return np.asarray(np.clip(means, known[lowest], known[highest]))


def weighted_summary(values: Floats, weights: Floats) -> dict[str, float]:
    """As `statistics.summary`. The counts, the minimum and the maximum include samples of zero weight."""
    rows, known, shares = _known(values, weights)
    mean, deviation, skewness = _moments(known, shares)
    lower, median, upper = weighted_quantiles(known, shares, [0.25, 0.5, 0.75]).tolist()
    return summary(np.where(rows, values, np.nan)) | {
        "Mean": mean,
        "Standard deviation": deviation,
        "Lower quartile": lower,
        "Median": median,
        "Upper quartile": upper,
        "Skewness": skewness,
    }


def untied(values: Floats, points: Floats) -> Floats:
    """Ranks, with equal values in a seeded random order that follows their places rather than their rows."""
    lots, ranks = np.empty(len(values)), np.empty(len(values))
    lots[np.lexsort(points.T)] = np.random.default_rng(0).random(len(values))
    ranks[np.lexsort((lots, values))] = np.arange(len(values))
    return np.where(np.isfinite(values), ranks, np.nan)
