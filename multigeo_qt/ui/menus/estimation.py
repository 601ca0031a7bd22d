"""ESTIMATE and CROSS-VALIDATION, which share the choice of an estimator."""

from typing import Any

import numpy as np

from ... import steps
from ...core.errors import MultigeoError
from ...core.grid import Grid, propose_grid
from ...job.objects import StoredModel
from ...job.parsing import checked
from ..forms.defaults import variable_in_hand
from ..forms.fields import Choice, FilePath, Number, Ticks
from ..forms.form import Form
from ..forms.grid_field import GridField
from ..widgets import one_line

# Up to this many values, using all the data is quick, and gives a map without seams.
QUICK_ALL_DATA = 2000


class _EstimatorForm(Form):
    needs = StoredModel, "Fit a model first (COREGIONALIZATION menu)."

    def add_estimator(self) -> None:
        self.add_object("model", "Model", StoredModel)
        self.add("target", "Variable", Choice(self._modelled, lambda: variable_in_hand(self.state, self.subject)))
        others = Ticks(self._others, self._others, most_rows=4)
        tip = "Tick none for kriging."
        self.add("secondary", "Secondary variables", others, tip=tip, wide=True, when=lambda: bool(self._others()))
        self.add_subset()
        kinds = Choice({False: "All data", True: "Moving"}, lambda: self._value_count() > QUICK_ALL_DATA)
        self.add("_neighbours", "Neighbourhood", kinds)
        count = Number(lambda: 16 if self.value("secondary") else 32, "no limit", whole=True)
        self.add("neighbours", "Neighbours", count, tip="The nearest so many of each variable.", when=self._is_moving)
        self.add("radius", "Radius", Number(placeholder="no limit"), when=self._is_moving)
        earlier = self.state.records[self.subject].step if self.subject in self.state.records else None
        if isinstance(earlier, steps.Estimate | steps.CrossValidate):
            self._take_estimator(earlier)

    def method(self) -> str:
        return "cokriging" if self.value("secondary") else "kriging"

    def fill(self, step: Any) -> None:
        self._take_estimator(step)
        super().fill(step)

    def _take_estimator(self, step: steps.Estimate | steps.CrossValidate) -> None:
        moving = step.neighbours is not None or step.radius is not None
        self.fields["_neighbours"].set_value(moving)
        for key in ("model", "target", "secondary", *(("neighbours", "radius") if moving else ())):
            self.fields[key].set_value(getattr(step, key))

    def _modelled(self) -> list[str]:
        try:
            return list(self.state.get(self.value("model"), StoredModel).model.variables)
        except MultigeoError:
            return []  # Run says what is wrong with the model

    def _others(self) -> list[str]:
        return [name for name in self._modelled() if name != self.value("target")]

    def _is_moving(self) -> bool:
        return bool(self.value("_neighbours"))

    def _value_count(self) -> int:
        data = self.state.dataset.data
        names = [name for name in (self.value("target"), *self.value("secondary")) if name in data.names]
        return sum(int(np.isfinite(data[name].values).sum()) for name in names if data[name].is_numeric)


class EstimateForm(_EstimatorForm):
    title = "Kriging and cokriging"
    intro = "Ordinary cokriging, or ordinary kriging when no secondary variable is ticked."
    manual = "estimate"
    run_label = "Estimate"
    makes = "estimate"

    def build(self) -> None:
        self.add_estimator()
        self.add(
            "_where",
            "Estimate on",
            Choice({"grid": "A grid", "points": "Points from a file", "samples": "The samples"}),
        )
        self.add("_on", "", GridField(self._proposed_grid), when=lambda: self.value("_where") == "grid")
        self.add_note(self._grid_size)
        points = FilePath(lambda: self.controller.preferences.data_folder)
        tip = "A table whose coordinate columns are named as in the job's."
        self.add("_points", "Points", points, tip=tip, when=lambda: self.value("_where") == "points")
        self.add_name(lambda: f"{one_line(self.value('target') or '')} {self.method()}")

    def steps(self) -> list[steps.Step]:
        on: Any = self.value("_where")
        if on == "grid":
            grid = self.value("_on")
            on = {"grid": {"origin": grid.origin, "step": grid.step, "count": grid.count}}
        elif on == "points":
            if not self.value("_points"):
                raise MultigeoError("No file of points is chosen.", "Browse to one.", "points")
            on = {"points": self.value("_points")}
        return [checked({"do": "estimate", **self.values(), "on": on})]

    def fill(self, step: Any) -> None:
        on = step.on
        self.fields["_where"].set_value(on if on == "samples" else "points" if on and on.points else "grid")
        if isinstance(on, steps.Targets):
            self.fields["_points"].set_value(on.points)
            if on.grid is not None:
                self.fields["_on"].set_value(Grid(on.grid.origin, on.grid.step, on.grid.count))
        super().fill(step)

    def _proposed_grid(self) -> Grid:
        dataset = self.state.dataset
        return propose_grid(dataset.points[dataset.placed] if dataset.placed.any() else np.zeros((1, 2)))

    def _grid_size(self) -> str:
        if self.value("_where") != "grid":
            return ""
        grid = self.value("_on")
        return f"{' × '.join(map(str, grid.count))} = {len(grid):,} nodes"


class CrossValidateForm(_EstimatorForm):
    title = "Cross-validation"
    intro = "Each sample in turn is left out, and estimated from the others."
    manual = "cross-validation"
    run_label = "Cross-validate"
    makes = "cross_validate"

    def build(self) -> None:
        self.add_estimator()
        options = Choice({"value": "That value only", "sample": "The whole sample"})
        self.add("leave_out", "Leave out", options, when=lambda: bool(self.value("secondary")))
        self.add_note(self._meaning)
        self.add_name(lambda: f"{one_line(self.value('target') or '')} {self.method()} check")

    def _meaning(self) -> str:
        return {
            "value": "The secondary values at the site stay: a test for places where they are measured.",
            "sample": "No value at the site stays: a test for places where nothing is measured, as on a grid.",
            None: "",
        }[self.values("leave_out").get("leave_out")]
