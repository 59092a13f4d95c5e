"""Asked again for the same goal, a planner should keep its path while that is still good."""

import cv2
import numpy as np

from gofer_core.pose import Array, Pose
from gofer_planning.dstar import DStarLite
from gofer_planning.planner import PlannerSettings, is_clear, plan
from gofer_planning.planners import DEFAULT
from gofer_planning.snapshot import Snapshot

KEEP_FOR = 10.0  # seconds; then a better way may have opened
STRAYED = 0.25  # metres from the path
SPARSE_WITHIN = 0.003  # metres that leaving poses out may move the path
ASKEW = 0.3  # radians from the way ahead, beyond which a heading says something of its own


class Route:
    """Saves most searches, and keeps the robot from dithering between two equal ways."""

    def __init__(self, settings: PlannerSettings | None = None) -> None:
        self._settings = settings
        self._kept: tuple[float, tuple[Pose, str], Snapshot, Array] | None = None
        self._search = DStarLite()

    def to(
        self, goal: Pose, start: Pose, snapshot: Snapshot, time: float, planner: str = DEFAULT
    ) -> Array:
        if self._kept:
            made, asked, old_snapshot, path = self._kept
            gaps = np.hypot(*(path[:, :2] - start.position).T)
            rest = path[int(gaps.argmin()) :]
            current = (goal, planner) == asked and 0 <= time - made < KEEP_FOR
            if current and gaps.min() < STRAYED and is_clear(snapshot, rest, start):
                tighter = old_snapshot.clearance_at(rest[:, :2]) - snapshot.clearance_at(
                    rest[:, :2]
                )
                if tighter.max() < 2 * snapshot.grid.resolution:
                    return rest
        self._kept = None
        path = plan(snapshot, start, goal, planner, self._settings, earlier=self._search)
        self._kept = time, (goal, planner), snapshot, path
        return path

    def forget_search(self) -> None:
        """Free what `dstar` keeps for repairs, which is several times as large as the map."""
        self._search = DStarLite()


def sparse(path: Array) -> Array:
    """Without the poses that lie on a straight line, each of which costs a message dearly.

    Those where the robot turns in place, or begins or stops reversing, are kept.
    """
    points = (path[:, :2] - path[0, :2]).astype(np.float32)
    kept = cv2.approxPolyDP(points, SPARSE_WITHIN, closed=False)[:, 0]
    keep = np.isin(points.view(np.complex64)[:, 0], kept.view(np.complex64)[:, 0])
    x, y = np.diff(path[:, :2], axis=0).T
    askew = np.cos(path[:-1, 2] - np.arctan2(y, x)) < np.cos(ASKEW)
    turning = np.cos(np.diff(path[:, 2])) < np.cos(ASKEW / 10)
    keep[:-1] |= askew & turning
    keep[1:] |= askew & turning
    keep[1:-1] |= askew[1:] != askew[:-1]
    keep[[0, -1]] = True
    return np.asarray(path[keep])
