"""Speed and acceleration limits. They change how fast a curve is driven, not the curve."""

from gofer_core.pose import Velocity
from gofer_core.robot import Limits


def within_limits(velocity: Velocity, limits: Limits) -> Velocity:
    excess = max(abs(velocity.linear) / limits.speed, abs(velocity.angular) / limits.turn_rate)
    if excess <= 1:
        return velocity
    # Dividing by the larger part first keeps a command near the largest float from overflowing.
    largest = max(abs(velocity.linear), abs(velocity.angular))
    unit = Velocity(velocity.linear / largest, velocity.angular / largest)
    return unit.scaled(
        1 / max(abs(unit.linear) / limits.speed, abs(unit.angular) / limits.turn_rate)
    )


def approach(present: Velocity, goal: Velocity, limits: Limits, seconds: float) -> Velocity:
    """As near to `goal` as `seconds` allow. Both parts arrive together."""
    faster, tighter = goal.linear - present.linear, goal.angular - present.angular
    needed = max(abs(faster) / limits.acceleration, abs(tighter) / limits.turn_acceleration)
    if needed <= seconds:
        return goal
    share = seconds / needed
    return Velocity(present.linear + share * faster, present.angular + share * tighter)
