"""Steps that add columns to the table. With a subset, the other rows are missing."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Name, Names, OnSubset, Positive

_Power = Annotated[float, Meta(ge=0, le=2)]


class NewVariable(OnSubset, frozen=True, kw_only=True, tag="new_variable"):
    """A function of other variables."""

    name: Name
    formula: str
    unit: str = ""


class Indicator(OnSubset, frozen=True, kw_only=True, tag="indicator"):
    """1 where above < value <= up_to, or in some categories, or on the kept side of polygons; 0 elsewhere."""

    name: Name
    variable: str | None = None
    above: float | None = None
    up_to: float | None = None
    categories: tuple[str | float, ...] | None = None
    polygons: str | None = None


class Extract(OnSubset, frozen=True, kw_only=True, tag="extract"):
    """The values of a grid at the samples."""

    name: Name
    grid: str
    column: str | None = None
    method: Literal["bilinear", "nearest"] = "bilinear"


class Transform(OnSubset, frozen=True, kw_only=True, tag="transform"):
    """A ready transform of each variable, or log-ratios of them all."""

    variables: Names
    kind: Literal["log", "log10", "box_cox", "standardize", "normal_scores", "clr", "alr", "ilr"]
    names: tuple[Name, ...] | None = None
    power: _Power | dict[str, _Power] | None = None
    shift: float = 0.0
    break_ties: bool = False
    weighted_by: str | None = None


class Decluster(OnSubset, frozen=True, kw_only=True, tag="decluster"):
    """Declustering weights, for the samples that have `variable`, or for all."""

    name: Name
    method: Literal["cell", "polygon"] = "cell"
    variable: str | None = None
    cell: Positive | None = None
    polygons: str | None = None
