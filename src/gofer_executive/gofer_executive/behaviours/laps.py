"""Noticing that the robot has come full circle, by a pose that drifts."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gofer_core.pose import Array, Pose, wrap

STRIDE = 0.1  # metres between the poses that are kept
SAME_PLACE = 0.15  # metres
DRIFT = 0.01  # metres a metre driven by which the same place may seem to have moved
SAME_HEADING = 0.7  # radians
LONGEST = 20_000  # poses, or 2 km


@dataclass(frozen=True, eq=False)
class Lap:
    points: Array
    clockwise: bool

    def encloses(self, point: Array) -> bool:
        x, y = (self.points - point).T
        bearings = np.arctan2(y, x)
        return bool(abs(wrap(np.roll(bearings, -1) - bearings).sum()) > math.pi)


class Trail:
    """A lap ends at an earlier place, heading the same way, after one whole turn."""

    def __init__(self, most_drift: float) -> None:
        """`most_drift` must be less than the distance between two different laps."""
        self._most_drift = most_drift
        self._kept = np.empty((0, 4))  # x, y, all the turning and all the driving so far
        self._pose: Pose | None = None
        self.turned = 0.0  # radians, in all

    def extend(self, pose: Pose) -> Lap | None:
        self.turned += wrap(pose.yaw - (self._pose or pose).yaw)
        self._pose, driven = pose, 0.0
        if len(self._kept):
            stride = math.dist(self._kept[-1, :2], pose.position)
            if stride < STRIDE:
                return None
            driven = self._kept[-1, 3] + stride
        self._kept = np.vstack([self._kept[-LONGEST:], [pose.x, pose.y, self.turned, driven]])
        x, y, turned, driven = (self._kept[-1] - self._kept).T
        near = np.hypot(x, y) < np.minimum(SAME_PLACE + DRIFT * driven, self._most_drift)
        closed = np.flatnonzero(near & (np.abs(np.abs(turned) - math.tau) < SAME_HEADING))
        if not len(closed):
            return None
        return Lap(self._kept[closed[0] :, :2], clockwise=bool(turned[closed[0]] < 0))
