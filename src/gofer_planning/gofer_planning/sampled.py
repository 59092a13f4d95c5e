"""The sampling planners, for the base."""

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_planning.ends import cell_of
from gofer_planning.sampling.floor import floor_space, within_cell
from gofer_planning.sampling.planners import Budget, find_path
from gofer_planning.sampling.shortcut import shortcut
from gofer_planning.snapshot import Snapshot, region_of


def sampled_path(
    name: str, snapshot: Snapshot, start: Pose, goal: Pose, rng: np.random.Generator, seconds: float
) -> Array | None:
    """The (N, 2) corners of a taut path in the map, by a planner named in `PLANNERS`.

    None if the robot does not fit at an end, if there is no way, or if none was found in time.
    """
    grid, fits = snapshot.grid, np.isfinite(snapshot.prices())
    if not all(pose.is_finite() and grid.contains(pose.position) for pose in (start, goal)):
        return None
    if not fits[cell_of(snapshot, start)[::-1]]:
        return None
    space = floor_space(region_of(fits, cell_of(snapshot, start)))
    first, last = (within_cell(grid.to_cells(pose.position)) for pose in (start, goal))
    path = find_path(name, space, first, last, rng, Budget(seconds=seconds))
    if path is None:
        return None
    return np.vstack([start.position, grid.to_map(shortcut(space, path))[1:-1], goal.position])
