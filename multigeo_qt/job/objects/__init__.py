"""The kinds of object in a job: how each is stored, tabulated and drawn."""

from .base import JobObject
from .dataset import Dataset
from .estimate import EstimateResult
from .model import StoredModel
from .validation import Validation
from .variograms import StoredVariograms
from .view import View

__all__ = ["KINDS", "Dataset", "EstimateResult", "JobObject", "StoredModel", "StoredVariograms", "Validation", "View"]

KINDS: dict[str, type[JobObject]] = {
    kind.kind: kind for kind in (Dataset, StoredVariograms, StoredModel, EstimateResult, Validation, View)
}
