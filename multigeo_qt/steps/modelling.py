"""Steps for variograms and models."""

from typing import Annotated, Literal

from msgspec import Meta

from ..core.fit_sills import DEFAULT_WEIGHTS
from ..core.variograms import MAX_DIRECTIONS, MAX_LAGS
from .base import Index, Name, Names, OnSubset, Positive, Step, Value


class Variograms(OnSubset, frozen=True, kw_only=True, tag="variograms"):
    """Experimental direct and cross variograms."""

    name: Name
    variables: Names
    lag: Positive | None = None
    lags: Annotated[int, Meta(ge=1, le=MAX_LAGS)] | None = None
    angles: Annotated[tuple[float, ...], Meta(max_length=MAX_DIRECTIONS)] = ()
    tolerance: Annotated[float, Meta(gt=0, le=90)] | None = None


class Structure(Value, frozen=True, kw_only=True):
    """One structure of a model."""

    type: str
    ranges: tuple[float, ...] = ()
    angle: float = 0.0
    dip: float = 0.0
    rake: float = 0.0
    exponent: float | None = None
    sills: tuple[tuple[float, ...], ...] | None = None


_Structures = Annotated[tuple[Structure, ...], Meta(min_length=1, max_length=10)]


class DefineModel(Step, frozen=True, kw_only=True, tag="define_model"):
    """A linear model of coregionalization, given in full."""

    name: Name
    variables: Names
    structures: _Structures
    variograms: str | None = None
    repair: bool = False


class FitModel(Step, frozen=True, kw_only=True, tag="fit_model"):
    """A linear model of coregionalization, fitted to variograms."""

    name: Name
    variograms: str
    structures: _Structures | None = None
    weights: Literal["pairs_over_distance_squared", "pairs", "equal"] = DEFAULT_WEIGHTS


class AdjustModel(Step, frozen=True, kw_only=True, tag="adjust_model"):
    """One drag of a handle: a structure's new range, or one new sill."""

    model: str
    structure: Index
    range: Positive | None = None
    refit: bool = False
    sill: float | None = None
    between: tuple[str, str] | None = None
    make_room: bool = False
