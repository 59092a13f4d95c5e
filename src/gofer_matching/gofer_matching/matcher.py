"""Local scan matching: robust point-to-line Gauss-Newton, weighed against a prior."""

import math
from dataclasses import dataclass

import numpy as np

from gofer_core.kernels import Floats1, Floats2, kernel
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_matching.surfaces import Indices2, Surfaces

_REACH = 0.2  # metres from a return within which its wall is looked for
_SCALES = (0.1, 0.05, 0.03, 0.03, 0.03, 0.03, 0.03)  # metres: the loss narrows step by step
_SETTLED = 1e-3  # metres and radians; a smaller step at the narrowest loss ends the search
_NOISE = 0.04  # metres a return, widened because neighbours share the map's errors

# Noise in the normals makes a bare corridor seem to fix the position along it. So a direction
# counts as seen only if several returns would be moved squarely off their walls by it.
_SQUARELY = 0.35
_WITNESSES = 2.5


@dataclass(frozen=True, eq=False)
class Match:
    map_from_base: Pose
    covariance: Array  # of x, y and yaw in the map; the prior's along what the scan cannot see
    score: float  # 1 if every return lies on a wall, 0 if none is near one
    depth: float  # metres by which the returns lie behind their walls' faces, on average


def match(
    surfaces: Surfaces,
    sweep: Sweep,
    prior: Pose,
    covariance: Array,
    *,
    depth: float = 0.0,
) -> Match:
    """The most likely pose within about 0.2 m of `prior`.

    `covariance` is the prior's and must be positive definite. `depth` is how far behind the
    faces of `surfaces` the real walls are taken to be.
    """
    grid_from_map = surfaces.origin.inverse()
    cos, sin = math.cos(grid_from_map.yaw), math.sin(grid_from_map.yaw)
    turn = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])
    prior_information = np.linalg.inv(turn @ covariance @ turn.T)
    expected = (grid_from_map @ prior).as_array()
    pose = expected.copy()
    points, sensor = np.ascontiguousarray(sweep.hits, float), np.array(sweep.sensor, float)

    for scale in _SCALES:
        rows = _pair(surfaces.index, surfaces.patches, surfaces.resolution, pose, sensor, points)
        rows[:, 3] += depth
        weights = 1 / (1 + (rows[:, 3] / scale) ** 2) ** 2  # Geman-McClure
        slopes = _seen_part(rows[:, :3], weights)
        weighted = slopes.T * (weights / _NOISE**2)
        posterior = np.linalg.inv(prior_information + weighted @ slopes)
        step = posterior @ (prior_information @ (expected - pose) - weighted @ rows[:, 3])
        pose += step
        if scale == _SCALES[-1] and np.abs(step).max() < _SETTLED:
            break

    total = float(weights.sum())
    return Match(
        surfaces.origin @ Pose.of(pose),
        turn.T @ posterior @ turn,
        total / max(len(points), 1),
        depth - float(weights @ rows[:, 3]) / max(total, 1.0),
    )


def _seen_part(slopes: Array, weights: Array) -> Array:
    """`slopes` without their components along directions that too few returns bear witness to."""
    lever = math.sqrt(max(float(weights @ slopes[:, 2] ** 2) / max(float(weights.sum()), 1.0), 1.0))
    units = np.array([1.0, 1.0, lever])  # a turn is measured by how far it moves the returns
    scaled = slopes / units
    directions = np.linalg.eigh((scaled.T * weights) @ scaled)[1]
    along = scaled @ directions
    seen = weights @ (np.abs(along) > _SQUARELY) >= _WITNESSES
    return slopes if seen.all() else np.asarray((along * seen) @ directions.T * units)


@kernel
def _nearest_patch(
    index: Indices2,
    patches: Floats2,
    resolution: float,
    x: float,
    y: float,
    beam_x: float,
    beam_y: float,
) -> int:
    """The nearest patch that faces the beam, searched for ring by ring; 0 if none is in reach."""
    height, width = index.shape
    rings = math.ceil(_REACH / resolution)
    column, row = math.floor(x / resolution), math.floor(y / resolution)
    nearest, least = 0, max(_REACH, 1.5 * resolution) ** 2
    for ring in range(rings + 1):
        for r in range(max(row - ring, 0), min(row + ring + 1, height)):
            stride = 1 if abs(r - row) == ring else 2 * ring
            for c in range(column - ring, column + ring + 1, stride):
                k = index[r, c] if 0 <= c < width else 0
                if k and patches[k, 2] * beam_x + patches[k, 3] * beam_y < 0:
                    squared = (patches[k, 0] - x) ** 2 + (patches[k, 1] - y) ** 2
                    if squared < least:
                        nearest, least = k, squared
        if least < (ring * resolution) ** 2:
            break
    return nearest


@kernel
def _pair(
    index: Indices2,
    patches: Floats2,
    resolution: float,
    pose: Floats1,
    sensor: Floats1,
    points: Floats2,
) -> Floats2:
    """For each return near a wall: the slopes by x, y and yaw of its height above it, and that."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    sensor_x, sensor_y = cos * sensor[0] - sin * sensor[1], sin * sensor[0] + cos * sensor[1]
    rows, count = np.empty((len(points), 4)), 0
    for i in range(len(points)):
        arm_x = cos * points[i, 0] - sin * points[i, 1]
        arm_y = sin * points[i, 0] + cos * points[i, 1]
        x, y = pose[0] + arm_x, pose[1] + arm_y
        k = _nearest_patch(index, patches, resolution, x, y, arm_x - sensor_x, arm_y - sensor_y)
        if k:
            nx, ny = patches[k, 2], patches[k, 3]
            above = nx * (x - patches[k, 0]) + ny * (y - patches[k, 1])
            rows[count] = nx, ny, ny * arm_x - nx * arm_y, above
            count += 1
    return rows[:count]
