"""Short moves on odometry alone, which free a stuck robot: a spin, and a straight drive."""

import math
from abc import ABC, abstractmethod

from gofer_control.dynamics import DELAY, Dynamics
from gofer_control.governor import Governor, is_standing
from gofer_control.lookout import ALL_KNOWN, Outlook
from gofer_control.scene import Scene
from gofer_control.step import State, Step
from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Array, Pose, Velocity, wrap
from gofer_core.robot import Robot

TOLERANCE = 0.01  # metres, or radians
PATIENCE = 3.0  # seconds in which a move must gain its tolerance


class Move(ABC):
    """Covers a signed amount of one kind of motion. Make a new one for each move."""

    def __init__(self, robot: Robot, amount: float) -> None:
        if not math.isfinite(amount):
            raise BadInput(f"cannot move by {amount}; give a finite angle or distance")
        self._footprint = robot.body.footprint()
        self._dynamics = Dynamics(robot.limits)
        self._governor = Governor(self._dynamics)
        self._sign, self._remaining = math.copysign(1, amount), abs(amount)
        self._pose: Pose | None = None
        self._best, self._best_at = math.inf, 0.0

    def step(
        self,
        time: float,
        odom_from_base: Pose,
        velocity: Velocity,
        obstacles: Array,
        outlook: Outlook = ALL_KNOWN,
    ) -> Step:
        """As `Follower.step`, but from odometry poses."""
        if not (math.isfinite(time) and odom_from_base.is_finite() and velocity.is_finite()):
            return Step(STILL, State.NO_PROGRESS, max(0.0, self._remaining), self._pose or Pose())
        moved = (self._pose or odom_from_base).inverse() @ odom_from_base
        self._pose = odom_from_base
        self._remaining -= self._sign * self._amount_of(moved)
        if self._remaining < self._best - TOLERANCE:
            self._best, self._best_at = self._remaining, time
        left = self._remaining - self._sign * self._amount_of(velocity.after(DELAY))
        wanted = self._cover(left).scaled(self._sign) if left > TOLERANCE else STILL
        scene = Scene(self._footprint, self._dynamics.limits, obstacles, outlook)
        command = self._governor.command(time, wanted, velocity, scene)
        if wanted == STILL and is_standing(velocity):
            command, state = STILL, State.ARRIVED
        elif self._governor.obstructed:
            command, state = STILL, State.BLOCKED
        elif time - self._best_at > PATIENCE:
            command, state = STILL, State.NO_PROGRESS
        else:
            state = State.FOLLOWING
        return Step(command, state, max(0.0, self._remaining), odom_from_base)

    @abstractmethod
    def _amount_of(self, motion: Pose) -> float: ...

    @abstractmethod
    def _cover(self, amount: float) -> Velocity:
        """The velocity that comes to rest after a positive `amount`."""


class Spin(Move):
    """Turns on the spot through `angle`, anticlockwise if positive. It may exceed a full turn."""

    def __init__(self, robot: Robot, angle: float) -> None:
        super().__init__(robot, angle)

    def _amount_of(self, motion: Pose) -> float:
        return wrap(motion.yaw)

    def _cover(self, amount: float) -> Velocity:
        return self._dynamics.turn_through(amount)


class Straight(Move):
    """Drives `distance` at up to `speed`; backwards if `distance` is negative."""

    def __init__(self, robot: Robot, distance: float, speed: float) -> None:
        if not 0 < speed < math.inf:
            raise BadInput(f"cannot drive at {speed} m/s; give a speed above zero")
        super().__init__(robot, distance)
        self._speed = speed

    def _amount_of(self, motion: Pose) -> float:
        return motion.x

    def _cover(self, amount: float) -> Velocity:
        return Velocity(min(self._speed, self._dynamics.speed_to_stop_in(amount)))
