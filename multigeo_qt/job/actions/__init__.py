"""What each step does: a function from the step and the job to an outcome."""

from collections.abc import Callable
from typing import Any

from ... import steps
from ...core.errors import MultigeoError
from ..context import Context, Outcome
from ..objects import Dataset
from ..state import DATA
from . import data, estimation, export, modelling

_ACTIONS: dict[type[steps.Step], Callable[[Any, Context], Outcome]] = {
    steps.ImportTable: data.import_table,
    steps.SampleMap: data.make_view,
    steps.Histogram: data.make_view,
    steps.Variograms: modelling.variograms,
    steps.DefineModel: modelling.define_model,
    steps.FitModel: modelling.fit_model,
    steps.AdjustModel: modelling.adjust_model,
    steps.Estimate: estimation.estimate,
    steps.CrossValidate: estimation.cross_validate,
    steps.Export: export.export,
}


def run(step: steps.Step, context: Context) -> Outcome:
    outcome = _ACTIONS[type(step)](step, context)
    for name, made in outcome.made.items():
        earlier = context.state.records.get(name)
        holder = Dataset.kind if name == DATA else earlier.kind if earlier else made.kind
        if holder != made.kind:
            raise MultigeoError(f"The name '{name}' belongs to the job's {holder}.", "Choose another name.", "name")
    return outcome
