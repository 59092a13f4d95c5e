"""Places where the robot must go slowly, or not at all, as speed limits and as obstacles.

The planner's `Zones` lays the same masks over a map instead.
"""

import numpy as np

from gofer_core.grid import OCCUPIED, Grid
from gofer_core.masks import kept_out, speed_share
from gofer_core.pose import Array, Pose

FENCE_RANGE = 6.0  # metres


class Zones:
    def __init__(self, keep_out: Grid | None = None, speed_mask: Grid | None = None) -> None:
        self._keep_out, self._speed_mask = keep_out, speed_mask
        self._fence = np.empty((0, 2))
        if keep_out is not None:
            out = np.pad(keep_out.cells == OCCUPIED, 1)
            inner = out[:-2, 1:-1] & out[2:, 1:-1] & out[1:-1, :-2] & out[1:-1, 2:]
            self._fence = keep_out.to_map(np.argwhere(out[1:-1, 1:-1] & ~inner)[:, ::-1] + 0.5)

    @property
    def forbids(self) -> bool:
        return self._keep_out is not None

    def speed_shares(self, points: Array) -> Array:
        """Of the top speed, at (N, 2) map points."""
        if self._speed_mask is None:
            return np.ones(len(points))
        return speed_share(self._speed_mask, points)

    def fenced(self, obstacles: Array, map_from_base: Pose) -> Array:
        """`obstacles` and the edges of keep-out zones. A robot that is inside one may leave."""
        place = map_from_base.position
        if self._keep_out is None or kept_out(self._keep_out, place[None])[0]:
            return obstacles
        near = self._fence[np.hypot(*(self._fence - place).T) < FENCE_RANGE]
        return np.vstack([obstacles, map_from_base.inverse().apply(near)])


NO_ZONES = Zones()
