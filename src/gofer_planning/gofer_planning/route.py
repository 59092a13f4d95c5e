"""Asked again for the same goal, a planner should keep its path while that is still good."""

import cv2
import numpy as np

from gofer_core.pose import Array, Pose
from gofer_planning.planner import is_clear, plan
from gofer_planning.snapshot import Snapshot

KEEP_FOR = 10.0  # seconds; then a better way may have opened
STRAYED = 0.25  # metres from the path
SPARSE_WITHIN = 0.003  # metres that leaving poses out may move the path


class Route:
    """Saves most searches, and keeps the robot from dithering between two equal ways."""

    def __init__(self) -> None:
        self._kept: tuple[float, Pose, Snapshot, Array] | None = None

    def to(self, goal: Pose, start: Pose, snapshot: Snapshot, time: float) -> Array:
        if self._kept:
            made, old_goal, old_snapshot, path = self._kept
            gaps = np.hypot(*(path[:, :2] - start.position).T)
            rest = path[int(gaps.argmin()) :]
            current = goal == old_goal and 0 <= time - made < KEEP_FOR and gaps.min() < STRAYED
            if current and is_clear(snapshot, rest, start):
                tighter = old_snapshot.clearance_at(rest[:, :2]) - snapshot.clearance_at(
                    rest[:, :2]
                )
                if tighter.max() < 2 * snapshot.grid.resolution:
                    return rest
        self._kept = None
        path = plan(snapshot, start, goal)
        self._kept = time, goal, snapshot, path
        return path


def sparse(path: Array) -> Array:
    """Without the poses that lie on a straight line, each of which costs a message dearly."""
    points = (path[:, :2] - path[0, :2]).astype(np.float32)
    kept = cv2.approxPolyDP(points, SPARSE_WITHIN, closed=False)[:, 0]
    keep = np.isin(points.view(np.complex64)[:, 0], kept.view(np.complex64)[:, 0])
    keep[[0, -1]] = True
    return np.asarray(path[keep])
