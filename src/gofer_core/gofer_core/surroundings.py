"""How far and how fast the true footprint can move among the points that the lidar sees."""

import math

import numpy as np

from gofer_core.footprint import Footprint
from gofer_core.kernels import Floats1, Floats2, inner, kernel
from gofer_core.pose import Array, Velocity
from gofer_core.robot import Limits

MARGIN = 0.02  # metres kept from every return
REACTION = 0.25  # seconds to start braking: a command's delay, a scan's age and a control period
OWN_BODY = -0.01  # metres of clearance; a return deeper inside the outline is the robot's own post
LEAST_STRIDE = 0.005  # metres between the poses checked, when they graze a point


class Surroundings:
    """The (N, 2) `obstacles` of one instant, in the base frame."""

    def __init__(
        self, footprint: Footprint, limits: Limits, obstacles: Array, reaction: float = REACTION
    ) -> None:
        self._footprint, self._limits, self._reaction = footprint, limits, reaction
        self._corners = np.array(footprint.corners, float, order="C")
        points = np.array(obstacles, float, order="C").reshape(-1, 2)
        gaps = _gaps(points, self._corners) - footprint.rounding
        outside = gaps > OWN_BODY
        self._points, self._gaps = points[outside], gaps[outside]
        self.gap = float(self._gaps.min(initial=math.inf))  # from the outline to the nearest

    def free_time(self, velocity: Velocity, horizon: float, margin: float = MARGIN) -> float:
        """Seconds, up to `horizon`, for which `velocity` can be held without coming within
        `margin` of a point. A point already that near may be left, but not neared."""
        linear, angular = float(velocity.linear), float(velocity.angular)
        return _free_time(self._points, self._gaps, self._corners, self._footprint.rounding,
                          linear, angular, float(horizon), margin)  # fmt: skip

    def safe_share(self, velocity: Velocity, spare: float = 0.0) -> float:
        """The share of `velocity` from which the robot can stop on that curve, `spare` m early."""
        braking = 0.5 * max(
            abs(velocity.linear) / self._limits.acceleration,
            abs(velocity.angular) / self._limits.turn_acceleration,
        )
        if not braking:
            return 1.0
        # All are seconds at the full velocity. A share s of it needs s reaction + s² braking.
        early = spare / max(abs(velocity.linear), spare) if spare and velocity.linear else 0.0
        horizon = self._reaction + braking + early
        free = self.free_time(velocity, horizon)
        if free >= horizon:
            return 1.0
        free = max(0.0, free - early)
        return 2 * free / (self._reaction + math.sqrt(self._reaction**2 + 4 * braking * free))


@inner
def _gap(x: float, y: float, corners: Floats2) -> float:
    """From a point to a polygon, or to a single corner; negative inside."""
    if len(corners) == 1:
        return math.sqrt((x - corners[0, 0]) ** 2 + (y - corners[0, 1]) ** 2)
    least, inside = np.inf, False
    for i in range(len(corners)):
        px, py = x - corners[i - 1, 0], y - corners[i - 1, 1]
        dx, dy = corners[i, 0] - corners[i - 1, 0], corners[i, 1] - corners[i - 1, 1]
        along = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        least = min(least, (px - along * dx) ** 2 + (py - along * dy) ** 2)
        if (y < corners[i - 1, 1]) != (y < corners[i, 1]) and (px * dy < py * dx) == (dy > 0):
            inside = not inside
    return -math.sqrt(least) if inside else math.sqrt(least)


@kernel
def _gaps(points: Floats2, corners: Floats2) -> Floats1:
    return np.array([_gap(points[i, 0], points[i, 1], corners) for i in range(len(points))])


@kernel
def _free_time(
    points: Floats2,
    gaps: Floats1,
    corners: Floats2,
    rounding: float,
    linear: float,
    angular: float,
    horizon: float,
    margin: float,
) -> float:
    """Conservative advancement: no point can be reached sooner than its gap at the top speed."""
    top_speed = abs(linear) + abs(angular) * math.sqrt((corners**2).sum(axis=1).max())
    if top_speed == 0:
        return horizon
    for i in range(len(points)):
        floor = min(margin, gaps[i] - 1e-6)
        time, slack = 0.0, gaps[i] - floor
        while time < horizon and slack < (horizon - time) * top_speed:
            then = min(horizon, time + max(slack, LEAST_STRIDE) / top_speed)
            half = angular * then / 2
            chord = linear * then * (math.sin(half) / half if half else 1.0)
            x, y = points[i, 0] - chord * math.cos(half), points[i, 1] - chord * math.sin(half)
            cos, sin = math.cos(2 * half), math.sin(2 * half)
            surely_free = min(then, time + slack / top_speed)
            slack = _gap(cos * x + sin * y, cos * y - sin * x, corners) - rounding - floor
            if slack < 0:
                horizon = surely_free
            time = then
    return horizon
