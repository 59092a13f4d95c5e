"""Where beams would stop on the map, and the sensor model that is built on that."""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import Grid, distance_to
from gofer_core.kernels import Bytes2, Floats1, Floats2, kernel
from gofer_core.pose import Array

_SHORT, _SHORT_LENGTH = 0.15, 3.0  # likelihood of an obstacle at no range, and its decay in metres
_RANDOM = 0.03  # likelihood of any range; all are shares of that of a return on its wall
_BEYOND = 1.0  # metres past a return to which its beam is traced


class Rays:
    def __init__(self, grid: Grid, solid: NDArray[np.bool_]) -> None:
        self._room = np.minimum(distance_to(solid), 255).astype(np.uint8)
        self._resolution, self._grid_from_map = grid.resolution, grid.origin.inverse()

    def are_clear(self, poses: Array) -> NDArray[np.bool_]:
        """Which rows (x, y, ...) are on the map and in nothing solid."""
        return _room_at(self._room, self._in_cells(poses)) > 0

    def ranges(self, poses: Array, sensor: Array, hits: Array) -> Array:
        """[pose, beam]: metres to the first solid towards each return, or to a bit beyond it."""
        cell = self._resolution
        return cell * _trace(
            self._room, self._in_cells(poses), sensor / cell, hits / cell, _BEYOND / cell
        )

    def log_likelihoods(self, poses: Array, sensor: Array, hits: Array, spread: float) -> Array:
        """The beam mixture (Thrun et al., table 6.1), without beams that saw nothing."""
        measured = np.hypot(*(hits - sensor).T)
        over = measured - self.ranges(poses, sensor, hits)
        short = (over < 0) * (_SHORT * np.exp(-measured / _SHORT_LENGTH))
        return np.asarray(np.log(np.exp(-0.5 * (over / spread) ** 2) + short + _RANDOM).sum(axis=1))

    def _in_cells(self, poses: Array) -> Array:
        return _carried(self._grid_from_map.as_array(), self._resolution, poses)


@kernel
def _carried(origin: Floats1, resolution: float, poses: Floats2) -> Floats2:
    cos, sin, moved = math.cos(origin[2]), math.sin(origin[2]), np.empty_like(poses)
    for i in range(len(poses)):
        moved[i, 0] = (origin[0] + cos * poses[i, 0] - sin * poses[i, 1]) / resolution
        moved[i, 1] = (origin[1] + sin * poses[i, 0] + cos * poses[i, 1]) / resolution
        moved[i, 2] = origin[2] + poses[i, 2]
    return moved


@kernel
def _room_at(room: Bytes2, poses: Floats2) -> Floats1:
    found = np.zeros(len(poses))
    for i in range(len(poses)):
        if 0 <= poses[i, 0] < room.shape[1] and 0 <= poses[i, 1] < room.shape[0]:
            found[i] = room[int(poses[i, 1]), int(poses[i, 0])]
    return found


@kernel
def _trace(room: Bytes2, poses: Floats2, sensor: Floats1, hits: Floats2, beyond: float) -> Floats2:
    """Leap by the room around, all in cells.

    Nothing stops a beam off the map, and nor does a solid that it starts in: that must be gone.
    """
    height, width = room.shape
    ranges = np.empty((len(poses), len(hits)))
    for i in range(len(poses)):
        cos, sin = math.cos(poses[i, 2]), math.sin(poses[i, 2])
        x = poses[i, 0] + cos * sensor[0] - sin * sensor[1]
        y = poses[i, 1] + sin * sensor[0] + cos * sensor[1]
        for j in range(len(hits)):
            ahead, left = hits[j, 0] - sensor[0], hits[j, 1] - sensor[1]
            length = math.sqrt(ahead * ahead + left * left)
            dx, dy = (cos * ahead - sin * left) / length, (sin * ahead + cos * left) / length
            gone, end, outside = 0.0, length + beyond, False
            while gone < end:
                column, row = x + gone * dx, y + gone * dy
                free = 255.0
                if 0 <= column < width and 0 <= row < height:
                    free = float(room[int(row), int(column)])
                if free == 0 and outside:
                    break
                outside = free > 0
                gone += max(free - 1.0, 0.7)
            ranges[i, j] = min(gone, end)
    return ranges
