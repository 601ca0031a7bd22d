"""ESTIMATE: where to sample next, and which stations to close."""

from typing import Any

from ...core.errors import MultigeoError
from ...job.estimating.transformed import can_be_undone, measured_name
from ...job.objects import Design, StoredModel
from ..forms.area_form import AreaForm
from ..forms.defaults import rounded_quantiles, thinned_values, variable_in_hand
from ..forms.fields import Choice, Flag, Number, Numbers
from ..forms.form import Form
from ..forms.model_form import DRIFTS, ModelForm
from ..forms.per_variable import PerVariable
from ..widgets import one_line

_GOALS = {"mean": "The mean variance", "largest": "The largest variance", "threshold": "The risk at a threshold"}


class _NetworkForm(AreaForm, ModelForm):
    manual = "design"
    closes = True

    def add_variables(self) -> None:
        self.add_object("model", "Model", StoredModel)
        first = variable_in_hand(self.state, self.subject)
        self.add("target", "Variable", Choice(self.modelled, lambda: first))
        self.add_secondaries(lambda: [name for name in self.modelled() if name != self.value("target")])

    def add_the_rest(self, word: str) -> None:
        self.add_subset()
        self.add_area("Judge on", hull=True, folded=True)
        self.add("method", "Method", Choice({"ordinary": "Ordinary", "simple": "Simple: known means"}), rare=True)
        means = PerVariable(self.in_use, lambda _: Number(placeholder="that of the data"))
        self.add("means", "Means", means, wide=True, rare=True, when=lambda: self.value("method") == "simple")
        self.add("drift", "Drift", Choice(DRIFTS), rare=True, when=lambda: self.value("method") != "simple")
        self.add_name(lambda: f"{one_line(measured_name(self.value('target') or '', self.state))} {word}")


class ProposeSitesForm(_NetworkForm):
    title = "Where to sample next"
    intro = "New sites, and the variables to measure at each, that improve the map most for their cost."
    run_label = "Propose"
    makes = "propose_sites"

    def build(self) -> None:
        self.add_variables()
        tip = "The risk is the chance that the map lies on the wrong side of the threshold."
        self.add("goal", "Reduce", Choice(_GOALS), tip=tip)
        self.add("back_transform", "", Flag("Threshold in the measured units", True), when=self._can_come_back)
        self.add(
            "threshold", "Threshold", Number(self._usual_threshold), when=lambda: self.value("goal") == "threshold"
        )
        self.add("sites", "New sites", Number(lambda: 10, whole=True), tip="At most so many, if there is a budget.")
        self.add("site_cost", "Cost of a site", Number(lambda: 1), tip="In any currency.")
        costs = PerVariable(self.in_use, lambda _: Number(lambda: 0, "not measured"))
        self.add("costs", "Cost of each analysis", costs, tip="Leave one empty if it cannot be measured.", wide=True)
        self.add("budget", "Budget", Number(placeholder="no limit"))
        self.add_the_rest("new sites")

    def keys(self) -> dict[str, Any]:
        if not self.value("costs"):
            raise MultigeoError("Nothing can be measured.", "Give at least one analysis a cost, even 0.", "costs")
        return super().keys()

    def take(self, settings: dict[str, Any]) -> None:
        blank = {"costs": dict.fromkeys(self.variables()) | settings["costs"]} if settings.get("costs") else {}
        super().take(settings | blank)

    def _can_come_back(self) -> bool:
        return bool(self.value("goal") == "threshold" and can_be_undone(self.value("target"), self.state))

    def _usual_threshold(self) -> float | None:
        data, name = self.state.dataset.data, self.value("target") or ""
        name = measured_name(name, self.state) if self.value("back_transform") else name
        return next(iter(rounded_quantiles(thinned_values(data[name]), [0.75])), None) if name in data.names else None


class RankStationsForm(_NetworkForm):
    title = "Which stations could go?"
    intro = "The existing stations, by how little the mean variance would rise without them."
    run_label = "Rank the stations"
    makes = "rank_stations"

    def build(self) -> None:
        self.add_variables()
        self.add_the_rest("stations")


class MoveSiteForm(Form):
    title = "Move a proposed site"
    intro = "To coordinates of your own. A site can also be dragged on its map."
    manual = "design"
    run_label = "Move"
    makes = "move_site"
    live = True
    needs = Design, "Propose sites first (ESTIMATE menu)."

    def build(self) -> None:
        self.add_object("what", "Design", Design)
        self.add("site", "Site", Choice(lambda: {n + 1: str(n + 1) for n in range(len(self._sites()))}))
        self.add("at", "To", Numbers(self._place), tip="Coordinates, with spaces between.")

    def _sites(self) -> Any:
        design = self.chosen_object("what", Design)
        return () if design is None else design.sites

    def _place(self) -> str:
        return "  ".join(f"{at:.7g}" for at in self._sites()[self.value("site") - 1]) if len(self._sites()) else ""
