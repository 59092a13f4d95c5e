"""The space that a sweep showed to be empty."""

import math

import numpy as np

from gofer_core.kernels import Floats1, Floats2, kernel
from gofer_core.pose import Array
from gofer_core.scan import Sweep

BINS = 720
BRIDGED = 0.35  # radians without a reading that are put down to a post or to lost beams
STRIDE = 0.04  # metres between the poses checked
TOLERANCE = 0.05  # metres beyond a return that count as seen; returns have their own margin


def view_of(sweep: Sweep) -> Array:
    """The sensor's x, y and yaw in the odometry frame, then how far it saw in each direction."""
    ends = np.vstack([sweep.hits, sweep.misses]) - sweep.sensor
    x, y = sweep.odom_from_base.apply(sweep.sensor)
    bearings = np.arctan2(ends[:, 1], ends[:, 0])
    order = np.argsort(bearings, kind="stable")
    depths = _depths(bearings[order], np.hypot(ends[:, 0], ends[:, 1])[order])
    return np.concatenate([[x, y, sweep.odom_from_base.yaw], depths])


@kernel
def _depths(bearings: Floats1, ranges: Floats1) -> Floats1:
    """Between two beams, the shorter of them."""
    depths, after = np.zeros(BINS), 0
    for i in range(BINS if len(bearings) > 1 else 0):
        while after < len(bearings) and bearings[after] < (i + 0.5) * math.tau / BINS - math.pi:
            after += 1
        beyond = after % len(bearings)
        if (bearings[beyond] - bearings[after - 1]) % math.tau < BRIDGED:
            depths[i] = min(ranges[beyond], ranges[after - 1])
    return depths


@kernel
def seen_past(view: Floats1, x: float, y: float) -> float:
    """How many metres beyond a place the view reached; negative if it is hidden."""
    dx, dy = x - view[0], y - view[1]
    turns = (math.atan2(dy, dx) - view[2] + math.pi) / math.tau
    return float(view[3 + math.floor(turns * BINS) % BINS] - math.sqrt(dx * dx + dy * dy))


@kernel
def seen_time(
    views: Floats2, pose: Floats1, rim: Floats2, linear: float, angular: float, horizon: float
) -> float:
    """Seconds, up to `horizon`, for which the `rim` of a robot at `pose` stays in seen space.

    The circle in which it turns counts as seen, or a robot with a blind side could never start.
    """
    own = (rim**2).sum(axis=1).max() + 1e-9
    count = math.ceil(horizon * (abs(linear) + abs(angular) * math.sqrt(own)) / STRIDE)
    for step in range(count if linear else 0):
        time = horizon * (step + 1) / count
        half = angular * time / 2
        chord = linear * time * (math.sin(half) / half if half else 1.0)
        x, y = chord * math.cos(pose[2] + half), chord * math.sin(pose[2] + half)
        cos, sin = math.cos(pose[2] + 2 * half), math.sin(pose[2] + 2 * half)
        for i in range(len(rim)):
            dx, dy = x + cos * rim[i, 0] - sin * rim[i, 1], y + sin * rim[i, 0] + cos * rim[i, 1]
            seen, v = dx * dx + dy * dy <= own, 0
            while not seen and v < len(views):
                seen, v = seen_past(views[v], pose[0] + dx, pose[1] + dy) > -TOLERANCE, v + 1
            if not seen:
                return horizon * step / count
    return horizon
