"""Steps that estimate and cross-validate."""

from pathlib import Path

import numpy as np

from ... import steps
from ...core import kriging
from ...core.arrays import Floats
from ...core.errors import MultigeoError, counted, listed, suggest
from ...core.grid import Grid, propose_grid
from ...core.model import Model
from ...core.sites import Sites
from ...formats.tables import find_column, prepare_samples, read_table
from ..context import Context, Outcome, Samples, named_rows
from ..objects import EstimateResult, StoredModel, Validation
from ..objects.dataset import coordinates_of
from ..objects.estimate import Caption

_BLANK_REASONS = {
    kriging.Blank.NO_PRIMARY: "no value of {target} lies within the radius. A longer radius would fill them",
    kriging.Blank.SINGULAR: "their systems are singular. A small nugget would fill them",
}


def estimate(step: steps.Estimate, context: Context) -> Outcome:
    model, samples, sites = _problem(step, context)
    targets = _targets(step, samples, context)
    neighbourhood = kriging.Neighbourhood(step.neighbours, step.radius)
    if isinstance(targets, Grid):
        found = kriging.estimate(model, sites, targets, neighbourhood, context.progress)
    else:
        placed = np.flatnonzero(np.isfinite(targets).all(axis=1))
        found = kriging.Estimates.empty(len(targets))
        found.put(placed, kriging.estimate(model, sites, targets[placed], neighbourhood, context.progress))
    _explain_blanks(found, "target", model, context)
    caption = _caption(_method(model), samples, context)
    columns = {"estimate": found.estimate, "variance": found.variance}
    result = EstimateResult(targets, columns, caption, samples.points[np.isfinite(samples.values[:, 0])])
    where = counted(len(targets), "node" if isinstance(targets, Grid) else "point")
    return Outcome(f"{caption.title}, at {where}", {step.name: result})


def cross_validate(step: steps.CrossValidate, context: Context) -> Outcome:
    model, samples, sites = _problem(step, context)
    neighbourhood = kriging.Neighbourhood(step.neighbours, step.radius)
    found = kriging.cross_validate(model, sites, neighbourhood, step.leave_out == "sample", context.progress)
    _explain_blanks(found, "sample", model, context)
    if not np.isfinite(found.estimate).any():
        raise MultigeoError("No sample has a neighbour within the radius.", "Use a longer radius.", "radius")
    measured = np.isfinite(samples.values[:, 0])
    site = sites.site_of_sample[measured]
    method = _method(model)
    caption = _caption(f"Cross-validation: {method[0].lower()}{method[1:]}", samples, context)
    result = Validation(
        caption,
        samples.rows[measured],
        samples.points[measured],
        samples.values[measured, 0],
        found.estimate[site],
        found.variance[site],
    )
    return Outcome(caption.title, {step.name: result})


def _problem(step: steps.Estimate | steps.CrossValidate, context: Context) -> tuple[Model, Samples, Sites]:
    """The model and the data of the variables in use, the target first."""
    model = context.get(step.model, StoredModel, "model").model

    def in_model(name: str, key: str) -> str:
        name = context.state.dataset.variable(name, key).name
        if name not in model.variables:
            raise MultigeoError(f"{name} is not in the model '{step.model}'.", suggest(name, model.variables), key)
        return name

    target = in_model(step.target, "target")
    secondary = model.variables if step.secondary is None else [in_model(name, "secondary") for name in step.secondary]
    samples = context.samples(list(dict.fromkeys([target, *secondary])), "target", step.subset)
    sites = Sites.gather(samples.points, samples.values)
    if len(sites.averaged):
        context.notices.append(f"Samples at the same place were averaged: {named_rows(samples.rows[sites.averaged])}.")
    return model.select(samples.names), samples, sites


def _targets(step: steps.Estimate, samples: Samples, context: Context) -> Grid | Floats:
    dataset = context.state.dataset
    if step.on is None:
        return propose_grid(samples.points)
    if not isinstance(step.on, steps.Targets):
        return dataset.points
    if step.on.grid is not None and step.on.points is None:
        grid = Grid(step.on.grid.origin, step.on.grid.step, step.on.grid.count)
        if len(grid.count) != dataset.dimensions:
            raise MultigeoError(
                f"The grid has {len(grid.count)} axes, and the samples have {dataset.dimensions}.",
                f"Give origin, step and count {dataset.dimensions} numbers each.",
                "on",
            )
        return grid
    if step.on.points is None or step.on.grid is not None:
        raise MultigeoError("'on' must name one set of targets.", "Give it either 'grid' or 'points'.", "on")
    path = Path(step.on.points)
    try:
        reading = read_table(path)
        names = tuple(find_column(reading.table, name, "on").name for name in dataset.coordinates)
        axes = dict(zip("xyz", (*names, "", ""), strict=False))
        table = prepare_samples(reading, x=axes["x"], y=axes["y"], z=axes["z"], below_limit="missing").table
    except MultigeoError as error:
        remedy = f"{error.remedy} The points need the columns {listed(dataset.coordinates)}."
        raise MultigeoError(f"In {path.name}: {error.cause}", remedy, "on") from error
    points = coordinates_of(table, names)
    if len(unplaced := np.flatnonzero(~np.isfinite(points).all(axis=1))):
        context.notices.append(f"Left blank for want of coordinates in {path.name}: {named_rows(unplaced)}.")
    return points


def _method(model: Model) -> str:
    target, *secondary = (" ".join(name.split()) for name in model.variables)
    if secondary:
        return f"Ordinary cokriging of {target} with {listed(secondary, 8)}"
    return f"Ordinary kriging of {target}"


def _caption(title: str, samples: Samples, context: Context) -> Caption:
    return Caption(title, samples.columns[0].name, samples.columns[0].unit, context.state.dataset.axis_labels)


def _explain_blanks(found: kriging.Estimates, noun: str, model: Model, context: Context) -> None:
    for blank, reason in _BLANK_REASONS.items():
        if count := int((found.blank == blank).sum()):
            context.notices.append(f"{counted(count, noun)} left blank: {reason.format(target=model.variables[0])}.")
