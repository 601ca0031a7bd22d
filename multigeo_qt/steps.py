"""The steps that change a job. Each is a frozen value whose fields are the keys of a recipe (docs/recipes.md)."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from .core.fit_sills import DEFAULT_WEIGHTS
from .core.statistics import MAX_BINS
from .core.variograms import MAX_DIRECTIONS, MAX_LAGS

__all__ = [
    "AdjustModel",
    "CrossValidate",
    "DefineModel",
    "Estimate",
    "Export",
    "FitModel",
    "Grid",
    "Histogram",
    "ImportTable",
    "SampleMap",
    "Step",
    "Structure",
    "Targets",
    "Variograms",
]

_Positive = Annotated[float, Meta(gt=0)]
_Count = Annotated[int, Meta(ge=1)]
_Index = Annotated[int, Meta(ge=0)]
_Name = Annotated[str, Meta(min_length=1, max_length=200)]
_Names = Annotated[tuple[str, ...], Meta(min_length=1, max_length=100)]
_Codes = tuple[float | str, ...]


class _Value(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    pass


class Step(_Value, frozen=True, kw_only=True, tag_field="do"):
    """The base of all steps."""


class ImportTable(Step, frozen=True, kw_only=True, tag="import_table"):
    """Read the job's samples from a file."""

    file: str
    x: str | None = None
    y: str | None = None
    z: str | None = None
    missing: _Codes | dict[str, _Codes] | None = None
    below_limit: Literal["half", "limit", "zero", "missing"] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: _Index | None = None
    units: dict[str, str] | None = None
    credit: str = ""


class SampleMap(Step, frozen=True, kw_only=True, tag="sample_map"):
    """A map of the samples, coloured by a variable."""

    name: _Name
    variable: str | None = None


class Histogram(Step, frozen=True, kw_only=True, tag="histogram"):
    """A variable's histogram and summary statistics."""

    name: _Name
    variable: str
    bins: Annotated[int, Meta(ge=1, le=MAX_BINS)] | None = None


class Variograms(Step, frozen=True, kw_only=True, tag="variograms"):
    """Experimental direct and cross variograms."""

    name: _Name
    variables: _Names
    lag: _Positive | None = None
    lags: Annotated[int, Meta(ge=1, le=MAX_LAGS)] | None = None
    angles: Annotated[tuple[float, ...], Meta(max_length=MAX_DIRECTIONS)] = ()
    tolerance: Annotated[float, Meta(gt=0, le=90)] | None = None


class Structure(_Value, frozen=True, kw_only=True):
    """One structure of a model."""

    type: str
    ranges: tuple[float, ...] = ()
    angle: float = 0.0
    exponent: float | None = None
    sills: tuple[tuple[float, ...], ...] | None = None


_Structures = Annotated[tuple[Structure, ...], Meta(min_length=1, max_length=10)]


class DefineModel(Step, frozen=True, kw_only=True, tag="define_model"):
    """A linear model of coregionalization, given in full."""

    name: _Name
    variables: _Names
    structures: _Structures
    variograms: str | None = None


class FitModel(Step, frozen=True, kw_only=True, tag="fit_model"):
    """A linear model of coregionalization, fitted to variograms."""

    name: _Name
    variograms: str
    structures: _Structures | None = None
    weights: Literal["pairs_over_distance_squared", "pairs", "equal"] = DEFAULT_WEIGHTS


class AdjustModel(Step, frozen=True, kw_only=True, tag="adjust_model"):
    """One drag of a handle: a structure's new range, or one new sill."""

    model: str
    structure: _Index
    range: _Positive | None = None
    refit: bool = False
    sill: float | None = None
    between: tuple[str, str] | None = None
    make_room: bool = False


class Grid(_Value, frozen=True, kw_only=True):
    """`origin` is the first node."""

    origin: tuple[float, ...]
    step: tuple[_Positive, ...]
    count: tuple[_Count, ...]


class Targets(_Value, frozen=True, kw_only=True):
    """Where to estimate: give one of these."""

    grid: Grid | None = None
    points: str | None = None


class _Estimator(Step, frozen=True, kw_only=True):
    name: _Name
    model: str
    target: str
    method: Literal["ordinary"] = "ordinary"
    secondary: tuple[str, ...] | None = None
    neighbours: _Count | None = None
    radius: _Positive | None = None


class Estimate(_Estimator, frozen=True, kw_only=True, tag="estimate"):
    """Kriging or cokriging. Without `on`, on the proposed grid."""

    on: Targets | Literal["samples"] | None = None


class CrossValidate(_Estimator, frozen=True, kw_only=True, tag="cross_validate"):
    """Leave-one-out cross-validation."""

    leave_out: Literal["value", "sample"] = "value"


class Export(Step, frozen=True, kw_only=True, tag="export"):
    """Write an object or its figure to a file, in the format that the extension names."""

    what: str
    file: str
    column: str | None = None
    level: _Count | None = None
    size: tuple[Annotated[float, Meta(ge=5, le=200)], Annotated[float, Meta(ge=5, le=200)]] | None = None
    dpi: Annotated[int, Meta(ge=30, le=2400)] = 200
