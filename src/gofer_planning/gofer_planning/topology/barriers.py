"""Lines that a planner is to take for obstacles, as long as that leaves it a way."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from gofer_core.polyline import resampled
from gofer_core.pose import Array, Pose
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.snapshot import Snapshot

LEEWAY = 0.3  # metres beyond the robot's outline

Search = Callable[[Snapshot], Array | None]


def clear_of(lines: Iterable[Array], stops: Sequence[Pose], snapshot: Snapshot) -> Array:
    """Points along those of the `lines` that leave the robot room at each of its `stops`."""
    places = np.array([stop.position for stop in stops])
    kept = [np.empty((0, 2))]
    for line in lines:
        points = resampled(line, max(snapshot.touching, snapshot.grid.resolution) / 2)
        gap = np.linalg.norm(points[:, None] - places, axis=2).min()
        if gap > snapshot.outline.outer_radius + LEEWAY:
            kept.append(points)
    return np.vstack(kept)


def search_between(search: Search, snapshot: Snapshot, *barriers: Array) -> Array | None:
    """With all these sets of points in the way; while there is no path, without the last."""
    left = [points for points in barriers if len(points)]
    while left:
        try:
            return search(replace(snapshot, obstacles=np.vstack([snapshot.obstacles, *left])))
        except PlanningFailed as error:
            if error.code not in (Failure.NO_PATH, Failure.TIMEOUT, Failure.START_OCCUPIED):
                raise
            left.pop()
    return search(snapshot)
