"""Steps that estimate and cross-validate."""

from typing import Literal

from .base import Count, Name, OnSubset, Positive, Value


class Grid(Value, frozen=True, kw_only=True):
    """`origin` is the first node."""

    origin: tuple[float, ...]
    step: tuple[Positive, ...]
    count: tuple[Count, ...]


class Targets(Value, frozen=True, kw_only=True):
    """Where to estimate: give one of these."""

    grid: Grid | None = None
    points: str | None = None


class _Estimator(OnSubset, frozen=True, kw_only=True):
    name: Name
    model: str
    target: str
    method: Literal["ordinary"] = "ordinary"
    secondary: tuple[str, ...] | None = None
    neighbours: Count | None = None
    radius: Positive | None = None


class Estimate(_Estimator, frozen=True, kw_only=True, tag="estimate"):
    """Kriging or cokriging. Without `on`, on the proposed grid."""

    on: Targets | Literal["samples"] | None = None


class CrossValidate(_Estimator, frozen=True, kw_only=True, tag="cross_validate"):
    """Leave-one-out cross-validation."""

    leave_out: Literal["value", "sample"] = "value"
