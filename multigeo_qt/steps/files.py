"""Steps that read and write files."""

from typing import Annotated, Literal

from msgspec import Meta

from .base import Count, Index, Name, OnSubset, Positive, Step

_Codes = tuple[float | str, ...]
_Centimetres = Annotated[float, Meta(ge=5, le=200)]


class FromFile(Step, frozen=True, kw_only=True):
    file: str


class FromTableFile(FromFile, frozen=True, kw_only=True):
    x: str | None = None
    y: str | None = None
    z: str | None = None
    missing: _Codes | dict[str, _Codes] | None = None
    below_limit: Literal["half", "limit", "zero", "missing"] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: Index | None = None
    units: dict[str, str] | None = None


class ImportTable(FromTableFile, frozen=True, kw_only=True, tag="import_table"):
    """Read the job's samples from a file."""

    credit: str = ""


class JoinTable(FromTableFile, frozen=True, kw_only=True, tag="join_table"):
    """Add the samples and variables of a second table."""

    tolerance: Annotated[float, Meta(ge=0)] = 0.0


class ImportGrid(FromFile, frozen=True, kw_only=True, tag="import_grid"):
    """Read a grid. The geometry is for GSLIB files that do not state theirs."""

    name: Name
    origin: tuple[float, ...] | None = None
    step: tuple[Positive, ...] | None = None
    count: tuple[Count, ...] | None = None
    missing: tuple[float, ...] | None = None


class ImportPolygons(FromFile, frozen=True, kw_only=True, tag="import_polygons"):
    """Read polygons. Without `keep`, the file says which side is kept."""

    name: Name
    keep: Literal["inside", "outside"] | None = None


class ImportJob(FromFile, frozen=True, kw_only=True, tag="import_job"):
    """Unpack a job's archive, with its history, into a job that has no steps yet."""


class Export(OnSubset, frozen=True, kw_only=True, tag="export"):
    """Write an object or its figure to a file, in the format that the extension names."""

    what: str
    file: str
    format: str | None = None
    column: str | None = None
    level: Count | None = None
    realization: Count | None = None
    plot: Literal["errors", "map", "coverage", "suspects", "table", "variograms"] | None = None
    size: tuple[_Centimetres, _Centimetres] | None = None
    dpi: Annotated[int, Meta(ge=30, le=2400)] = 200


class ExportJob(Step, frozen=True, kw_only=True, tag="export_job"):
    """Write the whole job as one .zip archive."""

    file: str


class WriteReport(Step, frozen=True, kw_only=True, tag="report"):
    """Write the job as a PDF and as a self-contained HTML page. An extension on `file` picks one of them."""

    file: str = "EXPORTS/report"
    title: str | None = None
