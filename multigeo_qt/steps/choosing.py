"""Steps that choose: among variables, among models, or everything at once."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Index, Name, OnSubset, Positive, Step
from .estimation import Targets, Thresholds, WithEstimator

_Numbers = Annotated[tuple[Positive, ...], Meta(max_length=50)]


class WithCandidates(WithEstimator, frozen=True, kw_only=True):
    """At a left-out site, only the secondary variables `known_at_targets` stay."""

    known_at_targets: tuple[str, ...] = ()


class RankVariables(WithCandidates, frozen=True, kw_only=True, tag="rank_variables"):
    """Sets of secondary variables, ranked by cross-validation."""


class CompareModels(WithCandidates, frozen=True, kw_only=True, tag="compare_models"):
    """Every combination of some types, ranges and sills of one structure, and of some methods, cross-validated."""

    structure: Index | None = None
    types: Annotated[tuple[str, ...], Meta(max_length=10)] = ()
    ranges: _Numbers = ()
    sills: _Numbers = ()
    methods: tuple[Literal["kriging", "cokriging", "collocated", "external_drift"], ...] = ()


class Adopt(Step, frozen=True, kw_only=True, tag="adopt"):
    """A row of a ranking, as a cross-validation and, if it has its own, a model. Without `row`, the recommended one."""

    name: Name
    what: str
    row: Count | None = None


class AutoEstimate(OnSubset, frozen=True, kw_only=True, tag="auto_estimate"):
    """A map for which the program chooses the transform, the model, the secondary variables and the neighbourhood."""

    name: Name
    target: str
    on: Targets | Literal["samples"] | None = None
    secondary: tuple[str, ...] | None = None
    grids: dict[str, str] | None = None
    within: str | None = None
    hull: bool = False
    thresholds: Thresholds = ()
