"""Landmarks that were seen lately, carried along by odometry.

A camera sees few at a time, and misreads one now and then. So a landmark counts only once it has
been seen in the same place again, and it is remembered for a while after it has left the picture.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from gofer_core import kalman
from gofer_core.pose import Array, Pose
from gofer_matching.pose_filter import GATE, rotation, widest
from gofer_matching.steps import size_of

SURE_AFTER = 3  # sightings in one place

_FORGOTTEN = 0.3  # metres of doubt that odometry has added
_NEW_PLACE = 0.05  # metres or radians
_USES = 4  # of a landmark from one place
_SLACK = np.eye(2) * 0.01**2  # a picture and its odometry are never quite of one instant


@dataclass(eq=False)
class Glimpse:
    """One landmark, in the base frame of now."""

    point: Array
    noise: Array  # of its last sighting
    drift: Array  # what odometry has added since
    count: int = 1

    @property
    def covariance(self) -> Array:
        return self.noise + self.drift

    @property
    def is_sure(self) -> bool:
        return self.count >= SURE_AFTER

    @property
    def is_stale(self) -> bool:
        return widest(self.drift) > _FORGOTTEN

    def move(self, step: Pose, covariance: Array) -> None:
        """The base made `step`, which has this covariance."""
        back = rotation(-step.yaw)[:2, :2]
        self.point = back @ (self.point - step.position)
        slopes = np.column_stack([-back, (self.point[1], -self.point[0])])
        self.noise = back @ self.noise @ back.T
        self.drift = back @ self.drift @ back.T + slopes @ covariance @ slopes.T

    def surprise(self, point: Array, noise: Array) -> float:
        return kalman.surprise(self.covariance, np.eye(2), noise + _SLACK, point - self.point)


def glimpsed(before: Glimpse | None, point: Array, noise: Array) -> Glimpse:
    """A new sighting, which counts on from `before` if it is in the same place."""
    count = before.count if before and before.surprise(point, noise) < GATE else 0
    return Glimpse(point, noise, np.zeros((2, 2)), count + 1)


class Repeats:
    """Pictures from one place share their errors, so only the first few are evidence."""

    def __init__(self) -> None:
        self._odom_from_place = Pose()
        self._uses: Counter[int] = Counter()

    def move_to(self, odom_from_base: Pose) -> None:
        if size_of(self._odom_from_place.inverse() @ odom_from_base) >= _NEW_PLACE:
            self._odom_from_place = odom_from_base
            self.clear()

    def clear(self) -> None:
        self._uses.clear()

    def admit(self, number: int) -> bool:
        """Count one more sighting of this landmark, and say whether it is news."""
        self._uses[number] += 1
        return self._uses[number] <= _USES
