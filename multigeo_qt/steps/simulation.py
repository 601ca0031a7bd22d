"""Steps that simulate, and that draw on a simulation. A `column` is one of the simulation's variables."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Index, Name, Names, Positive, Step
from .estimation import Factor, OverArea, Probabilities, Thresholds


class Simulate(OverArea, frozen=True, kw_only=True, tag="simulate"):
    """Joint realizations of a model's variables, conditioned on the samples by simple cokriging."""

    realizations: Annotated[int, Meta(ge=1, le=100_000)] = 100
    seed: Index = 0
    conditional: bool = True
    means: dict[str, float] | None = None
    neighbours: Count | dict[str, Count] | None = None
    radius: Positive | None = None
    variables: Names | None = None
    back_transform: bool = False
    components: tuple[Index, ...] | None = None
    with_mean: bool = True
    factor: Factor | None = None


class FromSimulation(Step, frozen=True, kw_only=True):
    name: Name
    what: str


class CheckSimulation(FromSimulation, frozen=True, kw_only=True, tag="check_simulation"):
    """The realizations' variograms or histograms, over those of the data and the model."""

    show: Literal["variograms", "histograms"] = "variograms"
    columns: Annotated[tuple[str, ...], Meta(min_length=1, max_length=6)] | None = None
    angle: float | Literal["vertical"] | None = None


class SummarizeSimulation(FromSimulation, frozen=True, kw_only=True, tag="summarize_simulation"):
    """Maps of one variable's mean, standard deviation, quantiles and probabilities, over the realizations."""

    column: str | None = None
    quantiles: Probabilities = (0.05, 0.5, 0.95)
    thresholds: Thresholds = ()


class WithLimits(FromSimulation, frozen=True, kw_only=True):
    above: Annotated[dict[str, float], Meta(min_length=1)]
    exceeding: Literal["all", "any"] = "all"


class ExceedanceMap(WithLimits, frozen=True, kw_only=True, tag="exceedance_map"):
    """The probability that all, or any, of some variables exceed their thresholds."""


class AreaAbove(WithLimits, frozen=True, kw_only=True, tag="area_above"):
    """The distribution of the area in which they do."""

    within: str | None = None


class PolygonMeans(FromSimulation, frozen=True, kw_only=True, tag="polygon_means"):
    """The distribution of a variable's mean over each of some polygons, or over all the targets."""

    column: str | None = None
    areas: str | None = None
