"""A wheel that does not follow its command is jammed, unpowered or miswired."""

import math

from gofer_core.pose import Velocity

STALLED_AFTER = 1.0  # seconds
REST = 2.0  # seconds for which the motors are then spared, whatever is commanded
LEAST_SPEED = 0.04  # m/s at the rim; below this, friction and coarse encoders mislead
LEAST_SHARE = 0.2  # of the commanded speed
SIDES = ("left", "right")


class StallWatch:
    def __init__(self, track: float) -> None:
        self._track = track
        self._lagging_since = [math.inf, math.inf]
        self._stall: tuple[float, int, float] | None = None  # time, side and commanded direction

    def check(self, now: float, wanted: Velocity, commanded: Velocity, measured: Velocity) -> str:
        """Why the robot must stop, if it must: until it has rested and the wish has changed."""
        for side in (0, 1):
            asked, got = self._rim(commanded, side), self._rim(measured, side)
            lagging = abs(asked) > LEAST_SPEED and got / asked < LEAST_SHARE
            self._lagging_since[side] = min(self._lagging_since[side], now) if lagging else math.inf
            if now - self._lagging_since[side] >= STALLED_AFTER:
                self._stall = now, side, asked
        if self._stall is None:
            return ""
        time, side, direction = self._stall
        if self._rim(wanted, side) * direction <= 0:
            self._stall = (time, side, 0.0) if abs(now - time) < REST else None
        return f"the {SIDES[side]} wheel does not follow; free it, or run `gofer doctor`"

    def _rim(self, velocity: Velocity, side: int) -> float:
        return velocity.linear + (side - 0.5) * velocity.angular * self._track
