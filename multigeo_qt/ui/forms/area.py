"""The fields that say where a step works: on a grid or at points, and within which mask."""

from typing import Any

from ... import steps
from ...core.grid import propose_grid
from ...job.estimating.targets import core_grid, on_grid
from ...job.objects import StoredPolygons
from .fields import Choice, FilePath, Flag
from .form import Form
from .grid_field import GridField


def add_area(form: Form, text: str, hull: bool = False, folded: bool = False) -> None:
    """`folded` puts the grid's numbers among the rare settings."""
    form.add("_where", text, Choice({"grid": "Grid nodes", "points": "Points from a file"}))

    def is_grid() -> bool:
        return bool(form.value("_where") == "grid")

    form.add("_on", "", GridField(lambda: propose_grid(form.state.dataset.outline)), rare=folded, when=is_grid)
    points, tip = (
        FilePath(lambda: form.controller.preferences.data_folder),
        "Its columns are named as in the job's table.",
    )
    form.add("_file", "File", points, tip=tip, when=lambda: not is_grid())
    within = Choice(lambda: {None: "No polygons"} | form.named(StoredPolygons))
    form.add("within", "Mask by", within, when=lambda: bool(form.state.names(StoredPolygons)))
    form.add("hull", "", Flag("Only inside the samples' convex hull", hull), when=is_grid)


def area_of(form: Form) -> steps.Targets:
    is_grid = form.value("_where") == "grid"
    return on_grid(form.value("_on")) if is_grid else steps.Targets(points=form.chosen_file("_file"))


def with_area(settings: dict[str, Any]) -> dict[str, Any]:
    """A step's settings, with its `on` spelt out for the fields."""
    on = settings.get("on")
    if not isinstance(on, steps.Targets):
        return settings
    grid = {"_on": core_grid(on.grid)} if on.grid else {}
    return settings | {"_where": "points" if on.points else "grid", "_file": on.points} | grid
