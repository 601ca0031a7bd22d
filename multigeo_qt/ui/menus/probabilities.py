"""ESTIMATE: indicator, probability and disjunctive kriging."""

import msgspec

from ...job.estimating.transformed import measured_name
from ...job.objects import StoredModel
from ...steps.probabilities import WithThresholds
from ..forms.area_form import AreaForm
from ..forms.defaults import rounded_quantiles, thinned_values, variable_in_hand
from ..forms.fields import Choice, Numbers
from ..forms.model_form import ModelForm
from ..widgets import one_line

_METHODS = {
    "indicator": ("Indicator kriging", "Each threshold by itself. It assumes least."),
    "indicator_cokriging": ("Indicator cokriging", "All the thresholds' indicators inform each other."),
    "probability": ("Probability kriging", "Each indicator is helped by the ranks of the values."),
    "disjunctive": ("Disjunctive kriging", "It takes pairs of normal scores as binormal."),
}


class _ThresholdsForm(ModelForm):
    manual = "probabilities"

    def add_estimator(self) -> None:
        self.add_object("model", "Model", StoredModel)
        first = measured_name(variable_in_hand(self.state, self.subject) or "", self.state)
        self.add("target", "Variable", Choice(self._measured, lambda: first))
        self.add(
            "thresholds",
            "Thresholds",
            Numbers(self._quartiles),
            tip="Each gives a map of the probability of exceeding it.",
        )
        self.add_secondaries(lambda: [name for name in self._measured() if name != self.value("target")])
        self.add("method", "Method", Choice({key: text for key, (text, _) in _METHODS.items()}))
        self.add_note(lambda: _METHODS[self.value("method")][1])
        self.add_weights(lambda: self.value("method") == "disjunctive")
        self.add_subset()
        self.add_neighbourhood()

    def take_over_estimator(self) -> None:
        earlier = self.state.records[self.subject].step if self.subject in self.state.records else None
        if isinstance(earlier, WithThresholds):
            shared = set(WithThresholds.__struct_fields__) - {"name"}
            self.take({key: value for key, value in msgspec.structs.asdict(earlier).items() if key in shared})

    def value_count(self) -> int:
        """Of coded values."""
        more = {"probability": 1, "indicator_cokriging": len(self._typed_thresholds()) - 1}.get(self.value("method"), 0)
        return self.count_values([*self.in_use(), *[self.value("target")] * more])

    def suggested_name(self) -> str:
        return f"{one_line(self.value('target') or '')} probabilities"

    def _typed_thresholds(self) -> list[str]:
        field = self.fields["thresholds"]
        assert isinstance(field, Numbers)
        return field.edit.text().split()

    def _measured(self) -> list[str]:
        return list(dict.fromkeys(measured_name(name, self.state) for name in self.modelled()))

    def _quartiles(self) -> str:
        data, name = self.state.dataset.data, self.value("target")
        limits = rounded_quantiles(thinned_values(data[name]), [0.25, 0.5, 0.75]) if name in data.names else []
        return "  ".join(f"{limit:g}" for limit in limits)


class ProbabilityMapForm(AreaForm, _ThresholdsForm):
    title = "Indicator and disjunctive kriging"
    intro = "Maps of the probability of exceeding thresholds. The model's sills are fitted anew to the coded values."
    run_label = "Estimate"
    makes = "probability_map"

    def build(self) -> None:
        self.add_estimator()
        self.add_area("Estimate on", folded=True)
        self.add_name(self.suggested_name)
        self.take_over_estimator()


class CheckProbabilitiesForm(_ThresholdsForm):
    title = "Cross-validation of probabilities"
    intro = "Each sample is left out. Of those given 30%, about 30% should exceed the threshold."
    run_label = "Cross-validate"
    makes = "cross_validate_probabilities"

    def build(self) -> None:
        self.add_estimator()
        options = Choice({"value": "That value only", "sample": "The whole sample"}, lambda: "sample")
        tip = "The whole sample, to test a map on a grid."
        self.add("leave_out", "Leave out", options, tip=tip, when=lambda: bool(self.secondaries()))
        self.add_name(lambda: f"{self.suggested_name()} check")
        self.take_over_estimator()
