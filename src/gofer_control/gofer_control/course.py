"""A path, and how far along it the robot has come."""

import math

import numpy as np

from gofer_control.dynamics import Dynamics
from gofer_core.errors import BadInput
from gofer_core.polyline import distances_along, resampled
from gofer_core.pose import Array, Pose, wrap
from gofer_core.zones import NO_ZONES, Zones

SPACING = 0.025  # metres between points
MAX_LENGTH = 10_000.0  # metres
WINDOW = 0.75  # metres ahead in which the robot is looked for, so that no loop is skipped
JOINING_SLACK = 0.3  # metres; a new path is joined at its first pass that is nearly the nearest
ROUNDING = 1.25  # times faster that a bend can be taken by a law that rounds it off
BEND_SPAN = 0.2  # metres to each side over which curvature is measured


class Course:
    def __init__(self, path: Array, dynamics: Dynamics, zones: Zones = NO_ZONES) -> None:
        path = np.asarray(path, float)
        if path.ndim != 2 or path.shape[1] != 3 or not len(path) or not np.isfinite(path).all():
            raise BadInput("a path needs one or more poses, each a finite x, y and yaw")
        length = float(distances_along(path[:, :2])[-1])
        if length > MAX_LENGTH:
            raise BadInput(f"the path is over {MAX_LENGTH:.0f} m long; send it in parts")
        self.goal = Pose.of(path[-1])
        self._points = resampled(path[:, :2], SPACING)
        self._spacing = length / (len(self._points) - 1)
        self._speeds = _speed_limits(self._points, dynamics)
        zoned = dynamics.limits.speed * zones.speed_shares(self._points)
        self._zoned = _braked_for(zoned**2, self._points, dynamics)
        self._index: int | None = None

    def advance(self, pose: Pose) -> float:
        """Move on, never back, to the point nearest `pose`. Returns the metres gained."""
        first = self._index
        if first is None:
            distances = np.hypot(*(self._points - pose.position).T)
            first = int(np.argmax(distances <= distances.min() + JOINING_SLACK))
        window = self._points[first : first + round(WINDOW / SPACING)]
        nearest = first + int(np.hypot(window[:, 0] - pose.x, window[:, 1] - pose.y).argmin())
        gained = 0 if self._index is None else nearest - first
        self._index = nearest
        return gained * self._spacing

    def remaining(self, pose: Pose) -> float:
        along = (len(self._points) - 1 - (self._index or 0)) * self._spacing
        return max(along, pose.distance_to(self.goal))

    def point_ahead(self, distance: float) -> Pose:
        """The place `distance` further along, or the end."""
        index = min((self._index or 0) + round(distance / SPACING), len(self._points) - 1)
        return Pose.of(self._points[index])

    def ahead(self, distance: float) -> Array:
        """The next metres, as rows of x, y, the metres left of them, and a speed limit."""
        first = self._index or 0
        last = min(first + round(distance / SPACING), len(self._points) - 1)
        index = np.append(np.arange(first, last, 2), last)
        left = (last - index) * self._spacing
        speeds = np.minimum(self._zoned[index], ROUNDING * self._speeds[index])
        return np.column_stack([self._points[index], left, speeds])

    def zone_limit(self) -> float:
        """The speed from which the robot can slow for every speed zone."""
        return float(self._zoned[self._index or 0])

    def speed_limit(self, over: float = 0.0) -> float:
        """From which the robot can slow for every bend; the least `over` the next metres."""
        first = self._index or 0
        return float(self._speeds[first : first + 1 + round(over / SPACING)].min())


def _speed_limits(points: Array, dynamics: Dynamics) -> Array:
    span, index = round(BEND_SPAN / SPACING), np.arange(len(points))
    ahead = points[np.minimum(index + span, len(points) - 1)] - points
    behind = points - points[np.maximum(index - span, 0)]
    turns = wrap(np.arctan2(ahead[:, 1], ahead[:, 0]) - np.arctan2(behind[:, 1], behind[:, 0]))
    turns[[0, -1]] = 0
    bends = np.maximum(np.abs(turns) / BEND_SPAN, math.ulp(1.0))
    squares = np.minimum((dynamics.limits.turn_rate / bends) ** 2, dynamics.braking / bends)
    return _braked_for(np.minimum(squares, dynamics.limits.speed**2), points, dynamics)


def _braked_for(squares: Array, points: Array, dynamics: Dynamics) -> Array:
    """The speed at each point from which the squared speeds of all later ones can be kept."""
    shed = 2 * dynamics.braking * distances_along(points)  # v² falls by this much in braking
    return np.asarray(np.sqrt(np.minimum.accumulate((squares + shed)[::-1])[::-1] - shed))
