"""Running a solver over targets or left-out samples, tile by tile."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..errors import MultigeoError
from ..grid import Grid
from ..model import Model
from ..sites import Sites
from ..tiles import Progress, map_tiles, no_progress, part_of
from .all_data import AllDataSolver
from .moving import MAX_MOVING as MAX_MOVING
from .moving import MovingSolver
from .system import Blank, Estimates, Neighbourhood, System, singular_system

MAX_ALL_DATA = 20_000


def estimate(
    model: Model, sites: Sites, targets: Floats | Grid, neighbourhood: Neighbourhood, progress: Progress = no_progress
) -> Estimates:
    solver, progress = _solver(model, sites, neighbourhood, len(targets), progress)
    if isinstance(solver, AllDataSolver):
        solver.prepare_for(len(targets))
    return _in_tiles(solver, lambda tile: solver.estimate(targets[tile]), len(targets), progress)


def cross_validate(
    model: Model, sites: Sites, neighbourhood: Neighbourhood, whole_sample: bool, progress: Progress = no_progress
) -> Estimates:
    """Leave-one-out, for every site; NaN where the target was not measured."""
    measured = np.flatnonzero(np.isfinite(sites.values[:, 0]))
    if len(measured) < 2:
        raise MultigeoError(
            f"{model.variables[0]} is known at one place only, so nothing is left when that is left out.",
            "Choose a variable with more samples.",
            "target",
        )
    solver, progress = _solver(model, sites, neighbourhood, 0, progress)
    found = _in_tiles(solver, lambda tile: solver.leave_out(measured[tile], whole_sample), len(measured), progress)
    result = Estimates.empty(len(sites.points))
    result.put(measured, found)
    return result


def _solver(
    model: Model, sites: Sites, neighbourhood: Neighbourhood, target_count: int, progress: Progress
) -> tuple[AllDataSolver | MovingSolver, Progress]:
    """The solver, and the part of the progress that is left for the targets."""
    system = System(model, sites)
    counts = np.isfinite(sites.values).sum(axis=0)
    if neighbourhood.radius is not None or (neighbourhood.count is not None and neighbourhood.count < counts.max()):
        return MovingSolver(system, neighbourhood), progress
    count = int(counts.sum())
    if count > MAX_ALL_DATA:
        raise MultigeoError(
            f"Using all {count:,} values needs {8e-9 * count**2:,.1f} GB; the limit is {MAX_ALL_DATA:,} values.",
            "Use a moving neighbourhood: 16 to 32 neighbours are usually enough.",
            "neighbours",
        )
    share = 0.9 * count / (count + target_count)
    return AllDataSolver(system, part_of(progress, 0, share)), part_of(progress, share, 1)


def _in_tiles(
    solver: AllDataSolver | MovingSolver, work: Callable[[slice], Estimates], count: int, progress: Progress
) -> Estimates:
    result = Estimates.empty(count)
    for tile, part in map_tiles(work, count, solver.tile_size, progress):
        result.put(tile, part)
    if (result.blank == Blank.SINGULAR).any() and not (result.blank == Blank.NO).any():
        raise singular_system(solver.system.model)
    return result
