"""Steps that bring in the table and look at it."""

from dataclasses import replace
from pathlib import Path

from ... import steps
from ...core.errors import counted
from ...formats.tables import Layout, Reading, Samples, find_column, prepare_samples, read_table
from ..context import Context, Outcome
from ..objects import Dataset, View
from ..state import DATA


def layout_of(step: steps.ImportTable) -> Layout:
    return Layout(
        encoding=step.encoding,
        separator=step.separator,
        decimal=step.decimal,
        sheet=step.sheet,
        header_row=step.header_row,
    )


def samples_of(step: steps.ImportTable, reading: Reading) -> Samples:
    samples = prepare_samples(reading, x=step.x, y=step.y, z=step.z, missing=step.missing, below_limit=step.below_limit)
    units = {find_column(samples.table, name, "units").name: unit for name, unit in (step.units or {}).items()}
    columns = tuple(replace(column, unit=units.get(column.name, column.unit)) for column in samples.table.columns)
    return replace(samples, table=replace(samples.table, columns=columns))


def import_table(step: steps.ImportTable, context: Context) -> Outcome:
    path = Path(step.file)
    samples = samples_of(step, read_table(path, layout_of(step)))
    context.notices += samples.notices
    summary = f"Import {counted(samples.table.row_count, 'row')} from {path.name}"
    return Outcome(summary, {DATA: Dataset(samples.table, samples.coordinates, step.credit)})


def make_view(step: steps.SampleMap | steps.Histogram, context: Context) -> Outcome:
    view = View(step)
    return Outcome(f"Draw: {view.figure(context.state).title}", {step.name: view})
