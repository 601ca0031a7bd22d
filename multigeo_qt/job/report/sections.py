"""What the report holds, in order."""

from collections.abc import Callable

import numpy as np

from ... import steps
from ...core.errors import MultigeoError, counted, listed
from ...formats.table import Table
from ...steps.modelling import ModelView, VariogramView
from ...steps.views import ViewStep
from ..context import Context
from ..objects import (
    Design,
    Distribution,
    EstimateResult,
    JobObject,
    ProbabilityCheck,
    Ranking,
    ResultMaps,
    StationRanking,
    StoredModel,
    StoredVariograms,
    Validation,
    View,
)
from ..objects.design import GAIN
from ..objects.estimate import DEVIATION
from ..state import JobState
from .methods import methods_of
from .page import Page

MOST_SUMMARIZED = 100


def write_sections(page: Page, context: Context) -> None:
    state, dataset = context.state, context.state.dataset
    page.heading("Data", 2)
    page.paragraph(
        f"The table has {counted(dataset.data.row_count, 'row')}, located by {listed(dataset.coordinates)}. "
        + dataset.credit
    )
    if variables := tuple(column.name for column in dataset.variables[:MOST_SUMMARIZED]):
        page.figure(View(steps.Summary(name="summary", variables=variables)).figure(state))

    def views(*kinds: type) -> list[str]:
        return [name for name in state.names(View) if isinstance(state.records[name].step, kinds)]

    models = state.names(StoredModel)
    drawn = {state.records[name].made_by.get("variograms") for name in models}
    variograms = [name for name in state.names(StoredVariograms) if name not in drawn]
    validations = [*state.names(Validation), *views(steps.CompareValidations), *state.names(Ranking)]
    decisions = [
        name for kind in (ResultMaps, Distribution, ProbabilityCheck, StationRanking) for name in state.names(kind)
    ]
    decisions.sort(key=list(state.records).index)
    sections: list[tuple[str, list[str], Callable[[Page, str, JobState], None]]] = [
        ("", views(ViewStep), _figure),
        ("Variograms and models", [*variograms, *views(VariogramView), *models], _figure),
        ("Regionalized PCA", views(ModelView) or [name for name in models if _has_factors(name, state)], _components),
        ("Validation", validations, _figure),
        ("Maps", [*state.names(EstimateResult), *views(steps.Map)], _figure),
        ("Risks and decisions", [*decisions, *views(steps.CheckSimulation)], _figure),
        ("Methods", [*state.names(EstimateResult), *decisions] or state.names(Validation) or models, _methods),
    ]
    done, total = 0, sum(len(names) for _, names, _ in sections)
    for title, names, write in sections:
        if title and names:
            page.heading(title, 2)
        for name in names:
            page.heading(name)
            if state.is_out_of_date(name):
                page.paragraph("Out of date: what this was made from has changed since.")
                context.notices.append(f"'{name}' is out of date, and the report says so.")
            try:
                write(page, name, state)
            except MultigeoError as error:
                page.paragraph(f"This cannot be shown. {error.cause}")
                context.notices.append(f"'{name}' is not in the report. {error.cause}")
            context.progress(0.9 * (done := done + 1) / total)


def _figure(page: Page, name: str, state: JobState) -> None:
    item = state.get(name, JobObject)
    page.figure(item.figure(state))
    if isinstance(item, StoredModel):
        columns = item.table(state).columns
        page.table(Table(tuple(column for column in columns if np.any(column.known))))
    elif isinstance(item, Ranking) and not item.is_of_models:
        page.figure(item.figure(state, "table"))
    elif isinstance(item, Design):
        page.figure(item.figure(state, GAIN))
        page.table(item.table(state))
    elif isinstance(item, EstimateResult):
        for column in item.column_titles():
            if column not in ("estimate", "variance", DEVIATION):
                page.figure(item.figure(state, column))


def _has_factors(name: str, state: JobState) -> bool:
    try:
        model = state.get(name, StoredModel).model
    except MultigeoError:
        return False  # its own section says what is wrong
    return model.is_linear and len(model.variables) > 1


def _components(page: Page, name: str, state: JobState) -> None:
    if name in state.names(View):
        _figure(page, name, state)
        return
    model = state.get(name, StoredModel).model
    page.figure(View(steps.StructuralCorrelations(name=name, model=name)).figure(state))
    for k in range(len(model.shapes)):
        if model.has_variance(k).any():
            page.figure(View(steps.RegionalizedPca(name=name, model=name, structure=k)).figure(state))


def _methods(page: Page, name: str, state: JobState) -> None:
    for paragraph in methods_of(name, state):
        page.paragraph(paragraph)
