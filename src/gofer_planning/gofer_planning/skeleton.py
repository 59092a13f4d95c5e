"""The Voronoi skeleton of free space: the cells that are as near to one solid as to another.

Cells are peeled away, those nearest to a solid first, as long as that joins or parts nothing. The
integer medial axis (Hesselink and Roerdink, 2008) is spared, and gives dead ends their branches.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gofer_core.kernels import Bools1, Bools2, Halves1, Ints1, kernel

# Cells by which two solids must be further from each other than from a branch between them. The
# steps of a slanting wall are not, and so get no branches.
ROUGHNESS = 2.5

_ROW_STEP = np.array([0, 1, 1, 1, 0, -1, -1, -1])  # in order round a cell, sides at even places
_COLUMN_STEP = np.array([1, 1, 0, -1, -1, -1, 0, 1])


def _is_simple(neighbours: int) -> bool:
    """Whether a cell with these bits for neighbours can go and change no topology (Yokoi, 1975)."""
    gone = [not neighbours >> i % 8 & 1 for i in range(9)]
    return sum(gone[i] and not (gone[i + 1] and gone[i + 2]) for i in range(0, 8, 2)) == 1


_SIMPLE = np.array([_is_simple(bits) for bits in range(256)])
_SIMPLE_BUT_NO_END = _SIMPLE & np.array([bits.bit_count() > 1 for bits in range(256)])


def skeleton(free: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """One cell wide and 8-connected, with a piece for each of `free` and a loop round each hole.

    Beyond the grid's edge is solid. A branch runs towards each corner sharper than 120 degrees.
    """
    kept = np.ascontiguousarray(np.pad(np.asarray(free, bool), 1))
    nearest = ndimage.distance_transform_edt(kept, return_distances=False, return_indices=True)
    rows, columns = np.asarray(nearest, np.int32).reshape(2, -1)
    cells, steps = kept.ravel(), _ROW_STEP * kept.shape[1] + _COLUMN_STEP
    order = _nearest_first(kept, rows, columns)
    _peel(cells, order, _medial(kept, rows, columns), steps, _SIMPLE)
    _peel(cells, order[cells[order]], np.zeros_like(cells), steps, _SIMPLE_BUT_NO_END)
    return kept[1:-1, 1:-1].copy()


@kernel
def _nearest_first(free: Bools2, rows: Halves1, columns: Halves1) -> Ints1:
    """The free cells, sorted by counting their squared distances to the solids at those places."""
    height, width = free.shape
    squares = np.empty(free.size, np.int32)
    for row in range(height):
        for column in range(width):
            cell = row * width + column
            squares[cell] = (rows[cell] - row) ** 2 + (columns[cell] - column) ** 2
    places = np.cumsum(np.bincount(squares))
    solids = places[0]
    order = np.empty(free.size - solids, np.int64)
    for cell in range(free.size):
        if squares[cell]:
            order[places[squares[cell] - 1] - solids] = cell
            places[squares[cell] - 1] += 1
    return order


@kernel
def _medial(free: Bools2, rows: Halves1, columns: Halves1) -> Bools1:
    """Of two neighbours whose solids lie well over 60° apart, the one nearer the bisector."""
    height, width = free.shape
    medial = np.zeros(free.size, np.bool_)
    for row in range(height - 1):
        for column in range(width - 1):
            cell = row * width + column
            own = math.sqrt((rows[cell] - row) ** 2 + (columns[cell] - column) ** 2)
            for up, across in ((0, 1), (1, 0)):
                other = cell + up * width + across
                rise, run = rows[other] - rows[cell], columns[other] - columns[cell]
                if rise**2 + run**2 >= (own + ROUGHNESS) ** 2:
                    beyond = rise * (2 * row + up - rows[cell] - rows[other])
                    beyond += run * (2 * column + across - columns[cell] - columns[other])
                    medial[cell if beyond >= 0 else other] = True
    return medial


@kernel
def _peel(kept: Bools1, order: Ints1, spared: Bools1, steps: Ints1, may_go: Bools1) -> None:
    """Drop each cell whose neighbours are a pattern that `may_go`; then try again those by it."""
    held = np.zeros(len(kept), np.bool_)
    waiting = np.empty(len(order), np.int64)
    for first in order:
        if spared[first]:
            continue
        waiting[0], count = first, 1
        while count:
            count -= 1
            cell, neighbours = waiting[count], 0
            for i in range(8):
                neighbours |= kept[np.uint64(cell + steps[i])] << i
            if not may_go[neighbours]:
                held[cell] = True
                continue
            kept[cell] = False
            for i in range(8):
                if held[np.uint64(cell + steps[i])]:
                    held[cell + steps[i]] = False
                    waiting[count], count = cell + steps[i], count + 1
