"""The kinds of object in a job: how each is stored, tabulated and drawn."""

from .base import JobObject
from .dataset import Dataset
from .design import Design
from .distribution import Distribution
from .estimate import EstimateResult
from .maps import ImportedGrid, MapObject
from .model import StoredModel
from .polygons import StoredPolygons
from .probability_check import ProbabilityCheck
from .ranking import Ranking
from .result_maps import ResultMaps
from .simulation import Simulation
from .stations import StationRanking
from .subset import StoredSubset
from .validation import Validation
from .variograms import StoredVariograms
from .view import DerivedVariable, View
from .weights import NodeWeights

__all__ = [
    "KINDS",
    "Dataset",
    "DerivedVariable",
    "Design",
    "Distribution",
    "EstimateResult",
    "ImportedGrid",
    "JobObject",
    "MapObject",
    "NodeWeights",
    "ProbabilityCheck",
    "Ranking",
    "ResultMaps",
    "Simulation",
    "StationRanking",
    "StoredModel",
    "StoredPolygons",
    "StoredSubset",
    "StoredVariograms",
    "Validation",
    "View",
]

# In the order of the job's tree.
KINDS: dict[str, type[JobObject]] = {
    kind.kind: kind
    for kind in (
        Dataset,
        DerivedVariable,
        StoredSubset,
        StoredPolygons,
        ImportedGrid,
        View,
        StoredVariograms,
        StoredModel,
        EstimateResult,
        Validation,
        Ranking,
        NodeWeights,
        Design,
        Distribution,
        ProbabilityCheck,
        ResultMaps,
        Simulation,
        StationRanking,
    )
}
