"""What the lidar has seen lately, as points in the map frame.

Points belong to no grid, so they outlast any change of the map's size or origin, and a scan costs
the same on a map of any size.
"""

import math

import numpy as np

from gofer_core.kernels import Bools1, Floats1, Floats2, kernel
from gofer_core.pose import Array

SPACING = 0.05  # metres; only the newest point in each square of this size is kept
BEAM_REACH = 0.04  # metres to each side that a beam clears: a degree's gap at 4.5 m


class LiveObstacles:
    def __init__(self) -> None:
        self.points: Array = np.empty((0, 2))  # replaced, never changed, so it may be shared
        self._times: Array = np.empty(0)

    def mark(self, points: Array, time: float) -> None:
        if len(points):
            self.points = np.concatenate([points, self.points])
            self._times = np.concatenate([np.full(len(points), time), self._times])
            squares = np.floor(self.points / SPACING).astype(np.int64)
            _, newest = np.unique((squares[:, 0] << 32) + squares[:, 1], return_index=True)
            self.points, self._times = self.points[newest], self._times[newest]

    def drop(self, gone: Bools1) -> None:
        if gone.any():
            self.points, self._times = self.points[~gone], self._times[~gone]

    def expire(self, time: float, lifetime: float) -> None:
        """Drop what is too old, or far in the future because the clock was set back."""
        self.drop(np.abs(time - self._times) > lifetime)

    def clear_along(self, sensor: Array, ends: Array) -> None:
        """Drop the points that beams from `sensor` to `ends` passed through."""
        if len(self.points) and len(ends):
            x, y = (ends - sensor).T
            bearings = np.arctan2(y, x)
            order = np.argsort(bearings)
            self.drop(_seen_through(self.points - sensor, bearings[order], np.hypot(x, y)[order]))


@kernel
def _seen_through(points: Floats2, bearings: Floats1, ranges: Floats1) -> Bools1:
    """Whether the beam nearest in bearing to each point runs close by it and on beyond."""
    gone = np.zeros(len(points), np.bool_)
    for i in range(len(points)):
        bearing = math.atan2(points[i, 1], points[i, 0])
        distance = math.hypot(points[i, 0], points[i, 1])
        left = np.searchsorted(bearings, bearing) % len(bearings)
        to_left = (bearings[left] - bearing) % math.tau
        to_right = (bearing - bearings[left - 1]) % math.tau
        beam = left if to_left < to_right else left - 1
        gone[i] = min(to_left, to_right) * distance < BEAM_REACH and ranges[beam] > distance
    return gone
