"""Figures of the table, each with the numbers behind it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ... import steps
from ...steps.modelling import VariogramView
from ...steps.views import ViewStep
from . import components, distributions, maps, network, relations, results, simulation, variography
from .base import Chart, Rows

if TYPE_CHECKING:
    from ..state import JobState

CHARTS: dict[type[steps.Step], Callable[[Any, Rows], Chart]] = {
    steps.SampleMap: maps.sample_map,
    steps.CoverageMap: maps.coverage_map,
    steps.Histogram: distributions.histogram,
    steps.CumulativePlot: distributions.cumulative_plot,
    steps.QQPlot: distributions.qq_plot,
    steps.BoxPlot: distributions.box_plot,
    steps.Summary: distributions.summary_table,
    steps.ScatterPlot: relations.scatter_plot,
    steps.ScatterMatrix: relations.scatter_matrix,
    steps.Correlations: relations.correlations,
    steps.Network: network.network,
    steps.Overlap: network.overlap,
}
_OF_VARIOGRAMS: dict[type[steps.Step], Callable[[Any, variography.Source], Chart]] = {
    steps.VariogramMap: variography.variogram_maps,
    steps.VariogramCloud: variography.cloud,
    steps.HScatter: variography.h_scatter,
    steps.CrossCovariance: variography.cross_covariance,
    steps.SumAndDifference: variography.sum_and_difference,
    steps.VariogramShapes: variography.variogram_shapes,
}
_OF_RESULTS: dict[type[steps.Step], Callable[[Any, "JobState"], Chart]] = {
    steps.Map: results.result_map,
    steps.CompareValidations: results.compare_validations,
    steps.CheckSimulation: simulation.check_simulation,
    steps.StructuralCorrelations: components.structural_correlations,
    steps.VarianceByScale: components.variance_by_scale,
    steps.RegionalizedPca: components.regionalized_pca,
}
VIEW_STEPS = (*CHARTS, *_OF_VARIOGRAMS, *_OF_RESULTS)


def chart(step: steps.Step, state: "JobState") -> Chart:
    if isinstance(step, ViewStep):
        return CHARTS[type(step)](step, Rows.of_step(step, state))
    if isinstance(step, VariogramView):
        return _OF_VARIOGRAMS[type(step)](step, variography.Source(state, step.variograms))
    return _OF_RESULTS[type(step)](step, state)
