"""Loading the libraries that a recipe's next step will use, so that its `seconds` are those of its own work."""

import importlib

import numpy as np

from .. import steps
from ..core import compiled
from .state import JobState


def load_for(step: steps.Step, state: JobState) -> None:
    """Compiled code only where the step is sure to need it: a small job must never wait for the compiler."""
    if not isinstance(step, steps.Variograms | steps.Estimate | steps.CrossValidate) or not state.has_data:
        return
    rows, work = state.dataset.data.row_count, 0.0
    if isinstance(step, steps.Variograms):
        work = 3.0 * rows**2
    elif isinstance(step, steps.Estimate) and isinstance(step.on, steps.Targets) and step.on.grid is not None:
        each = step.neighbours**2 / 2 if isinstance(step.neighbours, int) else 3 * rows * (step.neighbours is None)
        work = float(np.prod(step.on.grid.count, dtype=float)) * each
    if isinstance(step, steps.Variograms) or step.neighbours or step.radius or step.ellipse:
        importlib.import_module("scipy.spatial")
    if step.subset is None:
        compiled.serves(work)
