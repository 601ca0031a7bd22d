"""What each step does: a function from the step and the job to an outcome."""

from collections.abc import Callable
from typing import Any

from ... import steps
from ...core import formula
from ...core.errors import MultigeoError
from ..automatic import auto_estimate
from ..charts import VIEW_STEPS
from ..context import Context, Outcome
from ..objects import Dataset, DerivedVariable
from ..report import report
from ..state import DATA, JobState
from . import (
    design,
    editing,
    estimation,
    export,
    importing,
    model_edits,
    modelling,
    objects,
    probabilities,
    ranking,
    risk,
    simulation,
    validation,
    variables,
    weights,
)

_ACTIONS: dict[type[steps.Step], Callable[[Any, Context], Outcome]] = {
    steps.ImportTable: importing.import_table,
    steps.JoinTable: importing.join_table,
    steps.ImportGrid: importing.import_grid,
    steps.ImportPolygons: importing.import_polygons,
    steps.DefinePolygon: importing.define_polygon,
    steps.KeepSide: importing.keep_side,
    steps.SetValue: editing.set_value,
    steps.RenameVariable: editing.rename_variable,
    steps.DeleteVariable: editing.delete_variable,
    steps.SetCoordinates: editing.set_coordinates,
    steps.Project: editing.project,
    steps.WidenTable: editing.widen_table,
    steps.Rename: objects.rename,
    steps.Duplicate: objects.duplicate,
    steps.Delete: objects.delete,
    steps.Subset: objects.subset,
    **dict.fromkeys(VIEW_STEPS, objects.make_view),
    steps.NewVariable: variables.new_variable,
    steps.Indicator: variables.indicator,
    steps.Extract: variables.extract,
    steps.Transform: variables.transform,
    steps.Decluster: variables.decluster,
    steps.Variograms: modelling.variograms,
    steps.DefineModel: modelling.define_model,
    steps.FitModel: modelling.fit_model,
    steps.AdjustModel: model_edits.adjust_model,
    steps.AddStructure: model_edits.add_structure,
    steps.RemoveStructure: model_edits.remove_structure,
    steps.Lock: model_edits.lock,
    steps.WeighClass: model_edits.weigh_class,
    steps.RefitModel: model_edits.refit_model,
    steps.Estimate: estimation.estimate,
    steps.KrigingWeights: weights.kriging_weights,
    steps.AddColumn: estimation.add_column,
    steps.CrossValidate: validation.cross_validate,
    steps.RankVariables: ranking.rank_variables,
    steps.CompareModels: ranking.compare_models,
    steps.Adopt: ranking.adopt,
    steps.AutoEstimate: auto_estimate,
    steps.Simulate: simulation.simulate,
    steps.SummarizeSimulation: risk.summarize_simulation,
    steps.ExceedanceMap: risk.exceedance_map,
    steps.AreaAbove: risk.area_above,
    steps.PolygonMeans: risk.polygon_means,
    steps.ProbabilityMap: probabilities.probability_map,
    steps.CrossValidateProbabilities: probabilities.cross_validate_probabilities,
    steps.ProposeSites: design.propose_sites,
    steps.MoveSite: design.move_site,
    steps.RankStations: design.rank_stations,
    steps.WriteReport: report,
    steps.Export: export.export,
    steps.ExportJob: export.export_job,
}


def run(step: steps.Step, context: Context) -> Outcome:
    if not context.state.has_data and not isinstance(step, steps.ImportTable):
        raise MultigeoError("The job has no data yet.", "Import a table first.")
    step = _on_the_column(step, context.state)
    outcome = _ACTIONS[type(step)](step, context)
    for name, made in outcome.made.items():
        earlier = context.state.records.get(name)
        holder = Dataset.kind if name == DATA else earlier.kind if earlier else made.kind
        if holder != made.kind:
            raise MultigeoError(f"The name '{name}' belongs to the job's {holder}.", "Choose another name.", "name")
    return outcome


def _on_the_column(step: steps.Step, state: JobState) -> steps.Step:
    """A computed variable is an object and a column, so what is done to the one is done to the other."""
    if not isinstance(step, steps.Rename | steps.Duplicate | steps.Delete):
        return step
    if step.what not in state.names(DerivedVariable) or step.what not in state.dataset.data.names:
        return step
    if isinstance(step, steps.Duplicate):
        unit = state.dataset.data[step.what].unit
        return steps.NewVariable(name=step.name, formula=formula.quoted(step.what), unit=unit)
    if isinstance(step, steps.Rename):
        return steps.RenameVariable(variable=step.what, to=step.to)
    return steps.DeleteVariable(variable=step.what)
