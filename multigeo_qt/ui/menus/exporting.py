"""FILE: exporting figures, grids and tables."""

from pathlib import Path
from typing import ClassVar

from ... import steps
from ...core.errors import MultigeoError
from ...figures import Picture, natural_size
from ...job.actions.export import extensions, figure_of
from ...job.box import GRAPH_OUT
from ...job.examples import unused_name
from ...job.exports import relative_to_job
from ...job.files import safe_file_name
from ...job.objects import EstimateResult, JobObject
from ...job.parsing import checked
from ..controller import Controller
from ..forms.fields import Choice, FilePath, Number
from ..forms.form import Form
from ..widgets import one_line


class _ExportForm(Form):
    manual = "file"
    run_label = "Export"
    formats: ClassVar[dict[str, str]]
    folder: ClassVar[str] = "EXPORTS"

    def add_source(self) -> None:
        self.add("what", "What", Choice(self.sources, lambda: self.subject if self.subject in self.sources() else None))
        self.add("_format", "Format", Choice(self._formats), when=lambda: len(self._formats()) > 1)

    def add_map_choice(self, both: bool) -> None:
        def columns() -> dict[str | None, str]:
            names = self._estimate().columns if self._estimate() else {}  # type: ignore[union-attr]
            return ({None: "Estimate and variance"} if both else {}) | {name: name.capitalize() for name in names}

        def levels() -> int:
            return found.levels if (found := self._estimate()) else 1

        self.add("column", "Map of", Choice(columns), when=lambda: self._estimate() is not None)
        level = Number(lambda: levels() // 2 + 1, whole=True)
        self.add("level", "Level", level, tip="From 1, the lowest.", when=lambda: levels() > 1)

    def add_file(self) -> None:
        self.add("file", "File", FilePath(lambda: self.state.folder, self._suggested_file, "save"))
        self.add_note(self._where)

    def sources(self) -> list[str]:
        return list(self.state.records)[::-1]

    def item(self) -> JobObject | None:
        try:
            return self.state.get(self.value("what"), JobObject)
        except MultigeoError:
            return None  # Export says what is wrong with it

    def steps(self) -> list[steps.Step]:
        return [checked({"do": "export", **self.values(), "file": self._file()})]

    def _estimate(self) -> EstimateResult | None:
        item = self.item()
        return item if isinstance(item, EstimateResult) else None

    def _formats(self) -> dict[str, str]:
        item = self.item()
        return {key: text for key, text in self.formats.items() if item is None or key in extensions(item)}

    def _suggested_file(self) -> str:
        column = self.values("column").get("column", "estimate") if "column" in self.fields else "estimate"
        stem = safe_file_name(one_line(self.value("what") or "") + ("" if column == "estimate" else f" {column}"))
        extension = self.value("_format")
        stem = unused_name(stem, lambda name: (self.state.folder / self.folder / f"{name}.{extension}").exists())
        return f"{self.folder}/{stem}.{extension}"

    def _file(self) -> str:
        """A name typed without one of the offered extensions gets the chosen one."""
        path = Path(self.value("file"))
        if not path.name:
            raise MultigeoError("The file has no name.", "Type one.", "file")
        if path.suffix.lower().lstrip(".") not in self.formats:
            path = path.with_name(f"{path.name}.{self.value('_format')}")
        path = self.state.folder / path.expanduser()
        return relative_to_job(path, self.state.folder) or str(path)

    def _where(self) -> str:
        path = self.state.folder / self._file()
        if path.exists():
            return "This replaces the file of that name."
        return "In the job's folder." if relative_to_job(path, self.state.folder) else ""


class ExportFigureForm(_ExportForm):
    title = "Export a figure"
    intro = "The figure is drawn afresh at this size and resolution."
    folder = GRAPH_OUT
    formats: ClassVar = {"bmp": "BMP", "png": "PNG", "svg": "SVG", "pdf": "PDF"}

    def build(self) -> None:
        self._sizes: dict[tuple[str, str | None], tuple[float, float]] = {}
        self.add_source()
        self.add_map_choice(both=True)
        self.add("_size", "Width (cm)", Number(lambda: self._natural_size()[0]))
        self.add("_height", "Height (cm)", Number(lambda: self._natural_size()[1]))
        self.add("dpi", "Dots per inch", Number(lambda: 200, whole=True))
        self.add_note(lambda: "{:,} × {:,} pixels".format(*Picture("", self._size(), self.value("dpi")).pixels))
        self.add_file()

    def steps(self) -> list[steps.Step]:
        return [checked({"do": "export", **self.values(), "file": self._file(), "size": self._size()})]

    def _size(self) -> tuple[float, float]:
        return self.value("_size"), self.value("_height")

    def _natural_size(self) -> tuple[float, float]:
        item, key = self.item(), (self.value("what"), self.values("column").get("column"))
        if key not in self._sizes:
            try:
                self._sizes[key] = natural_size(figure_of(item, self.state, key[1])) if item else (18, 15)
            except MultigeoError:
                self._sizes[key] = 18, 15
        return self._sizes[key]


class ExportGridForm(_ExportForm):
    title = "Export a Surfer grid"
    intro = "A text grid that Surfer, QGIS and GDAL read. Nodes without an estimate are blank."
    formats: ClassVar = {"grd": "Surfer 6 text"}

    @classmethod
    def lacks(cls, controller: Controller) -> str:
        return super().lacks(controller) or ("" if _grids(controller) else "Estimate on a grid first (ESTIMATE menu).")

    def build(self) -> None:
        self.add_source()
        self.add_map_choice(both=False)
        self.add_file()

    def sources(self) -> list[str]:
        return _grids(self.controller)


class ExportTableForm(_ExportForm):
    title = "Export numbers"
    intro = "The table, a model, or the numbers behind any result."
    formats: ClassVar = {"csv": "CSV", "xlsx": "Excel", "dat": "Geo-EAS", "toml": "Model, as in a recipe"}

    def build(self) -> None:
        self.add_source()
        self.add_file()


def _grids(controller: Controller) -> list[str]:
    state = controller.state
    return [name for name in state.names(EstimateResult)[::-1] if state.records[name].on_grid]
