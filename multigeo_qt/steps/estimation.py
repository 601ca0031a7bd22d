"""Steps that estimate, cross-validate, and show their results."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Index, Name, Names, OnSubset, Positive, Step, Value

_Point = Annotated[tuple[float, ...], Meta(min_length=2, max_length=3)]
_Correlation = Annotated[float, Meta(gt=-1, lt=1)]
Probabilities = Annotated[tuple[Annotated[float, Meta(gt=0, lt=1)], ...], Meta(max_length=20)]
Thresholds = Annotated[tuple[float, ...], Meta(max_length=20)]


class Grid(Value, frozen=True, kw_only=True):
    """`origin` is the first node."""

    origin: tuple[float, ...]
    step: tuple[Positive, ...]
    count: tuple[Count, ...]


class Targets(Value, frozen=True, kw_only=True):
    """Where to estimate: give one of the first five. `points` and `polygons` are files; `like` and `areas` objects."""

    grid: Grid | None = None
    like: str | None = None
    points: str | None = None
    polygons: str | None = None
    areas: str | None = None
    heights: tuple[float, float] | None = None


class Ellipse(Value, frozen=True, kw_only=True):
    """The reach of a search along its axes."""

    ranges: Annotated[tuple[Positive, ...], Meta(min_length=2, max_length=3)]
    angle: float = 0.0
    dip: float = 0.0
    rake: float = 0.0


class Factor(Value, frozen=True, kw_only=True):
    """A regionalized factor."""

    structure: Index
    number: Count
    normed: bool = False


class OverArea(OnSubset, frozen=True, kw_only=True):
    """Without `on`, over the proposed grid."""

    name: Name
    model: str
    on: Targets | Literal["samples"] | None = None
    within: str | None = None
    hull: bool = False


class WithEstimator(OnSubset, frozen=True, kw_only=True):
    name: Name
    model: str
    target: str | None = None
    secondary: tuple[str, ...] | None = None
    method: Literal["ordinary", "simple", "rescaled"] = "ordinary"
    means: dict[str, float] | None = None
    drift: Annotated[int, Meta(ge=0, le=2)] = 0
    external_drift: tuple[str, ...] = ()
    collocated: Literal["single", "multi"] | None = None
    markov: Literal["primary", "secondary"] | None = None
    correlation: _Correlation | dict[str, _Correlation] | None = None
    error_variance: dict[str, Annotated[float, Meta(ge=0)] | str] | None = None
    neighbours: Count | dict[str, Count] | None = None
    min_neighbours: Index = 0
    radius: Positive | None = None
    ellipse: Ellipse | None = None
    sectors: Annotated[int, Meta(ge=1, le=16)] = 1
    back_transform: bool = False


class Estimate(WithEstimator, frozen=True, kw_only=True, tag="estimate"):
    """Kriging or cokriging. Without `on`, on the proposed grid."""

    on: Targets | Literal["samples"] | None = None
    grids: dict[str, str] | None = None
    block: tuple[Positive, ...] | None = None
    discretization: tuple[Annotated[int, Meta(ge=1, le=50)], ...] | None = None
    within: str | None = None
    hull: bool = False
    max_distance: Positive | None = None
    components: tuple[Index, ...] | None = None
    with_mean: bool = True
    factor: Factor | None = None
    combination: dict[str, float] | None = None
    all_variables: bool = False
    lowest: float | None = None
    highest: float | None = None
    clip: bool = False
    quantiles: Probabilities | None = None
    thresholds: Thresholds = ()


class CrossValidate(WithEstimator, frozen=True, kw_only=True, tag="cross_validate"):
    """Leave-one-out; or by `folds`, by spatial `blocks`, or against a subset (`hold_out`) or a file (`points`)."""

    leave_out: Literal["value", "sample"] = "value"
    folds: Annotated[int, Meta(ge=2, le=100)] | None = None
    blocks: Positive | None = None
    seed: Index = 0
    hold_out: str | None = None
    points: str | None = None
    known_at_targets: tuple[str, ...] = ()


class AddColumn(Step, frozen=True, kw_only=True, tag="add_column"):
    """A column of a cross-validation, or of an estimate at the samples, as a new variable."""

    name: Name
    what: str
    column: str = "estimate"


class KrigingWeights(Step, frozen=True, kw_only=True, tag="kriging_weights"):
    """The samples that an estimate used at its target nearest to `at`, and their weights."""

    name: Name
    what: str
    at: _Point


class Map(Step, frozen=True, kw_only=True, tag="map"):
    """A map of an estimate or a grid, alone or beside another on the same scale."""

    name: Name
    what: str
    column: str | None = None
    realization: Count | None = None
    beside: str | None = None
    beside_column: str | None = None
    difference: bool = False
    level: Count | None = None
    contours: Annotated[int, Meta(ge=0, le=50)] | Annotated[tuple[float, ...], Meta(max_length=50)] = 0
    samples: bool = True
    outlines: tuple[str, ...] = ()
    palette: Literal["viridis", "cividis", "magma", "diverging", "grey"] | None = None
    lowest: float | None = None
    highest: float | None = None


class CompareValidations(Step, frozen=True, kw_only=True, tag="compare_validations"):
    """The statistics of several cross-validations, on the samples that they share."""

    name: Name
    validations: Names
