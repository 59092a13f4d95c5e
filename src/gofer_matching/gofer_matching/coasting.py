"""Motion that odometry missed. A motor board that loses its host drives on until its time-out."""

import math

import numpy as np

from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.scan import Sweep
from gofer_matching.matcher import match
from gofer_matching.surfaces import Surfaces

_BLACKOUT = 0.25  # seconds between two sweeps, if that is also twice as long as usual
_GUESSED = 0.3  # seconds before a blackout in which odometry may have been extrapolated
_LONGEST = 3.0  # seconds for which any board drives on
_STRIDE = 0.08  # metres or radians between two guesses
_DOUBT = np.eye(3) * 0.2**2
_CLEARLY_BETTER = 1.15  # times the score of odometry's own story


class Coasting:
    def __init__(self) -> None:
        self._last: Sweep | None = None
        self._velocity, self._interval = STILL, 0.1

    def correction(self, surfaces: Surfaces, sweep: Sweep, map_from_last: Pose) -> Pose | None:
        """Give it every sweep. After a blackout it may give a better pose than odometry."""
        last = self._last
        if not (guesses := self.guesses(sweep)) or last is None:
            return None
        step = last.odom_from_base.inverse() @ sweep.odom_from_base
        matches = (match(surfaces, sweep, map_from_last @ guess, _DOUBT) for guess in guesses)
        best = max(matches, key=lambda found: found.score)
        stated = match(surfaces, sweep, map_from_last @ step, _DOUBT)
        return best.map_from_base if best.score > _CLEARLY_BETTER * stated.score else None

    def guesses(self, sweep: Sweep) -> list[Pose]:
        """Give it every sweep. After a blackout it gives the steps that the robot may have made."""
        last, self._last = self._last, sweep
        if last is None or (seconds := sweep.time - last.time) <= 0:
            return []
        step = last.odom_from_base.inverse() @ sweep.odom_from_base
        usual, self._interval = (
            self._interval,
            self._interval + 0.1 * (min(seconds, 1.0) - self._interval),
        )
        if seconds < max(_BLACKOUT, 2 * usual):
            # Steadied, since a single step's turn is noisy and is about to be extrapolated.
            before, share = self._velocity, min(1.0, seconds / 0.2)
            self._velocity = Velocity(
                before.linear + share * (step.x / seconds - before.linear),
                before.angular + share * (step.yaw / seconds - before.angular),
            )
            return []
        held, self._velocity = self._velocity.scaled(min(seconds + _GUESSED, _LONGEST)), STILL
        count = min(math.ceil(max(abs(held.linear), abs(held.angular)) / _STRIDE), 60)
        shares = np.linspace(0, 1, count + 1).tolist()
        # Along the last curve; or as far, but turning as much as odometry says, or not at all.
        guesses = [held.after(share) for share in shares]
        guesses += [
            Pose.arc(held.linear * share, turn) for share in shares for turn in {step.yaw, 0}
        ]
        return guesses
