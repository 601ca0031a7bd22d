"""Steps that design a monitoring network."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Positive, Step
from .estimation import OverArea

_Cost = Annotated[float, Meta(ge=0, le=1e15)]


class ForTarget(OverArea, frozen=True, kw_only=True):
    """The variances are those of cokriging from all the data."""

    target: str
    secondary: tuple[str, ...] | None = None
    method: Literal["ordinary", "simple"] = "ordinary"
    means: dict[str, float] | None = None
    drift: Annotated[int, Meta(ge=0, le=2)] = 0


class ProposeSites(ForTarget, frozen=True, kw_only=True, tag="propose_sites"):
    """Where to sample next, and what to measure there. With `costs`, only the variables listed can be measured."""

    sites: Annotated[int, Meta(ge=1, le=200)] = 10
    goal: Literal["mean", "largest", "threshold"] = "mean"
    threshold: float | None = None
    back_transform: bool = False
    site_cost: _Cost = 1.0
    costs: dict[str, _Cost] | None = None
    budget: Positive | None = None


class MoveSite(Step, frozen=True, kw_only=True, tag="move_site"):
    """One drag of a proposed site. Sites count from 1."""

    what: str
    site: Count
    at: Annotated[tuple[float, ...], Meta(min_length=2, max_length=3)]


class RankStations(ForTarget, frozen=True, kw_only=True, tag="rank_stations"):
    """The existing stations, by how little the mean variance would rise without them."""
