"""The kinds of object in a job: how each is stored, tabulated and drawn."""

from .base import JobObject
from .dataset import Dataset
from .estimate import EstimateResult
from .maps import ImportedGrid, MapObject
from .model import StoredModel
from .polygons import StoredPolygons
from .ranking import Ranking
from .subset import StoredSubset
from .validation import Validation
from .variograms import StoredVariograms
from .view import DerivedVariable, View
from .weights import NodeWeights

__all__ = [
    "KINDS",
    "Dataset",
    "DerivedVariable",
    "EstimateResult",
    "ImportedGrid",
    "JobObject",
    "MapObject",
    "NodeWeights",
    "Ranking",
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
    )
}
