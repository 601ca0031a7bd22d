"""STATISTICS: figures of the table."""

from typing import ClassVar

from ...job.objects import StoredPolygons
from ..forms.defaults import category_column, measured_variables, variable_in_hand, with_helpers
from ..forms.fields import Choice, Number, Ticks
from ..forms.form import Form


class _ViewForm(Form):
    manual = "statistics"
    run_label = "Keep this figure"
    live = True
    weighted: ClassVar[bool] = False

    def build(self) -> None:
        self.add_settings()
        self.add_subset()
        if self.weighted:
            self.add_weights()
        self.add_name(self.suggested_name)

    def add_settings(self) -> None:
        self.add_variable()

    def suggested_name(self) -> str:
        variable = self.value("variable") if "variable" in self.fields else None
        return f"{variable} {self.title[0].lower()}{self.title[1:]}" if variable else self.title

    def add_variables(self, most: int) -> None:
        first = [column.name for column in measured_variables(self.state.dataset)][:most]
        self.add("variables", "Variables", Ticks(self.variables, lambda: first), wide=True)

    def add_outlines(self) -> None:
        ticks = Ticks(lambda: self.state.names(StoredPolygons), lambda: self.state.names(StoredPolygons), 4)
        self.add("outlines", "Outlines", ticks, wide=True, when=lambda: bool(self.state.names(StoredPolygons)))


class SampleMapForm(_ViewForm):
    title = "Sample map"
    intro = "Where the samples are, coloured by a variable or by categories."
    makes = "sample_map"

    def add_settings(self) -> None:
        first = variable_in_hand(self.state, self.subject)
        self.add("variable", "Colour by", Choice(lambda: {None: "None"} | self.columns(), lambda: first))
        self.add("size_by", "Size by", Choice(lambda: {None: "None"} | self.variables()))
        tip = "Labels show when at most 500 samples are on view: zoom in to see them."
        self.add("label_by", "Label with", Choice(lambda: {None: "None"} | self.columns()), tip=tip)
        self.add_outlines()

    def suggested_name(self) -> str:
        return f"{self.value('variable') or 'Sample'} map"


class CoverageMapForm(_ViewForm):
    title = "Coverage map"
    intro = "Which of the ticked variables are known at each sample."
    makes = "coverage_map"

    def add_settings(self) -> None:
        self.add_variables(30)
        self.add_outlines()


class HistogramForm(_ViewForm):
    title = "Histogram"
    intro = "The distribution of a variable, with its summary statistics."
    makes = "histogram"
    weighted = True

    def add_settings(self) -> None:
        self.add_variable()
        self.add("bins", "Bins", Number(placeholder="automatic", whole=True))


class CumulativeForm(_ViewForm):
    title = "Cumulative plot"
    intro = "The share of the samples at or below each value."
    makes = "cumulative_plot"
    weighted = True


class QQForm(_ViewForm):
    title = "Q-Q plot"
    intro = "Two distributions of the same shape give a straight line."
    makes = "qq_plot"
    weighted = True

    def add_settings(self) -> None:
        self.add_variable()
        self.add("against", "Against", Choice(lambda: {None: "The normal distribution"} | self.variables()))

    def suggested_name(self) -> str:
        return f"{self.value('variable')} Q-Q plot"


class BoxPlotForm(_ViewForm):
    title = "Box plot"
    intro = "The median and quartiles of a variable in each category."
    makes = "box_plot"
    weighted = True

    def add_settings(self) -> None:
        self.add_variable()
        first = category_column(self.state.dataset)
        self.add("by", "Categories", Choice(lambda: {None: "None"} | self.columns(), lambda: first))


class ScatterPlotForm(_ViewForm):
    title = "Scatter plot"
    intro = "One variable against another, with the regression line and r."
    makes = "scatter_plot"
    weighted = True

    def add_settings(self) -> None:
        self.add_variable()
        others = with_helpers(self.state, self.value("variable"))[1:] or list(self.variables())[-1:]
        self.add("against", "Against", Choice(self.columns_of_numbers, lambda: next(iter(others), None)))

    def suggested_name(self) -> str:
        return f"{self.value('variable')} against {self.value('against')}"


class ScatterMatrixForm(_ViewForm):
    title = "Scatter matrix"
    intro = "Every pair of two to twelve variables, with their histograms."
    makes = "scatter_matrix"

    def add_settings(self) -> None:
        self.add_variables(4)


class CorrelationsForm(_ViewForm):
    title = "Correlation matrix"
    intro = "Pearson's r for each pair, over the samples that have both."
    makes = "correlations"
    weighted = True

    def add_settings(self) -> None:
        self.add_variables(12)


class SummaryForm(_ViewForm):
    title = "Summary table"
    intro = "Counts, means, spreads and quartiles."
    makes = "summary"
    weighted = True

    def add_settings(self) -> None:
        self.add_variables(20)


class NetworkForm(_ViewForm):
    title = "Sampling network"
    intro = "How far each sample is from its nearest neighbour, how clustered they are, and where sites repeat."
    makes = "network"

    def add_settings(self) -> None:
        self.add("variable", "Samples of", Choice(lambda: {None: "Any variable"} | self.variables()))


class OverlapForm(_ViewForm):
    title = "Overlap between variables"
    intro = "How many samples each pair of variables shares. A cross variogram needs shared samples."
    makes = "overlap"

    def add_settings(self) -> None:
        self.add_variables(12)
