"""Steps that compute variograms and make models."""

import itertools
from dataclasses import replace

import numpy as np

from ... import steps
from ...core import fit_model as fitting
from ...core.errors import MultigeoError, listed, suggest
from ...core.fit_sills import DEFAULT_WEIGHTS, SillFitter
from ...core.model import Model
from ...core.shapes import Shape
from ...core.sills import standardized
from ...core.variograms import (
    ExperimentalVariograms,
    LagClasses,
    compute_variograms,
    default_tolerance,
    propose_lags,
)
from ..context import Context, Outcome
from ..objects import StoredModel, StoredVariograms
from ..objects.model import build_model, shape_of
from .importing import DEGREES


def variograms(step: steps.Variograms, context: Context) -> Outcome:
    samples = context.samples(step.variables, "variables", step.subset)
    if context.state.dataset.is_in_degrees:
        context.notices.append(DEGREES)
    for name, values in zip(samples.names, samples.values.T, strict=True):
        if np.nanmin(values) == np.nanmax(values):
            raise MultigeoError(
                f"{name} has one and the same value at every sample, so it has no variogram.",
                "Leave it out.",
                "variables",
            )
    if not np.ptp(samples.points, axis=0).any():
        raise MultigeoError(
            "All the samples are at one place.", "Check which columns are the coordinates.", "variables"
        )
    if step.tolerance is not None and not step.angles:
        raise MultigeoError("A tolerance has no meaning without directions.", "Give 'angles' too.", "tolerance")
    lag, count = propose_lags(samples.points, step.lag, step.lags)
    classes = LagClasses(lag, count, step.angles, step.tolerance or default_tolerance(step.angles))
    found = compute_variograms(samples.names, samples.points, samples.values, classes, context.progress)
    if not found.pairs.any():
        raise MultigeoError(
            f"No pair of samples falls in any class: the classes reach only {classes.reach:g}.",
            "Use a longer lag, more lags or a wider tolerance.",
            "lag",
        )
    if unpaired := _unpaired(found):
        context.notices.append(f"No pair of sites has both of: {listed(unpaired)}. Those cross variograms are empty.")
    stored = StoredVariograms(found, context.state.dataset.distance_label)
    return Outcome(f"Variograms of {listed(samples.names, 5)}: {count} lags of {lag:g}", {step.name: stored})


def define_model(step: steps.DefineModel, context: Context) -> Outcome:
    names = tuple(column.name for column in context.variables(step.variables, "variables"))
    model = build_model(names, step.structures, step.repair)
    for k, structure in enumerate(step.structures):
        if (change := np.abs(standardized(model.sills[k] - np.array(structure.sills), model.scales)).max()) > 0:
            context.notices.append(
                f"The sills of {model.structure_name(k)} were replaced by the nearest valid ones, "
                f"which differ by up to {change:.2%} of the total sill."
            )
    for shape in model.shapes:
        shape.check_dimensions(context.state.dataset.dimensions)
    shown = None if step.variograms is None else context.state.get(step.variograms, StoredVariograms, "variograms")
    if shown is not None and shown.found.variables != names:
        raise MultigeoError(
            f"The variograms '{step.variograms}' are of {listed(shown.found.variables)}.",
            "List the same variables in the same order, or leave the variograms out.",
            "variograms",
        )
    return Outcome(f"Define a model: {describe(model)}", {step.name: StoredModel(model, shown, DEFAULT_WEIGHTS)})


def fit_model(step: steps.FitModel, context: Context) -> Outcome:
    stored = context.get(step.variograms, StoredVariograms, "variograms")
    found = stored.found
    for name, pairs in zip(found.variables, np.diagonal(found.pairs.sum(axis=(0, 1))), strict=True):
        if not pairs:
            raise MultigeoError(
                f"The variogram of {name} has no pairs.", f"Use longer lags, or leave {name} out.", "variograms"
            )
    fitter = SillFitter(found, step.weights)
    if step.structures is None:
        model = fitting.choose_model(fitter, context.progress)
    else:
        wanted = [_wanted_shape(structure, found.dimensions) for structure in step.structures]
        model = fitting.fit_model(fitter, wanted, context.progress)
    if unpaired := _unpaired(found):
        context.notices.append(f"The data say nothing of the cross sills of: {listed(unpaired)}. Check them.")
    return Outcome(f"Fit a model: {describe(model)}", {step.name: StoredModel(model, stored, step.weights)})


def adjust_model(step: steps.AdjustModel, context: Context) -> Outcome:
    stored = context.state.get(step.model, StoredModel, "model")
    model, k = adjusted(stored, step), step.structure
    if step.sill is None:
        summary = f"Set the range of {model.structure_name(k)} to {step.range:.4g}"
    else:
        i, j = _pair(model, step)
        pair = " × ".join(dict.fromkeys((model.variables[i], model.variables[j])))
        summary = f"Set the sill of {pair} in {model.structure_name(k)} to {model.sills[k, i, j]:.4g}"
        if not np.isclose(model.sills[k, i, j], step.sill, rtol=1e-9, atol=0):
            context.notices.append(
                f"The sill of {pair} stopped at {model.sills[k, i, j]:.6g}: past that, the model would not be valid."
            )
    return context.edit(summary, {step.model: replace(stored, model=model)})


def adjusted(stored: StoredModel, step: steps.AdjustModel) -> Model:
    """The model after the step. A drag shows this at every move, and applies the step on release."""
    model, k = stored.model, step.structure
    if k >= len(model.shapes):
        raise MultigeoError(
            f"The model has no structure {k}.", f"Choose one from 0 to {len(model.shapes) - 1}.", "structure"
        )
    if step.sill is not None and step.range is None:
        return model.with_sill(k, *_pair(model, step), step.sill, step.make_room)
    if step.range is None or step.sill is not None:
        raise MultigeoError("The step must change one thing.", "Give either 'range' or 'sill'.", "range")
    if model.shapes[k].is_nugget:
        raise MultigeoError("A nugget has no range.", "Choose another structure.", "structure")
    model = model.with_range(k, step.range)
    if not step.refit:
        return model
    if stored.fitter is None:
        raise MultigeoError("This model has no variograms to refit its sills to.", "Leave 'refit' out.", "refit")
    return stored.fitter.fit(model.shapes, tolerance=1e-5)


def describe(model: Model) -> str:
    return " + ".join(map(describe_shape, model.shapes))


def describe_shape(shape: Shape) -> str:
    return " ".join([shape.type, "/".join(f"{length:.4g}" for length in shape.ranges)]).strip()


def _pair(model: Model, step: steps.AdjustModel) -> tuple[int, int]:
    if step.between is None:
        raise MultigeoError("The step does not say which sill.", 'Add between = ["first", "second"].', "between")
    for name in step.between:
        if name not in model.variables:
            raise MultigeoError(f"The model has no variable '{name}'.", suggest(name, model.variables), "between")
    return model.variables.index(step.between[0]), model.variables.index(step.between[1])


def _wanted_shape(structure: steps.Structure, dimensions: int) -> Shape | fitting.FreeShape:
    if structure.sills is not None:
        raise MultigeoError("fit_model finds the sills itself.", "Remove 'sills', or use define_model.", "structures")
    if structure.type != "nugget" and not structure.ranges:
        if structure.angle:
            raise MultigeoError(
                "An angle has no meaning without a major and a minor range.", "Give 'ranges' too.", "structures"
            )
        return fitting.FreeShape(structure.type, structure.exponent)
    shape = shape_of(structure)
    shape.check_dimensions(dimensions)
    return shape


def _unpaired(found: ExperimentalVariograms) -> list[str]:
    pairs = found.pairs.sum(axis=(0, 1))
    together = itertools.combinations(enumerate(found.variables), 2)
    return [f"{first} and {second}" for (i, first), (j, second) in together if not pairs[i, j]]
