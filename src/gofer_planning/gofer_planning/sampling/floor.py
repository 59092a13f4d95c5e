"""The configuration space of a round robot: (column, row) on a grid, in fractions of a cell."""

import math

import cv2
import numpy as np

from gofer_core.grid import clearance_of
from gofer_core.kernels import Bools2, Floats1, inner, kernel
from gofer_planning.sampling.space import Space

REACH = 0.05  # of the floor's diagonal

# Cells. A motion keeps this far from blocked cells, so that rounding cannot put it in one.
_MARGIN = 1e-6


def within_cell(point: Floats1) -> Floats1:
    """`point`, moved off the edge of its cell, so that it is free if its cell is."""
    cell = np.floor(point)
    return np.asarray(cell + np.clip(point - cell, 2 * _MARGIN, 1 - 2 * _MARGIN))


def floor_space(fits: Bools2) -> Space:
    """A motion is free if every cell that it passes through is in `fits`."""
    column, row, width, height = cv2.boundingRect(fits.view(np.uint8))
    room = clearance_of(fits)
    world = np.concatenate([fits.shape, room.ravel()], dtype=float)
    low, size = np.array([column, row], float), np.array([width, height])
    return Space(low, low + size, _is_free, world, max(2.0, REACH * math.hypot(width, height)))


@inner
def _room(world: Floats1, x: float, y: float) -> float:
    """From the centre of a point's cell to that of the nearest blocked cell."""
    if 0 <= y < world[0] and 0 <= x < world[1]:
        return float(world[2 + int(y) * int(world[1]) + int(x)])
    return 0.0


@inner
def _is_clear(world: Floats1, x: float, y: float) -> bool:
    left, right, low, high = x - _MARGIN, x + _MARGIN, y - _MARGIN, y + _MARGIN
    below = _room(world, left, low) * _room(world, right, low)
    return below * _room(world, left, high) * _room(world, right, high) > 0


@kernel
def _is_free(world: Floats1, a: Floats1, b: Floats1) -> bool:
    """Leaps across open floor, and goes cell by cell near its edge."""
    if not _is_clear(world, b[0], b[1]):
        return False
    span = math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2)
    along_x, along_y, gone = (b[0] - a[0]) / span, (b[1] - a[1]) / span, 0.0
    exit_x = 0.5 + math.copysign(0.5 + _MARGIN / 2, along_x)  # just beyond a cell's far side
    exit_y = 0.5 + math.copysign(0.5 + _MARGIN / 2, along_y)
    while gone < span:
        x, y = a[0] + gone * along_x, a[1] + gone * along_y
        room = _room(world, x, y)
        if room >= 2:
            gone += room - 1.5  # two half diagonals lie between centres and corners
        elif _is_clear(world, x, y):
            to_column = (int(x) + exit_x - x) / along_x if along_x else math.inf
            to_row = (int(y) + exit_y - y) / along_y if along_y else math.inf
            gone += min(to_column, to_row)
        else:
            return False
    return not math.isnan(span)
