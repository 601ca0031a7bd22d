"""NEW VARIABLE: columns computed from the others, from grids and from the sampling pattern."""

from typing import Any

import numpy as np

from ...core.formula import quoted
from ...job.charts.base import categories
from ...job.objects import MapObject, StoredPolygons
from ..controller import Controller
from ..forms.defaults import category_column, thinned_values, variable_in_hand
from ..forms.fields import Choice, Flag, Number, Text, Ticks
from ..forms.form import Form
from ..forms.formula_field import FormulaField
from .exporting import grid_names

MOST_CATEGORIES = 200
_TRANSFORMS = {
    "log": "Natural logarithm",
    "log10": "Logarithm, base 10",
    "box_cox": "Box-Cox",
    "standardize": "Standardize",
    "normal_scores": "Normal scores",
    "clr": "Centred log-ratios",
    "alr": "Log-ratios to the last",
    "ilr": "Isometric log-ratios",
}


class _VariableForm(Form):
    manual = "new-variable"
    run_label = "Add to the table"
    live = True


class FormulaForm(_VariableForm):
    title = "Function of variables"
    intro = "Such as ln(Cd), Cd / Zn, or if(Rock = 1, Ni, missing)."
    makes = "new_variable"

    def build(self) -> None:
        first = variable_in_hand(self.state, self.subject)
        self.add("formula", "Formula", FormulaField(self.columns, f"ln({quoted(first)})" if first else "1"), wide=True)
        self.add_subset()
        self.add_name(lambda: "New variable")
        self.add("unit", "Unit", Text())


class IndicatorForm(_VariableForm):
    title = "Indicator"
    intro = "1 where a condition holds, 0 where it does not, and missing where that is unknown."
    makes = "indicator"

    def build(self) -> None:
        self.add("_kind", "1 where", Choice(self._kinds))
        self.add(
            "variable", "Variable", Choice(self._columns, self._first_column), when=lambda: not self._is("polygons")
        )
        self.add("above", "Above", Number(self._median, "no bound"), when=lambda: self._is("bounds"))
        self.add("up_to", "Up to", Number(placeholder="no bound"), tip="Included.", when=lambda: self._is("bounds"))
        ticks = Ticks(self._categories, lambda: self._categories()[:1])
        self.add("categories", "Categories", ticks, wide=True, when=lambda: self._is("categories"))
        self.add_object("polygons", "Polygons", StoredPolygons, when=lambda: self._is("polygons"))
        self.add_subset()
        self.add_name(lambda: f"{self.value('polygons' if self._is('polygons') else 'variable')} indicator")

    def take(self, settings: dict[str, object]) -> None:
        self.fields["_kind"].set_value(next((key for key in ("polygons", "categories") if settings.get(key)), "bounds"))
        self.refresh()
        super().take(settings)

    def _kinds(self) -> dict[str, str]:
        kinds = {"bounds": "A value is within bounds", "categories": "It is in some categories"}
        return kinds | ({"polygons": "Polygons keep the sample"} if self.state.names(StoredPolygons) else {})

    def _is(self, kind: str) -> bool:
        return bool(self.value("_kind") == kind)

    def _columns(self) -> dict[str | None, str]:
        return self.columns() if self._is("categories") else self.variables()

    def _first_column(self) -> str | None:
        by_category = category_column(self.state.dataset) if self._is("categories") else None
        return by_category or variable_in_hand(self.state, self.subject)

    def _median(self) -> float | None:
        if not self._is("bounds") or self.value("variable") is None:
            return None
        column = self.state.dataset.data[self.value("variable")]
        return float(f"{np.median(thinned_values(column)):.3g}") if column.known.any() else None

    def _categories(self) -> list[str]:
        if not self._is("categories") or self.value("variable") is None:
            return []
        return categories(self.state.dataset.data[self.value("variable")])[0][:MOST_CATEGORIES]


class ExtractForm(_VariableForm):
    title = "Values from a grid"
    intro = "The value of a grid or an estimate at each sample."
    makes = "extract"

    @classmethod
    def lacks(cls, controller: Controller) -> str:
        return super().lacks(controller) or ("" if grid_names(controller) else "Import a grid first (FILE menu).")

    def build(self) -> None:
        self.add("grid", "Grid", Choice(lambda: grid_names(self.controller), lambda: self.subject))
        self.add("column", "Column", Choice(self._columns), when=lambda: len(self._columns()) > 1)
        self.add("method", "Take", Choice({"bilinear": "Bilinear interpolation", "nearest": "The nearest node"}))
        self.add_subset()
        self.add_name(lambda: f"{self.value('grid')} values")

    def _columns(self) -> list[str]:
        return list(self.state.get(self.value("grid"), MapObject).columns)


class TransformForm(_VariableForm):
    title = "Transform"
    intro = "Each ticked variable gives a new one. Log-ratios take them as the parts of one whole."
    makes = "transform"

    def build(self) -> None:
        first = [variable_in_hand(self.state, self.subject)]
        self.add("variables", "Variables", Ticks(self.variables, lambda: first), wide=True)
        self.add("kind", "Transform", Choice(_TRANSFORMS))
        self.add("power", "Power", Number(placeholder="the likeliest"), when=lambda: self.value("kind") == "box_cox")
        tip = "Added first, so that zeros have a logarithm."
        self.add(
            "shift",
            "Shift",
            Number(placeholder="0"),
            tip=tip,
            when=lambda: self.value("kind") in ("log", "log10", "box_cox"),
        )
        tip = "With many equal values, such as zeros, estimates that are transformed back need this."
        self.add(
            "break_ties", "", Flag("Break ties at random"), tip=tip, when=lambda: self.value("kind") == "normal_scores"
        )
        self.add_subset()
        self.add_weights(lambda: self.value("kind") in ("standardize", "normal_scores"))

    def take(self, settings: dict[str, Any]) -> None:
        if isinstance(powers := settings.get("power"), dict):
            settings = settings | {"power": next(iter(powers.values())) if len(powers) == 1 else None}
        super().take(settings)


class DeclusterForm(_VariableForm):
    title = "Declustering weights"
    intro = "Samples in dense clusters get less weight. The weights become a column, which statistics can then use."
    manual = "statistics"
    makes = "decluster"

    def build(self) -> None:
        self.add("method", "By", Choice({"cell": "Cells", "polygon": "Polygons of influence"}))
        self.add("cell", "Cell size", Number(placeholder="automatic"), when=lambda: self.value("method") == "cell")
        outlines = Choice(lambda: {None: "Around the samples"} | self.named(StoredPolygons))
        self.add("polygons", "Boundary", outlines, when=lambda: self.value("method") == "polygon")
        first = variable_in_hand(self.state, self.subject)
        self.add("variable", "Samples of", Choice(lambda: {None: "Any variable"} | self.variables(), lambda: first))
        self.add_subset()
        self.add_name(lambda: f"{self.value('variable') or 'Sample'} weights")
