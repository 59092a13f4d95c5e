"""How briskly a robot may be driven, worked out from its limits."""

import math

from gofer_core.pose import Velocity
from gofer_core.robot import Limits

DELAY = 0.1  # seconds from a command to the wheels
BRAKING_SHARE = 0.6  # of the acceleration limit is planned with; the rest corrects errors
SETTLING_RATE = 3.0  # 1/s at which a last small error shrinks; 1 / (e * DELAY) would overshoot


class Dynamics:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.braking = BRAKING_SHARE * limits.acceleration
        self._turn_braking = BRAKING_SHARE * limits.turn_acceleration

    def speed_to_stop_in(self, distance: float) -> float:
        return min(self.limits.speed, _closing_rate(distance, self.braking))

    def turn_through(self, angle: float) -> Velocity:
        """A turn on the spot that comes to rest after `angle`."""
        rate = min(self.limits.turn_rate, _closing_rate(abs(angle), self._turn_braking))
        return Velocity(0.0, math.copysign(rate, angle))

    def along(self, curvature: float, speed: float) -> Velocity:
        """This curve at `speed`, or slower if the turn or the sideways pull is too much."""
        if bend := abs(curvature):
            speed = min(speed, self.limits.turn_rate / bend, math.sqrt(self.braking / bend))
        return Velocity(speed, speed * curvature)

    def ramped(self, last: Velocity, wanted: Velocity, seconds: float) -> Velocity:
        """As near to `wanted` as the robot can get from `last` in `seconds`."""
        linear = self.limits.acceleration * seconds
        angular = self.limits.turn_acceleration * seconds
        speed = min(max(wanted.linear, last.linear - linear), last.linear + linear)
        if speed * wanted.linear > 0 and abs(speed) < abs(wanted.linear):
            wanted = wanted.scaled(speed / wanted.linear)  # keep to the curve while speeding up
        rate = min(max(wanted.angular, last.angular - angular), last.angular + angular)
        return Velocity(speed, rate)


def _closing_rate(error: float, braking: float) -> float:
    """Steady braking that blends into an exponential approach."""
    knee = braking / SETTLING_RATE
    if error * SETTLING_RATE <= knee:
        return error * SETTLING_RATE
    return math.sqrt(2 * braking * error - knee**2)
