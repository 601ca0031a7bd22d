"""The step that writes an object, or its figure, to a file."""

from collections.abc import Callable
from pathlib import Path

from ... import steps
from ...core.errors import MultigeoError, listed
from ...figures import PICTURE_FORMATS, Figure, Picture, natural_size
from ...formats.surfer import write_text_grid
from ...formats.tables import write_table
from ..context import Context, Outcome
from ..exports import export_path
from ..objects import EstimateResult, JobObject, StoredModel
from ..objects.model import definition_of
from ..parsing import to_table
from ..state import JobState
from ..toml_text import toml_lines

MAX_PIXELS = 100_000_000
_TABLE_FORMATS = {"csv": "csv", "dat": "geoeas", "xlsx": "xlsx"}

Writer = Callable[[Path], None]


def extensions(item: JobObject) -> list[str]:
    """The formats that an object can be written in, its most usual one first."""
    own = ["toml"] if isinstance(item, StoredModel) else []
    if item.grid is not None:
        own = ["grd"]
    return [*own, *_TABLE_FORMATS, *PICTURE_FORMATS]


def export(step: steps.Export, context: Context) -> Outcome:
    state = context.state
    item = state.get(state.record(step.what, "what").name, JobObject, "what")
    if state.is_out_of_date(step.what):
        context.notices.append(f"'{step.what}' is out of date: what it was made from has changed since.")
    path = export_path(state.folder, step.file)
    extension = path.suffix.lower().lstrip(".")
    if extension not in extensions(item):
        raise MultigeoError(
            f"'{step.what}' cannot be written as '{path.name}'.",
            f"End the file's name with one of: {listed([f'.{each}' for each in extensions(item)], 30)}.",
            "file",
        )
    if not isinstance(item, EstimateResult) and (step.column or step.level):
        raise MultigeoError("Only an estimate has columns and levels to pick.", "Leave them out.", "column")
    return Outcome(f"Export '{step.what}' to {path.name}", files={path: _writer(step, item, extension, context)})


def figure_of(item: JobObject, state: JobState, column: str | None = None, level: int | None = None) -> Figure:
    return item.figure(state, column, level) if isinstance(item, EstimateResult) else item.figure(state)


def _writer(step: steps.Export, item: JobObject, extension: str, context: Context) -> Writer:
    if extension in PICTURE_FORMATS:
        figure = figure_of(item, context.state, step.column, step.level)
        picture = Picture(extension, step.size or natural_size(figure), step.dpi)
        width, height = picture.pixels
        if width * height > MAX_PIXELS:
            raise MultigeoError(
                f"The picture would have {width:,} × {height:,} pixels; the limit is {MAX_PIXELS:,} in all.",
                "Lower its size or its resolution.",
                "dpi",
            )
        return lambda path: context.renderer(figure, path, picture)
    if extension in _TABLE_FORMATS:
        table = item.table(context.state)
        return lambda path: context.notices.extend(write_table(table, path, _TABLE_FORMATS[extension]))
    if isinstance(item, StoredModel):
        text = toml_lines(to_table(definition_of(item.model)))

        def write_model(path: Path) -> None:
            path.write_text(text, encoding="utf-8", newline="\n")

        return write_model
    assert isinstance(item, EstimateResult) and item.grid is not None
    if item.levels > 1 and step.level is None:
        raise MultigeoError(
            f"A Surfer grid is flat, and '{step.what}' has {item.levels} levels.",
            f"Choose a 'level' from 1 (the lowest) to {item.levels}.",
            "level",
        )
    plan, values = item.grid.plan, item.grid.layer(item.column(step.column or "estimate"), item.level_index(step.level))
    return lambda path: write_text_grid(plan, values, path)
