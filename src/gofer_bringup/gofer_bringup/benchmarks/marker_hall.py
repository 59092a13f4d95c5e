"""A robot that drives round a hall with markers on its walls, and what its camera reports."""

import math
from collections.abc import Iterator

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_core.sightings import Sightings
from gofer_matching.pose_filter import rotation

RATE = 5.0  # pictures a second
START = Pose(2.0, 1.5, 0.0)
WIDTH, DEPTH = 14.0, 8.0  # metres
LAP = [Pose(0.08)] * 125 + [Pose(yaw=math.pi / 20)] * 10 + [Pose(0.08)] * 62
LAP = 2 * [*LAP, *[Pose(yaw=math.pi / 20)] * 10]  # steps, 1.5 m from the long walls

_PLACES = [(x, y) for x in (3.5, 7.0, 10.5) for y in (0.0, DEPTH)]
_PLACES += [(x, y) for x in (0.0, WIDTH) for y in (1.0, 2.5, 5.5, 7.0)]
MARKERS = {number: np.array(place) for number, place in enumerate(_PLACES, 10)}

_REACH, _HALF_VIEW = 4.0, 0.6  # metres and radians
_RANGE_NOISE, _BEARING_NOISE = 0.015, 0.004  # a share, and radians


class Hall:
    """The wheels are 2% too large and veer. Of the markers' numbers, a share is `misread`."""

    def __init__(self, seed: int, misread: float = 0.0) -> None:
        self.truth, self.markers = START, dict(MARKERS)
        self._rng, self._misread = np.random.default_rng(seed), misread
        self._time, self._odom_from_base = 0.0, Pose(-3.0, 5.0, 1.0)

    def drive(self, steps: list[Pose]) -> Iterator[Sightings]:
        for step in steps:
            slip = self._rng.normal(0, (0.01, 0.01)) * math.sqrt(step.x + abs(step.yaw))
            turn = 1.01 * step.yaw + 0.004 * step.x + slip[1] / 2
            self._odom_from_base @= Pose.arc(0.98 * step.x + slip[0], turn)
            self._time, self.truth = self._time + 1 / RATE, self.truth @ step
            yield self._look()

    def _look(self) -> Sightings:
        numbers: list[int] = []
        points: list[Array] = []
        covariances: list[Array] = []
        for number, place in self.markers.items():
            point = self.truth.inverse().apply(place)
            reach, bearing = math.hypot(*point), math.atan2(point[1], point[0])
            if reach < _REACH and abs(bearing) < _HALF_VIEW:
                axes = rotation(bearing)[:2, :2] * (reach * _RANGE_NOISE, reach * _BEARING_NOISE)
                wrong = self._rng.random() < self._misread
                numbers.append(int(self._rng.choice(list(MARKERS))) if wrong else number)
                points.append(point + axes @ self._rng.normal(size=2))
                covariances.append(axes @ axes.T)
        seen = np.reshape(points, (-1, 2)), np.reshape(covariances, (-1, 2, 2))
        return Sightings(self._time, self._odom_from_base, tuple(numbers), *seen)
