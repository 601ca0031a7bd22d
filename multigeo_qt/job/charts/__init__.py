"""Figures of the table, each with the numbers behind it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ... import steps
from ...steps.views import ViewStep
from . import distributions, maps, network, relations, results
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


def chart(step: steps.Step, state: "JobState") -> Chart:
    if isinstance(step, steps.Map):
        return results.result_map(step, state)
    if isinstance(step, steps.CompareValidations):
        return results.compare_validations(step, state)
    assert isinstance(step, ViewStep)
    return CHARTS[type(step)](step, Rows.of_step(step, state))
