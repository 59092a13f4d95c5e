"""The last centimetres, and the turn to the goal's heading."""

import math

from gofer_control.dynamics import Dynamics
from gofer_control.governor import CRAWL
from gofer_core.pose import STILL, Pose, Velocity, wrap

BEARING_GAIN, HEADING_GAIN = 4.0, 1.5  # stable, as 4 + (5/3)(-1.5) - 2/π > 0 (Siegwart et al.)
MAX_SWING = 0.2  # radians of heading made up on the way; more would swing wide of the path
FACE_ABOVE = 0.6  # radians off the goal at which to turn on the spot instead
LEVEL = 0.005  # metres ahead at which the goal counts as reached, if it is within tolerance
SLIPPED = 2.5  # tolerances; a pose that jumps this far while turning is driven back


def go_to_pose(base_from_goal: Pose) -> Velocity:
    """The polar law, which brings a differential drive to a place and a heading at once."""
    x, y, yaw = base_from_goal
    bearing = math.atan2(y, x)
    return Velocity(math.hypot(x, y), BEARING_GAIN * bearing - HEADING_GAIN * wrap(yaw - bearing))


class Arrival:
    def __init__(self, dynamics: Dynamics, tolerance: float, heading_tolerance: float) -> None:
        self._dynamics = dynamics
        self._tolerance, self._heading_tolerance = tolerance, heading_tolerance
        self._in_place = self._has_stopped = False

    def steer(self, base_from_goal: Pose, keep_heading: bool, speed: float = 0.0) -> Velocity:
        """STILL once there is nothing left to do. `speed` is the measured one."""
        x, y, yaw = base_from_goal
        distance, bearing = math.hypot(x, y), math.atan2(y, x)
        if self._in_place:
            self._in_place = distance < (SLIPPED if self._has_stopped else 1) * self._tolerance
        else:
            self._in_place = distance < self._tolerance and x < max(LEVEL, abs(y))
        self._has_stopped = self._in_place and (self._has_stopped or abs(speed) < CRAWL.linear)
        if self._in_place:
            aligned = not keep_heading or abs(yaw) < self._heading_tolerance
            return STILL if aligned else self._dynamics.turn_through(yaw)
        if abs(bearing) > FACE_ABOVE:
            return self._dynamics.turn_through(bearing)
        swing = min(max(wrap(yaw - bearing), -MAX_SWING), MAX_SWING) if keep_heading else 0.0
        law = go_to_pose(Pose(x, y, bearing + swing))
        wanted = self._dynamics.speed_to_stop_in(distance)
        # Within tolerance the bearing is mostly noise, so steering fades out.
        return self._dynamics.along(law.angular / max(law.linear, 2 * self._tolerance), wanted)
