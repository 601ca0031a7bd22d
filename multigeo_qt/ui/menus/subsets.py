"""STATISTICS: selecting samples, and keeping selections as subsets."""

from collections.abc import Callable
from typing import Any

from ...core.errors import MultigeoError
from ...core.tiles import Progress
from ...job.actions.objects import rows_text
from ...job.objects import StoredPolygons, StoredSubset
from ..controller import Controller
from ..forms.defaults import example_condition
from ..forms.fields import Choice, Flag, Ticks
from ..forms.form import Form, Preview
from ..forms.formula_field import FormulaField

_NO_POLYGONS = StoredPolygons, "Import polygons (FILE menu), or draw one on a map, first."


class _SubsetForm(Form):
    """Its preview is the selection itself, seen in whatever figures are on view."""

    manual = "statistics"
    run_label = "Keep as a subset"
    makes = "subset"
    selects = True

    def build(self) -> None:
        self.add_choice()
        self.add("complement", "", Flag("The other samples instead"))
        self.add_name(lambda: "Subset")

    def add_choice(self) -> None:
        raise NotImplementedError

    def preview(self) -> Callable[[Progress], Preview] | None:
        job, chosen, name = self.controller.job, self.steps(), self.value("name")
        assert job is not None

        def work(progress: Progress) -> Preview:
            state, notices = job.preview(chosen, progress)
            return Preview(notices=tuple(notices), selection=state.members(name))

        return work


class SaveSelectionForm(_SubsetForm):
    title = "Save the selection as a subset"
    intro = "Every tool can then work on these samples alone."

    @classmethod
    def lacks(cls, controller: Controller) -> str:
        return super().lacks(controller) or ("" if controller.selection.count else "Select samples in a figure first.")

    def add_choice(self) -> None:
        self.add_note(lambda: f"{self.controller.selection.count:,} samples are selected.")
        self.controller.selection.changed.connect(self.refresh)

    def preview(self) -> None:
        return None

    def keys(self) -> dict[str, Any]:
        if (members := self.controller.selection.members) is None:
            raise MultigeoError("No sample is selected.", "Select some in a figure or in the table.")
        return {**self.values(), "rows": rows_text(members)}


class SelectByFormulaForm(_SubsetForm):
    title = "Select by formula"
    intro = "The samples where a condition holds are selected as you type."

    def add_choice(self) -> None:
        field = FormulaField(self.columns, example_condition(self.state, self.subject))
        self.add("formula", "Condition", field, wide=True)


class SelectByPolygonsForm(_SubsetForm):
    title = "Select by polygons"
    intro = "The samples on the kept side of some polygons."
    needs = _NO_POLYGONS

    def add_choice(self) -> None:
        self.add_object("polygons", "Polygons", StoredPolygons)


class CombineSubsetsForm(_SubsetForm):
    title = "Combine subsets"
    intro = "Tick one subset to select its samples, or several to combine them."
    needs = StoredSubset, "Save a subset first (STATISTICS menu)."

    def add_choice(self) -> None:
        first = [self.latest(StoredSubset)]
        self.add("subsets", "Subsets", Ticks(lambda: self.state.names(StoredSubset), lambda: first), wide=True)
        ways = {"union": "Any of them", "intersection": "All of them", "difference": "The first only"}
        self.add("combine", "Samples in", Choice(ways), when=lambda: len(self.value("subsets")) > 1)


class KeepSideForm(Form):
    title = "Kept side of polygons"
    intro = "Selections, indicators and masks take the samples or nodes on the kept side, which is shaded."
    manual = "file"
    run_label = "Keep this side"
    makes = "keep_side"
    live = True
    closes = True
    needs = _NO_POLYGONS

    def build(self) -> None:
        self.add_object("polygons", "Polygons", StoredPolygons)
        self.add("keep", "Keep the", Choice({"inside": "Inside", "outside": "Outside"}, self._other_side))

    def _other_side(self) -> str:
        return "outside" if self.state.get(self.value("polygons"), StoredPolygons).keep == "inside" else "inside"
