"""How well a scan fits a map from many poses (Thrun et al., Probabilistic Robotics, table 6.3)."""

import math

import cv2
import numpy as np

from gofer_core.grid import Grid, distance_to
from gofer_core.kernels import Bytes2, Floats1, Floats2, kernel
from gofer_core.pose import Array, Pose

_STEP = 0.005  # metres; distances are kept as bytes, so a large map stays in the CPU's cache
_FAR = 255  # steps
_MARGIN = 8  # cells around the map, so that a wall at its edge has two sides
_UNEXPLAINED = 0.05  # likelihood of a return far from any wall, as a share of one on a wall


class LikelihoodField:
    """The distance from anywhere to the nearest wall.

    A wall is wherever free space ends, be it at occupied or at unknown cells. The inside of a
    thick obstacle is no wall: no beam can end there.
    """

    def __init__(self, grid: Grid, spread: float) -> None:
        """`spread` is how far from its wall a return may fall, in metres (one sigma)."""
        free = np.pad(grid.free(), _MARGIN)
        beside_free = cv2.dilate(free.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool)
        steps = distance_to(beside_free & ~free)
        np.minimum(steps, _FAR * _STEP / grid.resolution, out=steps)
        steps *= grid.resolution / _STEP
        self._steps = np.rint(steps, out=steps).astype(np.uint8)
        self._resolution = grid.resolution
        corner = -_MARGIN * grid.resolution
        self._field_from_map = (grid.origin @ Pose(corner, corner)).inverse().as_array()
        self._metres = _STEP * np.arange(_FAR + 1, dtype=float)
        self.set_spread(spread)

    def set_spread(self, spread: float) -> None:
        self._log_likelihood = np.log(np.exp(-0.5 * (self._metres / spread) ** 2) + _UNEXPLAINED)

    def distances(self, points: Array) -> Array:
        """From each of these map points to the nearest wall, in metres, up to about 1.3."""
        poses = np.zeros((len(points), 3))
        poses[:, :2] = points
        return self._sum(self._metres, poses, np.zeros((1, 2)))

    def log_likelihoods(self, poses: Array, points: Array) -> Array:
        """For each row (x, y, yaw) of `poses`, the sum over `points`, given in the base frame."""
        return self._sum(self._log_likelihood, poses, points)

    def share_within(self, metres: float, map_from_base: Pose, points: Array) -> float:
        """The share of `points` that lie this near to a wall; 0 if there are none."""
        near = (self._metres <= metres).astype(float)
        count = self._sum(near, map_from_base.as_array()[None], points)[0]
        return float(count) / max(len(points), 1)

    def _sum(self, values: Array, poses: Array, points: Array) -> Array:
        poses, points = np.ascontiguousarray(poses, float), np.ascontiguousarray(points, float)
        return _sum_at(self._steps, values, self._field_from_map, self._resolution, poses, points)


@kernel
def _sum_at(
    steps: Bytes2,
    values: Floats1,
    field_from_map: Floats1,
    resolution: float,
    poses: Floats2,
    points: Floats2,
) -> Floats1:
    """For each pose, the sum of `values[steps]` under its points. Off the field counts as far."""
    height, width = steps.shape
    shift_x, shift_y, turn = field_from_map
    turn_cos, turn_sin = math.cos(turn), math.sin(turn)
    sums = np.empty(len(poses))
    for i in range(len(poses)):
        x = (shift_x + turn_cos * poses[i, 0] - turn_sin * poses[i, 1]) / resolution
        y = (shift_y + turn_sin * poses[i, 0] + turn_cos * poses[i, 1]) / resolution
        cos = math.cos(poses[i, 2] + turn) / resolution
        sin = math.sin(poses[i, 2] + turn) / resolution
        total = 0.0
        for j in range(len(points)):
            column = x + cos * points[j, 0] - sin * points[j, 1]
            row = y + sin * points[j, 0] + cos * points[j, 1]
            inside = 0 <= column < width and 0 <= row < height
            total += values[steps[int(row), int(column)] if inside else _FAR]
        sums[i] = total
    return sums
