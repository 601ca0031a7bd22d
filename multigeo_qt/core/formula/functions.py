"""What the operators and functions of a formula compute, and where they have no answer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ..arrays import Floats


class Why(IntEnum):
    """Why a value is missing. The largest wins, so a row that lacks an input is never blamed on the formula."""

    KNOWN = 0
    TOO_LARGE = 1
    POWER = 2
    ARC = 3
    ROOT = 4
    DIVISION = 5
    LOG = 6
    TOO_FEW = 7
    ASKED = 8
    INPUT = 9


REASONS = {
    Why.TOO_LARGE: "number too large",
    Why.POWER: "fractional power of a negative number",
    Why.ARC: "asin or acos outside -1 to 1",
    Why.ROOT: "square root of a negative number",
    Why.DIVISION: "division by zero",
    Why.LOG: "log of zero or less",
    Why.TOO_FEW: "too few values to summarize",
    Why.ASKED: "set to missing by the formula",
}


@dataclass(frozen=True)
class Operation:
    compute: Callable[..., Any]
    failure: Callable[..., Any] = lambda *_: Why.TOO_LARGE  # why these known arguments would have no result


def _round(values: Floats, digits: Floats | float = 0.0) -> Floats:
    """Halves go away from zero, as in a spreadsheet, even one like 1.005 that is stored a hair too low."""
    scale = 10.0 ** np.clip(np.trunc(digits), -300, 300)
    scaled = np.abs(values) * scale
    rounded = np.sign(values) * np.floor(scaled + 0.5 + np.minimum(2 * np.spacing(scaled), 1e-3)) / scale
    return np.where(scaled < 2**52, rounded + 0.0, values)


_LOG = Operation(np.log, lambda _: Why.LOG)
COMPARISONS = {
    "=": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
OPERATIONS = {
    "+": Operation(np.add),
    "-": Operation(np.subtract),
    "*": Operation(np.multiply),
    "/": Operation(np.divide, lambda _, by: np.where(by == 0, Why.DIVISION, Why.TOO_LARGE)),
    "^": Operation(
        np.power, lambda x, n: np.select([x == 0, (x < 0) & (n % 1 != 0)], [Why.DIVISION, Why.POWER], Why.TOO_LARGE)
    ),
    "negative": Operation(lambda x: 0.0 - x),
    "log": _LOG,
    "ln": _LOG,
    "log10": Operation(np.log10, _LOG.failure),
    "log2": Operation(np.log2, _LOG.failure),
    "exp": Operation(np.exp),
    "sqrt": Operation(np.sqrt, lambda _: Why.ROOT),
    "abs": Operation(np.abs),
    "round": Operation(_round),
    "floor": Operation(np.floor),
    "ceil": Operation(np.ceil),
    "mod": Operation(np.mod, lambda *_: Why.DIVISION),
    "min": Operation(np.minimum),
    "max": Operation(np.maximum),
    "sin": Operation(np.sin),
    "cos": Operation(np.cos),
    "tan": Operation(np.tan),
    "asin": Operation(np.arcsin, lambda _: Why.ARC),
    "acos": Operation(np.arccos, lambda _: Why.ARC),
    "atan": Operation(np.arctan),
    "atan2": Operation(np.arctan2),
    "radians": Operation(np.radians),
    "degrees": Operation(np.degrees),
}
# Each with the fewest values that it needs.
SUMMARIES: dict[str, tuple[Callable[..., Any], int]] = {
    "mean": (np.mean, 1),
    "sd": (lambda known: np.std(known, ddof=1) if np.ptp(known) else 0.0, 2),
    "variance": (lambda known: np.var(known, ddof=1) if np.ptp(known) else 0.0, 2),
    "median": (np.median, 1),
    "quantile": (np.quantile, 1),
    "min": (np.min, 1),
    "max": (np.max, 1),
    "sum": (np.sum, 1),
    "count": (len, 0),
}

FUNCTIONS = {
    "if(condition, a, b)": "a where the condition holds, b where it does not",
    "missing(x)": "1 where x is missing, 0 where it is known",
    "missing()": "A missing value; also written missing",
    "coalesce(a, b, ...)": "The first of them that is known in the row",
    "log(x)": "Natural logarithm",
    "ln(x)": "Natural logarithm",
    "log10(x)": "Logarithm to base 10",
    "log2(x)": "Logarithm to base 2",
    "exp(x)": "e to the power x",
    "sqrt(x)": "Square root",
    "abs(x)": "x without its sign",
    "round(x)": "The nearest whole number; halves go away from zero",
    "round(x, digits)": "x rounded to so many decimals",
    "floor(x)": "The whole number at or below x",
    "ceil(x)": "The whole number at or above x",
    "mod(x, divisor)": "The remainder, with the sign of the divisor",
    "min(a, b, ...)": "The smallest of them in the row",
    "max(a, b, ...)": "The largest of them in the row",
    "sin(x)": "Sine of an angle in radians",
    "cos(x)": "Cosine of an angle in radians",
    "tan(x)": "Tangent of an angle in radians",
    "asin(x)": "The angle, in radians, whose sine is x",
    "acos(x)": "The angle, in radians, whose cosine is x",
    "atan(x)": "The angle, in radians, whose tangent is x",
    "atan2(y, x)": "The direction of (x, y), in radians anticlockwise from east",
    "radians(x)": "Degrees turned into radians",
    "degrees(x)": "Radians turned into degrees",
    "pi()": "3.14159...; also written pi",
    "row()": "The number of the row, from 1",
    "mean(x)": "Mean of the whole column",
    "sd(x)": "Standard deviation of the whole column, dividing by n - 1",
    "variance(x)": "Variance of the whole column, dividing by n - 1",
    "median(x)": "Median of the whole column",
    "quantile(x, p)": "The value below which a share p (0 to 1) of the column lies",
    "min(x)": "Minimum of the whole column",
    "max(x)": "Maximum of the whole column",
    "sum(x)": "Sum of the whole column",
    "count(x)": "How many values of the column are known",
}
FUNCTION_NAMES = dict.fromkeys(signature.partition("(")[0] for signature in FUNCTIONS).keys()
CONSTANTS = ("pi", "missing")


def signatures(name: str) -> list[str]:
    return [signature for signature in FUNCTIONS if signature.startswith(f"{name}(")]


def accepts(signature: str, count: int) -> bool:
    """Whether it takes so many arguments. The help is the one record of that, so it cannot go stale."""
    named = 0 if signature.endswith("()") else signature.count(",") + 1
    least, most = (named - 1, math.inf) if "..." in signature else (named, named)
    return least <= count <= most
