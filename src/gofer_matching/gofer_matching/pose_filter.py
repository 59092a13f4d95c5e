"""An extended Kalman filter of a pose that odometry moves and landmarks correct.

Thrun et al., Probabilistic Robotics, tables 7.2 and 10.1. After x, y and yaw the state holds three
steady faults of the odometry, and then whatever its user appends, such as landmarks.
"""

import copy
import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from gofer_core import kalman
from gofer_core.pose import Array, Pose, wrap
from gofer_core.settings import Settings
from gofer_matching.lines import Line

GATE = 13.8  # 99.9% of true sightings are within it: χ² with two degrees of freedom
OWN = 6  # entries of the state before those that are appended

_SIDEWAYS = 0.5  # wheels slip less across than along
_PIVOT = 0.2  # metres of driving that are as bad for the position as a radian of turning
_FAULTS_LAST = 200.0  # metres or radians, in which a new load or floor may change them anew
_NEAREST = 0.05  # metres; a point at the base's very middle has no bearing
_FINEST = np.diag([1e-3, 1e-4]) ** 2  # of a range and a bearing, whatever their sensor claims


class Drift(Settings):
    """How wrong odometry is. Chance errors grow with the root of the motion."""

    shift: float = Field(default=0.025, gt=0, le=10, description="Metres, after driving one")
    turn: float = Field(default=0.02, gt=0, le=10, description="Radians, after turning one")
    veer: float = Field(default=0.01, gt=0, le=10, description="Radians, after driving a metre")
    steady: float = Field(
        default=0.02, ge=0, le=1, description="The share by which it may be off all the time"
    )

    def covariance(self, step: Pose) -> Array:
        """Of where `step` ends, in the frame in which it begins."""
        distance, turn = math.hypot(step.x, step.y), abs(step.yaw)
        along = self.shift**2 * (distance + _PIVOT * turn)
        around = self.turn**2 * turn + self.veer**2 * distance
        swing = np.array([-step.y / 2, step.x / 2, 1.0])  # as if the heading erred half way
        covariance: Array = np.diag([along, _SIDEWAYS**2 * along, 0.0])
        covariance += around * np.outer(swing, swing)
        return covariance


@dataclass(frozen=True, eq=False)
class Evidence:
    """A measurement, set against what the filter expects."""

    innovation: Array
    jacobian: Array  # by the whole state
    noise: Array


class PoseFilter:
    def __init__(self, map_from_base: Pose, covariance: Array, drift: Drift) -> None:
        self.drift = drift
        self.mean: Array = np.array([*map_from_base, 0.0, 0.0, 0.0])
        self.covariance: Array = np.diag([0, 0, 0, *self._faults_variance()])
        self.covariance[:3, :3] = covariance

    @property
    def pose(self) -> Pose:
        x, y, yaw = self.mean[:3].tolist()
        return Pose(x, y, wrap(yaw))

    @property
    def doubt(self) -> float:
        """The position's standard deviation in its worst direction, in metres."""
        return widest(self.covariance)

    def copy(self) -> "PoseFilter":
        twin = copy.copy(self)
        twin.mean, twin.covariance = self.mean.copy(), self.covariance.copy()
        return twin

    def mended(self, step: Pose) -> Pose:
        """A step of odometry without the faults that have been learned."""
        longer, further, veer = self.mean[3:OWN].tolist()
        yaw = step.yaw * (1 + further) + veer * step.x
        return Pose(step.x * (1 + longer), step.y * (1 + longer), yaw)

    def move(self, step: Pose) -> None:
        """Follow one step of odometry."""
        before = self.pose
        after, turned = before @ self.mended(step), rotation(before.yaw)
        slopes = np.eye(3, OWN)
        slopes[:2, 2] = before.y - after.y, after.x - before.x
        slopes[:, 3], slopes[2, 4:] = turned @ (step.x, step.y, 0), (step.yaw, step.x)
        self.mean[:3] = after.as_array()
        self.covariance[:3] = slopes @ self.covariance[:OWN]
        self.covariance[:, :3] = self.covariance[:, :OWN] @ slopes.T
        self.covariance[:3, :3] += turned @ self.drift.covariance(step) @ turned.T
        aged = (math.hypot(step.x, step.y) + abs(step.yaw)) / _FAULTS_LAST
        self.covariance[3:OWN, 3:OWN] += np.diag(aged * self._faults_variance())

    def loosen(self, covariance: Array) -> None:
        """Admit that the pose may be further off, as after a slip."""
        self.covariance[:3, :3] += covariance

    def append(self, values: Array, by_pose: Array, noise: Array) -> int:
        """Lengthen the state by `values`, which follow from the pose. Gives where they begin."""
        shared = by_pose @ self.covariance[:3]
        own = shared[:, :3] @ by_pose.T + noise
        self.covariance = np.block([[self.covariance, shared.T], [shared, own]])
        self.mean = np.concatenate([self.mean, values])
        return len(self.mean) - len(values)

    def of_point(self, place: Array | int, seen: Array, covariance: Array) -> Evidence:
        """The range and bearing of a point in the base frame. It is at `place` in the map, or at
        that entry of the state.
        """
        mapped = self.mean[place : place + 2] if isinstance(place, int) else place
        expected, slopes = _polar(mapped - self.mean[:2])
        measured, by_seen = _polar(seen)
        innovation = measured - expected
        innovation[1] = wrap(innovation[1] + self.mean[2])
        jacobian = np.zeros((2, len(self.mean)))
        jacobian[:, :2], jacobian[1, 2] = -slopes, -1.0
        if isinstance(place, int):
            jacobian[:, place : place + 2] = slopes
        return Evidence(innovation, jacobian, by_seen @ covariance @ by_seen.T + _FINEST)

    def of_line(self, wall: Line, seen: Line) -> Evidence:
        """The normal and distance of a line in the base frame, which is `wall` in the map."""
        pose = self.pose
        expected = wall.seen_from(pose)
        innovation = [wrap(seen.normal - expected.normal), seen.distance - expected.distance]
        jacobian, towards = np.zeros((2, len(self.mean))), expected.normal + pose.yaw
        jacobian[0, 2], jacobian[1, :2] = -1.0, (-math.cos(towards), -math.sin(towards))
        return Evidence(np.array(innovation), jacobian, seen.covariance + expected.covariance)

    def surprise(self, evidence: Evidence) -> float:
        """Compare it with `GATE`."""
        return kalman.surprise(
            self.covariance, evidence.jacobian, evidence.noise, evidence.innovation
        )

    def correct(self, evidence: Evidence) -> None:
        change, covariance = kalman.correct(
            self.covariance, evidence.jacobian, evidence.noise, evidence.innovation
        )
        self.mean += change
        self.covariance = (covariance + covariance.T) / 2

    def _faults_variance(self) -> Array:
        """Of the shares by which distances and turns are too small, and the veer in rad/m."""
        return np.square([self.drift.steady, self.drift.steady, self.drift.steady / 4])


def rotation(yaw: float) -> Array:
    """Turns x and y of a small motion, and keeps its yaw."""
    cos, sin = math.cos(yaw), math.sin(yaw)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def widest(covariance: Array) -> float:
    """The standard deviation of x and y in their worst direction."""
    (xx, xy), (_, yy) = covariance[:2, :2].tolist()
    return math.sqrt(max((xx + yy) / 2 + math.hypot((xx - yy) / 2, xy), 0.0))


def _polar(point: Array) -> tuple[Array, Array]:
    """Range and bearing, and their slopes by x and y."""
    reach, bearing = math.hypot(*point), math.atan2(point[1], point[0])
    slopes = rotation(-bearing)[:2, :2]
    slopes[1] /= max(reach, _NEAREST)
    return np.array([reach, bearing]), slopes
