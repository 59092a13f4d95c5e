"""What the behaviours have in common: a step, and steering for a point close by."""

import math
from typing import Protocol

from gofer_core.pose import Array, Pose, Velocity
from gofer_core.robot import Limits
from gofer_core.surroundings import REACTION

LOOK_AHEAD = 0.3  # metres to the point that is steered for
TURN_FIRST = 1.1  # radians off course at which the robot stands and turns
TURN_GAIN = 3.0  # rad/s for each radian off course; more would swing, with a command's delay


class GaveUp(Exception):
    """A behaviour cannot do its job. The text says why."""


class Pilot(Protocol):
    def step(self, pose: Pose, obstacles: Array) -> Velocity | None:
        """What to drive, or None once it is done. Raises GaveUp.

        The (N, 2) `obstacles` are in the base frame, and `pose` is in any frame that stands still.
        """


def cruising_speed(limits: Limits) -> float:
    """The most from which the robot can stop within its look ahead."""
    lost = limits.acceleration * REACTION
    return min(limits.speed, math.sqrt(lost**2 + 2 * limits.acceleration * LOOK_AHEAD) - lost)


def turn_through(angle: float, limits: Limits) -> float:
    """The turn rate that comes to rest after `angle`."""
    size = abs(angle)
    rate = min(TURN_GAIN * size, math.sqrt(limits.turn_acceleration * size), limits.turn_rate)
    return math.copysign(rate, angle)


def steer(bearing: float, limits: Limits, distance: float = LOOK_AHEAD) -> Velocity:
    """Towards a point, more slowly the farther aside it is, and the nearer."""
    share = max(0.0, 1 - (bearing / TURN_FIRST) ** 2) * min(1.0, distance / LOOK_AHEAD)
    return Velocity(share * cruising_speed(limits), turn_through(bearing, limits))
