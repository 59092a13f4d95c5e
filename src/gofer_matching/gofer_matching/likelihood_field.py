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
_LANES = 32  # points that the compiled loop takes in one round; a remainder would go one by one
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
        self._steps[[0, -1]] = self._steps[:, [0, -1]] = _FAR  # stands for all beyond
        self._resolution = grid.resolution
        corner = -_MARGIN * grid.resolution
        self._field_from_map = (grid.origin @ Pose(corner, corner)).inverse().as_array()
        self._metres = _STEP * np.arange(_FAR + 1, dtype=float)
        self._spread = math.nan
        self.set_spread(spread)

    def set_spread(self, spread: float) -> None:
        if spread != self._spread:
            on_wall = np.exp(-0.5 * (self._metres / spread) ** 2)
            self._spread, self._log_likelihood = spread, np.log(on_wall + _UNEXPLAINED)

    def distances(self, map_from_base: Pose, points: Array) -> Array:
        """From each of `points` to the nearest wall, in metres, up to about 1.3."""
        pose = (Pose(*self._field_from_map.tolist()) @ map_from_base).as_array()
        return _metres_at(self._steps, pose, self._resolution, np.ascontiguousarray(points, float))

    def log_likelihoods(self, poses: Array, points: Array) -> Array:
        """For each row (x, y, yaw) of `poses`, the sum over `points`, given in the base frame."""
        poses, points = np.ascontiguousarray(poses, float), np.ascontiguousarray(points, float)
        values = self._log_likelihood
        return _sum_at(self._steps, values, self._field_from_map, self._resolution, poses, points)

    def share_within(self, metres: float, map_from_base: Pose, points: Array) -> float:
        """The share of `points` that lie this near to a wall; 0 if there are none."""
        return np.count_nonzero(self.distances(map_from_base, points) <= metres) / max(
            len(points), 1
        )


@kernel
def _metres_at(steps: Bytes2, pose: Floats1, resolution: float, points: Floats2) -> Floats1:
    cos, sin, found = math.cos(pose[2]), math.sin(pose[2]), np.full(len(points), _STEP * _FAR)
    for i in range(len(points)):
        column = (pose[0] + cos * points[i, 0] - sin * points[i, 1]) / resolution
        row = (pose[1] + sin * points[i, 0] + cos * points[i, 1]) / resolution
        if 0 <= column < steps.shape[1] and 0 <= row < steps.shape[0]:
            found[i] = _STEP * steps[int(row), int(column)]
    return found


@kernel
def _sum_at(
    steps: Bytes2,
    values: Floats1,
    field_from_map: Floats1,
    resolution: float,
    poses: Floats2,
    points: Floats2,
) -> Floats1:
    """For each pose, the sum of `values[steps]` under its points. The rim of `steps` must be far.

    The cells are found in a loop of their own, in single precision, so that the CPU does many at
    a time.
    """
    single, index = np.float32, np.uint32
    flat, width = steps.reshape(-1), np.int32(steps.shape[1])
    zero, right, top = single(0), single(steps.shape[1] - 1), single(steps.shape[0] - 1)
    padded = math.ceil(len(points) / _LANES) * _LANES
    ahead, left = np.zeros(padded, single), np.zeros(padded, single)
    ahead[: len(points)], left[: len(points)] = points[:, 0] / resolution, points[:, 1] / resolution
    shift_x, shift_y, turn = field_from_map
    turn_cos, turn_sin = math.cos(turn), math.sin(turn)
    sums, cells = np.empty(len(poses)), np.empty(padded, index)
    for i in range(len(poses)):
        x = single((shift_x + turn_cos * poses[i, 0] - turn_sin * poses[i, 1]) / resolution)
        y = single((shift_y + turn_sin * poses[i, 0] + turn_cos * poses[i, 1]) / resolution)
        yaw = single(poses[i, 2] + turn)
        cos, sin = math.cos(yaw), math.sin(yaw)
        for j in range(len(cells)):
            column, row = x + cos * ahead[j] - sin * left[j], y + sin * ahead[j] + cos * left[j]
            column, row = column if column > zero else zero, row if row > zero else zero
            column, row = column if column < right else right, row if row < top else top
            cells[j] = np.int32(row) * width + np.int32(column)
        total = 0.0
        for j in range(len(points)):
            total += values[flat[cells[j]]]
        sums[i] = total
    return sums
