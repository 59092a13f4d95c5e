"""The true motion of a base: late commands, lagging motors, wheels that slip, walls that stop."""

import math
from collections import deque

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.pose_history import PoseHistory
from gofer_core.robot import Robot
from gofer_sim.flaws import Flaws
from gofer_sim.world import World

SKID_SECONDS, SKID_GRIP = 0.25, 0.6  # a skidding wheel passes this share of its speed to the floor
TRACTION = 1.05  # the floor gives this many times the acceleration that the robot file asks of it
SAME_CONTACT = 0.5  # seconds within which touching again is not counted again
BOARD_TIMEOUT = 2.0  # seconds after which a motor board that hears nothing stops by itself


class Chassis:
    def __init__(
        self, robot: Robot, world: World, start: Pose, flaws: Flaws, rng: np.random.Generator
    ) -> None:
        self.time = 0.0
        self.world_from_base = start
        self.velocity = STILL
        self.heading = 0.0  # turned since the start, not wrapped
        self.wheel_angles = [0.0, 0.0]
        self.contacts = 0
        self.powered, self.board_timeout = True, BOARD_TIMEOUT
        self.history = PoseHistory(1.5 / robot.lidar.rate)
        self.history.add(0.0, start)
        self.radii, self.track = true_wheels(robot, flaws, rng)
        self._robot, self._world, self._flaws, self._rng = robot, world, flaws, rng
        self.footprint = robot.body.footprint()
        self._commands = deque([(-math.inf, (0.0, 0.0))])
        self.spins = [0.0, 0.0]  # of the wheels, in rad/s
        self._skid_ends = [0.0, 0.0]
        self._touched_at = -math.inf

    def command(self, left: float, right: float) -> None:
        """Ask for wheel speeds in rad/s."""
        self._commands.append((self.time + self._flaws.command_delay, (left, right)))

    def carry_to(self, place: Pose) -> None:
        """A kidnap: neither the wheels nor the gyro notice."""
        if self._world.touches(self.footprint, place):
            raise BadInput("the robot cannot be put down there")
        self.world_from_base = place
        self.history.add(self.history.span[0], place)
        self.history.add(self.time, place)

    def encoder_counts(self) -> tuple[int, int]:
        scale = self._robot.wheels.ticks_per_turn / math.tau
        return math.floor(self.wheel_angles[0] * scale), math.floor(self.wheel_angles[1] * scale)

    def step(self, seconds: float) -> None:
        left, right = (self._roll(side, goal, seconds) for side, goal in enumerate(self._goals()))
        grip = TRACTION * self._robot.limits.acceleration * seconds
        gain = min(max((left + right) / 2 - self.velocity.linear, -grip), grip)
        self._move(Velocity(self.velocity.linear + gain, (right - left) / self.track), seconds)
        self.time += seconds
        self.history.add(self.time, self.world_from_base)

    def _goals(self) -> tuple[float, float]:
        while len(self._commands) > 1 and self._commands[1][0] <= self.time + 1e-9:
            self._commands.popleft()
        heard, speeds = self._commands[0]
        return speeds if self.powered and self.time - heard < self.board_timeout else (0.0, 0.0)

    def _roll(self, side: int, goal: float, seconds: float) -> float:
        """Turn one wheel, and return its speed over the floor."""
        flaws = self._flaws
        self.spins[side] += (goal - self.spins[side]) * seconds / (seconds + flaws.motor_lag)
        self.wheel_angles[side] += self.spins[side] * seconds
        rolled = self.spins[side] * self.radii[side] * seconds
        if self._rng.random() < flaws.skids * abs(rolled) / 2:
            self._skid_ends[side] = self.time + SKID_SECONDS
        if self.time < self._skid_ends[side]:
            rolled *= SKID_GRIP
        return (rolled + flaws.creep * math.sqrt(abs(rolled)) * self._rng.normal()) / seconds

    def _move(self, velocity: Velocity, seconds: float) -> None:
        ahead = self.world_from_base @ velocity.after(seconds)
        touching = self._world.touches(self.footprint, ahead)
        if touching:
            self._count_contact()
            self.velocity = STILL
        else:
            self.velocity, self.world_from_base = velocity, ahead
            self.heading += velocity.angular * seconds

    def _count_contact(self) -> None:
        self.contacts += self.time - self._touched_at > SAME_CONTACT
        self._touched_at = self.time


def true_wheels(robot: Robot, flaws: Flaws, rng: np.random.Generator) -> tuple[list[float], float]:
    """Their radii, and the track."""
    common = 1 + flaws.radius_error * rng.uniform(-1, 1)
    radii = [
        radius * common * (1 + flaws.radius_mismatch * rng.uniform(-1, 1))
        for radius in robot.wheels.radii
    ]
    return radii, robot.wheels.track * (1 + flaws.track_error * rng.uniform(-1, 1))
