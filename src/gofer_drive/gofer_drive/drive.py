"""From commands to the velocity that the wheels are given."""

import math

from gofer_core.pose import STILL, Velocity
from gofer_core.robot import Robot
from gofer_drive.limits import approach, within_limits

PERIOD = 0.05  # seconds between two outputs
WATCHDOG = 0.5  # seconds that a command lasts


class Drive:
    def __init__(self, robot: Robot) -> None:
        self._limits = robot.limits
        self._command, self._expiry = STILL, -math.inf
        self._velocity = self._goal = STILL
        self._time = 0.0

    def command(self, now: float, velocity: Velocity) -> None:
        self._command = within_limits(velocity, self._limits) if velocity.is_finite() else STILL
        self._expiry = now + WATCHDOG

    def output(self, now: float) -> Velocity:
        """The velocity to hold for the next period."""
        elapsed = min(max(now - self._time, 0.0), PERIOD)
        self._velocity = approach(self._velocity, self._goal, self._limits, elapsed)
        self._time, self._goal = now, self._command
        if not 0 < self._expiry - now <= WATCHDOG + 1e-6:
            self._velocity = self._goal = STILL
        return approach(self._velocity, self._goal, self._limits, PERIOD)
