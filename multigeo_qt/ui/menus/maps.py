"""ESTIMATE: maps of results, and the weights behind one estimate."""

from typing import Any

import numpy as np

from ...job.objects import EstimateResult, MapObject, Simulation, StoredPolygons
from ..controller import Controller
from ..forms.fields import Choice, Flag, Number, Numbers, Ticks
from ..forms.form import Form

_PALETTES = {
    None: "As suits the values",
    "viridis": "Viridis",
    "cividis": "Cividis",
    "magma": "Magma",
    "diverging": "Blue to red",
    "grey": "Grey",
}


class MapForm(Form):
    title = "Map of a result"
    intro = "With contours, outlines and a colour scale of your own."
    manual = "estimate"
    run_label = "Keep this map"
    makes = "map"
    live = True
    needs = MapObject, "Estimate something, or import a grid, first."
    compares = False

    def build(self) -> None:
        self.add_object("what", "Result", MapObject)
        self.add_realization()
        self.add("column", "Show", Choice(self._titles))
        others = [name for name in self.state.names(MapObject) if name != self.value("what")]
        others.sort(key=lambda name: self.state.records[name].kind == self.state.records[self.value("what")].kind)
        beside = Choice(
            lambda: {None: "Nothing"} | self.named(MapObject), lambda: others[-1] if self.compares else None
        )
        self.add("beside", "Beside", beside, tip="Both get one colour scale, and zoom together.")
        theirs = Choice(self._titles_beside, lambda: self.value("column"))
        self.add("beside_column", "Show of that", theirs, when=lambda: len(self._titles_beside()) > 0)
        self.add("difference", "", Flag("Show their difference too"), when=lambda: self.value("beside") is not None)
        self.add(
            "level",
            "Level",
            Number(lambda: self._item().levels // 2 + 1, whole=True),
            when=lambda: self._item().levels > 1,
        )
        self.add(
            "_contours",
            "Contours",
            Choice(
                {0: "None", 5: "A few", 10: "About 10", 20: "About 20", None: "At these levels"},
                lambda: 0 if self.compares else 5,
            ),
        )
        self.add("contours", "Levels", Numbers(placeholder="0.5 1 2"), when=lambda: self.value("_contours") is None)
        self.add("samples", "", Flag("Show the samples", True))
        outlines = Ticks(lambda: self.state.names(StoredPolygons), lambda: self.state.names(StoredPolygons), 4)
        self.add("outlines", "Outlines", outlines, wide=True, when=lambda: bool(self.state.names(StoredPolygons)))
        self.add("palette", "Colours", Choice(_PALETTES))
        self.add("lowest", "Scale from", Number(placeholder="the lowest value"))
        self.add("highest", "Scale to", Number(placeholder="the highest value"))
        self.add_name(lambda: f"{self.value('what')} {'compared' if self.value('beside') else 'map'}")

    def keys(self) -> dict[str, Any]:
        return {"contours": self.value("_contours"), **self.values()}

    def take(self, settings: dict[str, Any]) -> None:
        if isinstance(count := settings.get("contours"), int):
            settings = settings | {"_contours": count, "contours": ()}
        elif count:
            settings = settings | {"_contours": None}
        super().take(settings)

    def _item(self) -> MapObject:
        return self.state.get(self.value("what"), MapObject)

    def _titles_beside(self) -> dict[str, str]:
        name = self.value("beside")
        return {} if name in (None, self.value("what")) else self.state.get(name, MapObject).column_titles()

    def _titles(self) -> dict[str, str]:
        item = self._item()
        if isinstance(item, Simulation) and self.is_filled("realization"):
            return {name: name for name in item.about.variables}
        return item.column_titles()


class CompareMapsForm(MapForm):
    title = "Compare two results"
    intro = "Side by side, with one colour scale and linked zoom."
    compares = True

    @classmethod
    def lacks(cls, controller: Controller) -> str:
        return super().lacks(controller) or "Make a second estimate first." * (
            len(controller.state.names(MapObject)) < 2
        )


class WeightsForm(Form):
    title = "Weights at a target"
    intro = "The samples that one estimate used. A click on an estimate's map shows them too."
    manual = "estimate"
    run_label = "Keep this figure"
    makes = "kriging_weights"
    live = True
    previews_table = True
    needs = EstimateResult, "Estimate something first (ESTIMATE menu)."

    def build(self) -> None:
        self.add_object("what", "Estimate", EstimateResult)
        self.add("at", "Near", Numbers(self._middle), tip="Coordinates, with spaces between.")
        self.add_name(lambda: f"{self.value('what')} weights")

    def _middle(self) -> str:
        estimate = self.chosen_object("what", EstimateResult)
        return "" if estimate is None else "  ".join(f"{at:.7g}" for at in np.median(estimate.samples, axis=0))
