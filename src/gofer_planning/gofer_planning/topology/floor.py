"""Masks of floor: without their furniture, shared out among seeds, and measured across."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Bools2, Ints2, inlined, kernel
from gofer_core.pose import Array

NOBODY = -1  # the owner of a cell that has none
OPPOSITE = -0.7  # the cosine of the least angle between the two sides of a passage


def unfurnished(floor: Bools2, longest: float, wall: float = 0.0) -> Bools2:
    """With the islands of at most `longest` cells filled in, but for those shaped like a wall.

    Such a one is at most `wall` cells thick, and longer than twice that.
    """
    filled = floor.astype(np.uint8)
    outlines, family = cv2.findContours(filled, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for outline, (*_, parent) in zip(outlines, family[0] if outlines else (), strict=True):
        # The outline of a hole runs through the floor around it.
        thickness, length = sorted(side - 1 for side in cv2.minAreaRect(outline)[1])
        if parent >= 0 and length <= longest and not (wall and thickness <= wall < length / 2):
            cv2.drawContours(filled, [outline], 0, (1,), cv2.FILLED)
    return filled.astype(bool)


def chord(floor: Bools2, row: int, column: int, clearance: float) -> Array | None:
    """The line across a passage at a cell of its skeleton, as two fractional (column, row).

    It joins the nearest cells off the floor on either side. In a corner there is none.
    """
    reach = math.ceil(1.3 * clearance) + 2
    low, left = max(0, row - reach), max(0, column - reach)
    window = floor[low : row + reach + 1, left : column + reach + 1]
    solids = np.argwhere(np.pad(~window, 1, constant_values=True))[:, ::-1]
    offsets = solids + np.array([left - 1 - column, low - 1 - row])
    distances = np.hypot(*offsets.T)
    first = offsets[distances.argmin()]
    facing = offsets @ first < OPPOSITE * distances * distances.min()
    if not (facing := facing & (distances <= reach)).any():
        return None
    second = offsets[facing][distances[facing].argmin()]
    return np.asarray(np.add([first, second], [column + 0.5, row + 0.5]))


def owners_at(owners: Ints2, cells: Array) -> NDArray[np.int64]:
    """Of (..., 2) fractional (column, row), which may be off the grid."""
    inside = ((cells >= 0) & (cells < owners.shape[::-1])).all(axis=-1)
    columns, rows = np.moveaxis(np.where(np.expand_dims(inside, -1), cells, 0).astype(int), -1, 0)
    return np.where(inside, owners[rows, columns], NOBODY)


@inlined
def _borders_on_nobody(owners: Ints2, row: int, column: int) -> bool:
    height, width = owners.shape
    return bool(
        owners[max(row - 1, 0), column] == NOBODY
        or owners[min(row + 1, height - 1), column] == NOBODY
        or owners[row, max(column - 1, 0)] == NOBODY
        or owners[row, min(column + 1, width - 1)] == NOBODY
    )


@kernel
def share_out(owners: Ints2, floor: Bools2) -> None:
    """Give each cell of `floor` that is NOBODY's the owner nearest to it across the floor."""
    height, width = owners.shape
    wave, done, count = np.empty(owners.size, np.int64), 0, 0
    for row in range(height):
        for column in range(width):
            if owners[row, column] != NOBODY and _borders_on_nobody(owners, row, column):
                wave[count], count = row * width + column, count + 1
    while done < count:
        row, column = wave[done] // width, wave[done] % width
        done += 1
        for y, x in ((row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)):
            if 0 <= y < height and 0 <= x < width and floor[y, x] and owners[y, x] == NOBODY:
                owners[y, x] = owners[row, column]
                wave[count], count = y * width + x, count + 1
