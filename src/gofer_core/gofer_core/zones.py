"""Places where the robot must go slowly, or not at all, as speed limits and as obstacles.

The planner's `Zones` lays the same masks over a map instead.
"""

import math

import numpy as np

from gofer_core.grid import OCCUPIED, Grid
from gofer_core.masks import kept_out, speed_share
from gofer_core.pose import Array, Pose

FENCE_RANGE = 6.0  # metres
SPACING = 0.05  # metres, at most, between the points that stand for a zone


class Zones:
    def __init__(self, keep_out: Grid | None = None, speed_mask: Grid | None = None) -> None:
        self._keep_out, self._speed_mask = keep_out, speed_mask
        self._rim = self._posts = np.empty((0, 2))
        if keep_out is not None:
            out = np.pad(keep_out.cells == OCCUPIED, 1)
            inner = out[:-2, 1:-1] & out[2:, 1:-1] & out[1:-1, :-2] & out[1:-1, 2:]
            self._rim = keep_out.centres(out[1:-1, 1:-1] & ~inner)
            self._posts = Pose(yaw=keep_out.origin.yaw).apply(_outline(keep_out.resolution))

    @property
    def forbids(self) -> bool:
        return self._keep_out is not None

    @property
    def restricts(self) -> bool:
        return self.forbids or self._speed_mask is not None

    def is_forbidden(self, place: Array) -> bool:
        return self._keep_out is not None and bool(kept_out(self._keep_out, place[None])[0])

    def speed_shares(self, points: Array) -> Array:
        """Of the top speed, at (N, 2) map points."""
        if self._speed_mask is None:
            return np.ones(len(points))
        return speed_share(self._speed_mask, points)

    def least_share(self, place: Array, reach: float) -> float:
        """Of the top speed, anywhere within `reach` of a map point."""
        steps = np.linspace(-reach, reach, 2 * math.ceil(reach / SPACING) + 1)
        offsets = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
        return float(self.speed_shares(place + offsets[np.hypot(*offsets.T) <= reach]).min())

    def fenced(self, obstacles: Array, map_from_base: Pose) -> Array:
        """`obstacles` and the edges of keep-out zones. A robot that is inside one may leave."""
        place = map_from_base.position
        if self._keep_out is None or self.is_forbidden(place):
            return obstacles
        reach = FENCE_RANGE + self._keep_out.resolution
        cells = self._rim[np.hypot(*(self._rim - place).T) < reach]
        fence = (cells[:, None] + self._posts).reshape(-1, 2)
        near = fence[np.hypot(*(fence - place).T) < FENCE_RANGE]
        return np.vstack([obstacles, map_from_base.inverse().apply(near)])


def _outline(size: float) -> Array:
    """Points just inside the sides of a cell, from its centre. For a small cell, that centre."""
    count = math.ceil(size / SPACING - 1e-6)
    steps = ((np.arange(count) + 0.5) / count - 0.5) * size
    side = np.column_stack([steps, np.full(count, steps[0])])
    return np.unique(np.vstack([side, -side, side[:, ::-1], -side[:, ::-1]]).round(9), axis=0)


NO_ZONES = Zones()
