"""The surroundings of one step, with what is hidden and what moves."""

import math

import numpy as np

from gofer_control.lookout import Outlook
from gofer_control.views import seen_time
from gofer_core.footprint import Footprint
from gofer_core.pose import STILL, Array, Velocity
from gofer_core.robot import Limits
from gofer_core.surroundings import MARGIN, REACTION, Surroundings

WARY_SPEED = 0.15  # m/s, allowed beside a person: it stops within a few centimetres
SKIN = 0.1  # metres beyond a mover's radius within which returns are its own
_ANGLES = np.arange(12) * math.tau / 12
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


class Scene(Surroundings):
    """Space that has not been seen is as solid as an obstacle."""

    def __init__(
        self,
        footprint: Footprint,
        limits: Limits,
        obstacles: Array,
        outlook: Outlook,
        commanded: Velocity = STILL,
    ) -> None:
        super().__init__(footprint, limits, obstacles)
        self.movers, self.commanded, self._outlook = outlook.movers, commanded, outlook
        corners = self._corners
        if len(corners) == 1:
            self._rim = footprint.rounding * _CIRCLE
        else:
            self._rim = np.vstack([corners, (corners + np.roll(corners, 1, axis=0)) / 2])

    def free_time(self, velocity: Velocity, horizon: float, margin: float = MARGIN) -> float:
        return self._seen_time(velocity, super().free_time(velocity, horizon, margin))

    def has_seen(self, velocity: Velocity) -> bool:
        """Whether a second of `velocity` leads only through space that was seen to be empty."""
        return self._seen_time(velocity, 1.0) >= 1.0

    def fixed_points(self) -> Array:
        """The obstacles that do not move."""
        points = self._points
        for x, y, _, _, radius in self.movers:
            points = points[np.hypot(points[:, 0] - x, points[:, 1] - y) > radius + SKIN]
        return points

    def wary_speed(self, direction: float) -> float:
        """From which the robot stops before anyone on that side could step into its way."""
        speed, braking = math.inf, self._limits.acceleration
        for x, y, dx, dy, radius in self.movers.tolist():
            if max(x * direction, (x + dx) * direction) > 0:
                pace = math.hypot(dx, dy)
                gap = math.hypot(x, y) - radius - self._footprint.outer_radius - pace * REACTION
                lag = braking * REACTION + pace  # solves gap = v T + v² / 2a + pace v / a
                speed = min(speed, math.sqrt(lag**2 + 2 * braking * max(gap, 0.0)) - lag)
        return max(speed, WARY_SPEED)

    def _seen_time(self, velocity: Velocity, horizon: float) -> float:
        views, pose = self._outlook.views, self._outlook.odom_from_base.as_array()
        if views is None:
            return horizon
        linear, angular = float(velocity.linear), float(velocity.angular)
        return seen_time(views, pose, self._rim, linear, angular, float(horizon))
