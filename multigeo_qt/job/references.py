"""The names of objects and columns inside steps. A key means the same in every step, so a list of keys finds them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..core import formula

_OBJECT_KEYS = {
    "model",
    "variograms",
    "subset",
    "subsets",
    "polygons",
    "outlines",
    "grid",
    "what",
    "within",
    "beside",
    "validations",
    "hold_out",
    "like",
    "areas",
    "grids",
}
_COLUMN_KEYS = {
    "variable",
    "variables",
    "target",
    "secondary",
    "against",
    "by",
    "size_by",
    "label_by",
    "weighted_by",
    "external_drift",
    "between",
    "error_variance",
    "known_at_targets",
}
# Tables whose own keys are columns.
_BY_COLUMN = {"means", "correlation", "error_variance", "neighbours", "grids", "combination", "power", "costs"}

StepTable = Mapping[str, Any]


def objects_named(step: StepTable) -> set[str]:
    return _named(step, _OBJECT_KEYS)


def columns_named(step: StepTable) -> set[str]:
    return _named(step, _COLUMN_KEYS)


def with_object_renamed(step: StepTable, old: str, new: str) -> dict[str, Any]:
    return _changed(step, _OBJECT_KEYS, lambda name: new if name == old else name)


def with_column_renamed(step: StepTable, columns: Sequence[str], old: str, new: str) -> dict[str, Any]:
    def is_old(name: str) -> bool:
        # A step may spell a column's name in another case.
        return name == old or (name not in columns and name.casefold().split() == old.casefold().split())

    changed = _changed(step, _COLUMN_KEYS, lambda name: new if is_old(name) else name)
    if changed.get("formula"):
        changed["formula"] = formula.renamed(changed["formula"], columns, old, new)
    return changed


def with_result_columns_renamed(step: StepTable, renamed: Mapping[str, Mapping[str, str]]) -> dict[str, Any]:
    """`renamed` holds the new names of some results' own columns, by result."""
    changed = dict(step)
    names = renamed.get(step.get("what") or step.get("grid", ""), {})
    for key, own in (("column", names), ("beside_column", renamed.get(step.get("beside", ""), {}))):
        if key in step:
            changed[key] = own.get(step[key], step[key])
    if "columns" in step:
        changed["columns"] = [names.get(name, name) for name in step["columns"]]
    if isinstance(step.get("above"), Mapping):
        changed["above"] = {names.get(name, name): limit for name, limit in step["above"].items()}
    return changed


def _named(step: StepTable, keys: set[str]) -> set[str]:
    found: set[str] = set()

    def note(name: str) -> str:
        found.add(name)
        return name

    _changed(step, keys, note)
    return found


def _changed(step: StepTable, keys: set[str], change: Callable[[str], str]) -> dict[str, Any]:
    changed = dict(step)
    for key in keys & set(step):
        value = step[key]
        if isinstance(value, str):
            changed[key] = change(value)
        elif isinstance(value, list | tuple):
            changed[key] = [change(item) for item in value]
        elif isinstance(value, Mapping):
            changed[key] = {name: change(item) if isinstance(item, str) else item for name, item in value.items()}
    if keys is _COLUMN_KEYS:
        for key in _BY_COLUMN & set(step):
            if isinstance(changed[key], Mapping):
                changed[key] = {change(name): item for name, item in changed[key].items()}
    elif isinstance(step.get("on"), Mapping):
        changed["on"] = _changed(step["on"], {"like", "areas"}, change)
    return changed
