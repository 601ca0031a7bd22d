"""Steps that rename, copy and delete objects, and those that make figures and subsets."""

import re
from functools import reduce
from typing import Any

import msgspec
import numpy as np

from ... import steps
from ...core.arrays import Bools
from ...core.errors import MultigeoError, listed
from ..context import Context, Outcome
from ..history import Record
from ..objects import StoredPolygons, StoredSubset, View
from ..objects.dataset import COORDINATES, NUMBERING
from ..references import with_object_renamed
from ..state import DATA, object_reference


def renamed_record(record: Record, name: str) -> Record:
    made_by = record.made_by | ({"name": name} if "name" in record.made_by else {})
    return msgspec.structs.replace(record, name=name, made_by=made_by)


def rename(step: steps.Rename, context: Context) -> Outcome:
    old, new = _movable(step.what, context).name, _unused(step.to, "to", context)
    records = []
    for record in context.state.records.values():
        inputs = {object_reference(new) if k == object_reference(old) else k: v for k, v in record.inputs.items()}
        rewritten = msgspec.structs.replace(
            record, inputs=inputs, made_by=with_object_renamed(record.made_by, old, new)
        )
        if record.name == old or rewritten != record:
            records.append(renamed_record(rewritten, new) if record.name == old else rewritten)
    return Outcome(f"Rename '{old}' to '{new}'", records=tuple(records), removed=(old,))


def duplicate(step: steps.Duplicate, context: Context) -> Outcome:
    copy = renamed_record(_movable(step.what, context), _unused(step.name, "name", context))
    return Outcome(f"Duplicate '{step.what}' as '{step.name}'", records=(copy,))


def delete(step: steps.Delete, context: Context) -> Outcome:
    name = _movable(step.what, context).name
    if users := context.state.users(name):
        context.notices.append(f"These used '{name}', and cannot be made again without it: {listed(users)}.")
    return Outcome(f"Delete '{name}'", removed=(name,))


def make_view(step: Any, context: Context) -> Outcome:
    """Of any step that `charts` can draw."""
    view = View(step)
    return Outcome(view.figure(context.state).title, {step.name: view})


def subset(step: steps.Subset, context: Context) -> Outcome:
    members = chosen_rows(step, context)
    if not members.any():
        raise MultigeoError("No sample is in this subset.", "Widen the choice.")
    earlier = context.state.records.get(step.name)
    if step.rows is not None and earlier and earlier.inputs.get(NUMBERING) != context.state.dataset.numbering:
        context.notices.append(
            "These row numbers are now taken in another table: check that they mean the same samples."
        )
    stored = StoredSubset(np.flatnonzero(members), context.state.dataset.numbering)
    return Outcome(f"Subset '{step.name}': {members.sum():,} of {len(members):,} samples", {step.name: stored})


def chosen_rows(step: steps.Subset, context: Context) -> Bools:
    dataset = context.state.dataset
    if sum(way is not None for way in (step.rows, step.formula, step.polygons, step.subsets)) != 1:
        raise MultigeoError(
            "A subset is chosen in one way.", "Give one of 'rows', 'formula', 'polygons' and 'subsets'."
        )
    context.depend_on(NUMBERING)
    if step.rows is not None:
        members = _listed_rows(step.rows, dataset.data.row_count)
    elif step.formula is not None:
        found = context.formula(step.formula)
        unknown = np.isnan(found.values)
        if not np.isin(found.values[~unknown], (0, 1)).all():
            raise MultigeoError("This formula gives numbers, not yes or no.", "Compare, as in Cd > 0.8.", "formula")
        if unknown.any():
            side = "in" if step.complement else "not in"
            context.notices.append(f"{unknown.sum():,} samples where the formula has no value are {side} the subset.")
        members = found.values == 1
    elif step.polygons is not None:
        context.depend_on(COORDINATES)
        members = context.get(step.polygons, StoredPolygons, "polygons").keeps(dataset.points)
    else:
        if step.name in (step.subsets or ()):
            raise MultigeoError("A subset cannot be made from itself.", "Give the new one another name.", "name")
        parts = [context.members(name, "subsets") for name in step.subsets or ()]
        combine = {"union": np.logical_or, "intersection": np.logical_and, "difference": np.greater}[step.combine]
        members = reduce(lambda first, second: np.asarray(combine(first, second)), parts)
    return ~members if step.complement else members


def rows_text(members: Bools) -> str:
    """Such as '1-5 8 10-12': the form in which a selection is kept in a step."""
    edges = np.flatnonzero(np.diff(members, prepend=False, append=False)).reshape(-1, 2).tolist()
    return " ".join(f"{start + 1}-{stop}" if stop > start + 1 else str(stop) for start, stop in edges)


def _listed_rows(rows: str | tuple[int, ...], count: int) -> Bools:
    steps_up = np.zeros(count + 1, dtype=np.intp)
    for item in re.sub(r"\s*[-–]\s*", "-", rows).replace(",", " ").split() if isinstance(rows, str) else map(str, rows):
        found = re.fullmatch(r"([0-9]{1,12})(?:-([0-9]{1,12}))?", item)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= count:
            raise MultigeoError(
                f"'{item}' is not among the table's rows.", f"Give rows from 1 to {count}, as in 1-5 8 10-12.", "rows"
            )
        steps_up[int(found[1]) - 1] += 1
        steps_up[int(found[2] or found[1])] -= 1
    return np.cumsum(steps_up[:-1]) > 0


def _movable(name: str, context: Context) -> Record:
    record = context.state.record(name, "what")
    if name == DATA:
        raise MultigeoError("A job has one table, always called 'data'.", "Change its variables instead.", "what")
    return record


def _unused(name: str, key: str, context: Context) -> str:
    if name in context.state.records:
        raise MultigeoError(f"The name '{name}' is in use.", "Choose another.", key)
    return name
