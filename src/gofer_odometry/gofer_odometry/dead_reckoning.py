"""A pose made of arcs, with its growing uncertainty (Siegwart et al., section 5.2.4)."""

import math

import numpy as np

from gofer_core.pose import Array, Pose


class DeadReckoning:
    def __init__(self) -> None:
        self.odom_from_base = Pose()
        self.covariance: Array = np.zeros((3, 3))

    def advance(self, distance: float, turn: float, noise: Array) -> None:
        """Add one arc. `noise` is the 2 x 2 covariance of its distance and turn."""
        before = self.odom_from_base
        self.odom_from_base = after = before @ Pose.arc(distance, turn)
        dx, dy, heading = after.x - before.x, after.y - before.y, before.yaw + turn / 2
        by_pose = np.array([[1, 0, -dy], [0, 1, dx], [0, 0, 1]])
        by_arc = np.array([[math.cos(heading), -dy / 2], [math.sin(heading), dx / 2], [0, 1]])
        self.covariance = by_pose @ self.covariance @ by_pose.T + by_arc @ noise @ by_arc.T


def arc_noise(left: float, right: float, track: float, variance_per_metre: float) -> Array:
    """The covariance of distance and turn after the wheels rolled `left` and `right` metres."""
    both = variance_per_metre * (abs(right) + abs(left))
    skew = variance_per_metre * (abs(right) - abs(left)) / (2 * track)
    return np.array([[both / 4, skew], [skew, both / track**2]])
