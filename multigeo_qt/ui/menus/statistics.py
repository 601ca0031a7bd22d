"""STATISTICS: figures of the table."""

from ..forms.defaults import variable_in_hand
from ..forms.fields import Choice, Number
from ..forms.form import Form


class SampleMapForm(Form):
    title = "Sample map"
    intro = "Where the samples are, coloured by a variable."
    manual = "statistics"
    run_label = "Keep this map"
    makes = "sample_map"
    live = True

    def build(self) -> None:
        options = Choice(lambda: self.variables() | {None: "None"}, lambda: variable_in_hand(self.state, self.subject))
        self.add("variable", "Colour by", options)
        self.add_name(lambda: f"{self.value('variable') or 'Sample'} map")


class HistogramForm(Form):
    title = "Histogram"
    intro = "The distribution of a variable, with its summary statistics."
    manual = "statistics"
    run_label = "Keep this histogram"
    makes = "histogram"
    live = True

    def build(self) -> None:
        self.add("variable", "Variable", Choice(self.variables, lambda: variable_in_hand(self.state, self.subject)))
        self.add("bins", "Bins", Number(placeholder="automatic", whole=True))
        self.add_name(lambda: f"{self.value('variable')} histogram")
