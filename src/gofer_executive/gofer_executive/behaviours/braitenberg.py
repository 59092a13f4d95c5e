"""Braitenberg's vehicles: a sensor on each side is wired straight to the opposite wheel."""

import math

import numpy as np

from gofer_core.pose import Array, Pose, Velocity
from gofer_core.robot import Robot
from gofer_executive.behaviours.pilot import GaveUp, cruising_speed

REACH = 0.5  # metres from the body at which an obstacle begins to be felt
TOO_NEAR = 0.1  # metres from the body at which it is felt in full
CORNERED, CLEAR = 0.15, 0.5  # shares of the full speed at which a pivot begins, and ends
FEAR = 1.5  # how fast a felt obstacle silences the light sensors
EYES = np.array([1, -1]) * math.pi / 2  # the bearings in which the two light sensors look
GAIN = 0.05  # metres nearer than ever to the target that count as progress
DETOUR = 4.0  # metres that may be driven without progress


def nearness(robot: Robot, obstacles: Array) -> Array:
    """What the left and the right sensor feel, from 0 to 1. They feel most straight ahead."""
    distances = np.hypot(*obstacles.T)
    gaps = distances - robot.body.footprint().outer_radius
    ahead = np.clip(obstacles[:, 0] / np.maximum(distances, 1e-9), 0, 1)
    felt = np.clip((REACH - gaps) / (REACH - TOO_NEAR), 0, 1) * np.sqrt(ahead)
    on_left = obstacles[:, 1] > 0
    return np.array([felt[on_left].max(initial=0.0), felt[~on_left].max(initial=0.0)])


def brightness(bearing: float) -> Array:
    """What the left and the right sensor see of a light, from 0 to 1."""
    return np.asarray((1 + np.cos(EYES - np.clip(bearing, EYES[1], EYES[0]))) / 2)


class Avoider:
    """What one side feels holds back the other side's wheel, so the robot veers away."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self._pivot = 0.0  # the sign of a turn on the spot

    def step(self, pose: Pose, obstacles: Array) -> Velocity | None:
        return self.drive(np.ones(2), obstacles)

    def drive(self, urges: Array, obstacles: Array) -> Velocity:
        """`urges` are the shares of full speed at which the wheels would turn in the open."""
        felt = nearness(self._robot, obstacles)
        brakes = 2 * felt[::-1] * felt.max()
        fear = min(1.0, FEAR * float(felt.max()))
        left, right = (fear + (1 - fear) * urges - brakes).tolist()
        room = 1 - float(brakes.mean())
        # In a corner both sides feel the same, and wiring alone would stand there for ever.
        if room < (CLEAR if self._pivot else CORNERED):
            self._pivot = self._pivot or math.copysign(1, felt[1] - felt[0])
            left, right = -self._pivot, self._pivot
        else:
            self._pivot = 0.0
        limits = self._robot.limits
        forward, turn = max(0.0, (left + right) / 2), min(max(right - left, -1.0), 1.0)
        return Velocity(forward * cruising_speed(limits), turn * limits.turn_rate)


class Seeker:
    """An avoider whose light sensors urge on the opposite wheels, so it turns to the `target`."""

    def __init__(self, robot: Robot, target: Array, within: float) -> None:
        self._avoider, self._target, self._within = Avoider(robot), target, within
        self._radius = robot.body.footprint().outer_radius
        self._nearest, self._driven = math.inf, 0.0
        self._pose: Pose | None = None

    def step(self, pose: Pose, obstacles: Array) -> Velocity | None:
        x, y = pose.inverse().apply(self._target).tolist()
        distance, bearing = math.hypot(x, y), math.atan2(y, x)
        if distance <= self._within:
            return None
        self._check_progress(pose, distance)
        # The dimmer side's wheel runs backwards for a light abeam, or the robot would orbit it.
        seen = brightness(bearing)
        before_target = np.hypot(*obstacles.T) < distance + self._radius
        return self._avoider.drive(2 * seen[::-1] / seen.max() - 1, obstacles[before_target])

    def _check_progress(self, pose: Pose, distance: float) -> None:
        self._driven += pose.distance_to(self._pose or pose)
        self._pose = pose
        if distance < self._nearest - GAIN:
            self._nearest, self._driven = distance, 0.0
        if self._driven > DETOUR:
            raise GaveUp(
                f"an obstacle keeps it {self._nearest:.1f} m from the target; Bug2 goes round such"
            )
