"""Steps that change the table, and the job's list of objects."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Name, Names, Step


class SetValue(Step, frozen=True, kw_only=True, tag="set_value"):
    """Correct one cell. Rows count from 1; without `value` the cell becomes missing."""

    variable: str
    row: Count
    value: float | str | None = None


class RenameVariable(Step, frozen=True, kw_only=True, tag="rename_variable"):
    """Change a column's name, its unit or both. Whatever uses it follows."""

    variable: str
    to: Name | None = None
    unit: str | None = None


class DeleteVariable(Step, frozen=True, kw_only=True, tag="delete_variable"):
    """Remove a column."""

    variable: str


class SetCoordinates(Step, frozen=True, kw_only=True, tag="set_coordinates"):
    """Choose the coordinate columns, and name their coordinate system."""

    x: str
    y: str | None = None
    z: str | None = None
    crs: str = ""


class Project(Step, frozen=True, kw_only=True, tag="project"):
    """Project the coordinates; without `crs`, to the UTM zone of the samples."""

    crs: str | None = None


class WidenTable(Step, frozen=True, kw_only=True, tag="widen_table"):
    """Turn a long table (site, date, value) into one variable for each date."""

    by: str
    variables: Names
    site: str | None = None


class Rename(Step, frozen=True, kw_only=True, tag="rename"):
    """Rename an object. Whatever uses it follows."""

    what: str
    to: Name


class Duplicate(Step, frozen=True, kw_only=True, tag="duplicate"):
    """Copy an object."""

    what: str
    name: Name


class Delete(Step, frozen=True, kw_only=True, tag="delete"):
    """Remove an object. What was made from it stays, out of date."""

    what: str


class Subset(Step, frozen=True, kw_only=True, tag="subset"):
    """Name a set of rows, given by one of `rows`, `formula`, `polygons` and `subsets`."""

    name: Name
    rows: str | tuple[Count, ...] | None = None
    formula: str | None = None
    polygons: str | None = None
    subsets: Names | None = None
    combine: Literal["union", "intersection", "difference"] = "union"
    complement: bool = False


class DefinePolygon(Step, frozen=True, kw_only=True, tag="define_polygon"):
    """A polygon from its corners, as drawn on a map."""

    name: Name
    corners: Annotated[tuple[tuple[float, float], ...], Meta(min_length=3)]
    keep: Literal["inside", "outside"] = "inside"


class KeepSide(Step, frozen=True, kw_only=True, tag="keep_side"):
    """Choose which side of some polygons is kept."""

    polygons: str
    keep: Literal["inside", "outside"]
