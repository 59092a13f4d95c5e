"""One measure of motion, for all that waits until the robot has moved enough."""

import math

from gofer_core.pose import Pose, wrap


def size_of(step: Pose) -> float:
    """Metres or radians, whichever is more."""
    return max(math.hypot(step.x, step.y), abs(wrap(step.yaw)))
