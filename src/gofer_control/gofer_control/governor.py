"""Between what a motion wants and what is commanded: limits, and room to stop."""

import math

from gofer_control.dynamics import Dynamics
from gofer_core.pose import STILL, Velocity
from gofer_core.surroundings import Surroundings

PERIOD = 0.05  # seconds between steps, taken for the first one
PAUSE = 0.5  # seconds without a step, after which the drive's watchdog has stopped the robot
CRAWL = Velocity(0.02, 0.05)  # slower than this is as good as standing


def is_standing(velocity: Velocity) -> bool:
    return abs(velocity.linear) < CRAWL.linear and abs(velocity.angular) < CRAWL.angular


class Governor:
    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self._time = -math.inf
        self._last = STILL
        self.obstructed = False  # whether obstacles left nothing of the last wish

    def latest(self, time: float, measured: Velocity) -> Velocity:
        """The command in force, from which the next one is ramped."""
        return self._last if 0 <= time - self._time <= PAUSE else measured

    def command(
        self,
        time: float,
        wanted: Velocity,
        measured: Velocity,
        surroundings: Surroundings,
        spare: float = 0.0,
    ) -> Velocity:
        """The nearest to `wanted` that is smooth and safe. Safety overrules smoothness."""
        last, seconds, self._time = self.latest(time, measured), time - self._time, time
        if not 0 <= seconds <= PAUSE:
            seconds = PERIOD
        share = surroundings.safe_share(wanted, spare)
        self.obstructed = share < 1 and is_standing(wanted.scaled(share))
        wanted = STILL if self.obstructed else wanted.scaled(share)
        command = self._dynamics.ramped(last, wanted, seconds)
        # The wheels are still on the old curve for a while, so that one must be safe as well.
        share = surroundings.safe_share(measured)
        if share < 1 and command.linear * measured.linear > share * measured.linear**2:
            command = Velocity(share * measured.linear, command.angular)
        self._last = command.scaled(surroundings.safe_share(command))
        return self._last
