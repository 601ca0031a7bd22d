"""Steps for the non-linear estimators."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Name, OnSubset, Positive
from .estimation import Targets


class WithThresholds(OnSubset, frozen=True, kw_only=True):
    """The model gives the structures. Their sills are fitted to the coded values."""

    name: Name
    model: str
    target: str
    thresholds: Annotated[tuple[float, ...], Meta(min_length=1, max_length=20)]
    method: Literal["indicator", "indicator_cokriging", "probability", "disjunctive"] = "indicator"
    secondary: tuple[str, ...] | None = None
    neighbours: Count | None = None
    radius: Positive | None = None
    weighted_by: str | None = None


class ProbabilityMap(WithThresholds, frozen=True, kw_only=True, tag="probability_map"):
    """The probability of exceeding each threshold."""

    on: Targets | Literal["samples"] | None = None
    within: str | None = None
    hull: bool = False


class CrossValidateProbabilities(WithThresholds, frozen=True, kw_only=True, tag="cross_validate_probabilities"):
    """Those probabilities at each sample, from the others."""

    leave_out: Literal["value", "sample"] = "value"
