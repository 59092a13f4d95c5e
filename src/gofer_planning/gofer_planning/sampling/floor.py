"""The configuration space of a round robot: (column, row) on a grid, in fractions of a cell."""

import math

import cv2
import numpy as np

from gofer_core.grid import distance_to
from gofer_core.kernels import Bools2, Floats1, kernel
from gofer_planning.sampling.space import Space

REACH = 0.05  # of the floor's diagonal

_HAIR = 1e-7  # cells


def joined_to(fits: Bools2, point: Floats1) -> Bools2:
    """The cells of `fits` that can be driven to from `point`, which is in one of them."""
    floor = fits.astype(np.uint8)
    seed = int(point[0]), int(point[1])
    cv2.floodFill(floor, np.zeros(np.add(floor.shape, 2), np.uint8), seed, (2,), flags=4)
    return np.asarray(floor == 2)


def floor_space(fits: Bools2) -> Space:
    """A motion is free if every cell that it passes through is in `fits`."""
    column, row, width, height = cv2.boundingRect(fits.view(np.uint8))
    room = distance_to(np.pad(~fits, 1, constant_values=True))[1:-1, 1:-1]
    world = np.concatenate([fits.shape, room.ravel()], dtype=float)
    low, size = np.array([column, row], float), np.array([width, height])
    return Space(low, low + size, _is_free, world, max(2.0, REACH * math.hypot(width, height)))


@kernel
def _room(world: Floats1, column: int, row: int) -> float:
    """From a cell's centre to that of the nearest blocked cell."""
    if 0 <= row < world[0] and 0 <= column < world[1]:
        return float(world[2 + row * int(world[1]) + column])
    return 0.0


@kernel
def _is_free(world: Floats1, a: Floats1, b: Floats1) -> bool:
    """Leaps across open floor, and goes cell by cell near its edge."""
    if not _room(world, math.floor(b[0]), math.floor(b[1])):
        return False
    span = math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2)
    along_x, along_y, gone = (b[0] - a[0]) / span, (b[1] - a[1]) / span, 0.0
    while gone < span:
        x, y = a[0] + gone * along_x, a[1] + gone * along_y
        column, row = math.floor(x), math.floor(y)
        room = _room(world, column, row)
        if room == 0:
            return False
        if room >= 2:
            gone += room - 1.5  # two half diagonals lie between centres and corners
            continue
        to_column = (column + (along_x > 0) - x) / along_x if along_x else math.inf
        to_row = (row + (along_y > 0) - y) / along_y if along_y else math.inf
        gone += min(to_column, to_row) + _HAIR
        if abs(to_column - to_row) <= 2 * _HAIR and gone < span:  # through a corner
            beside = _room(world, column + (1 if along_x > 0 else -1), row)
            if not (beside and _room(world, column, row + (1 if along_y > 0 else -1))):
                return False
    return True
