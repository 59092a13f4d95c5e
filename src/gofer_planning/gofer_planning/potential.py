"""A potential field (Khatib, 1986): the goal pulls, and the nearest solid pushes.

There is no search. Each step lowers the potential, so the descent always ends: at the goal, or in
a local minimum.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Floats1, Ints2, Singles2, inner, kernel
from gofer_planning.search import Cell, check_inside
from gofer_planning.snapshot import Snapshot

PUSH = 2.0  # times the pull, so that the two balance before the robot is at a solid
REACH = 0.2  # metres of room; much more, and the posts of a door shut it
# Metres from the goal within which the push fades, or a goal by a wall would be no minimum (Ge and
# Cui, 2000).
FADE = 1.0


class PotentialField:
    """A pull of size 1, and a push of `push` exp(-(d / `reach`)²) with d metres of room."""

    def __init__(
        self, snapshot: Snapshot, goal: Cell, push: float = PUSH, reach: float = REACH
    ) -> None:
        check_inside(snapshot.clearance.shape, goal)
        self._clearance = snapshot.clearance
        self._field = np.array([*goal, snapshot.grid.resolution, snapshot.needed, push, reach])

    def force(self, cell: Cell) -> tuple[float, float]:
        """Along the grid's columns and rows."""
        check_inside(self._clearance.shape, cell)
        return _force(self._clearance, self._field, *cell)

    def descend(self, prices: NDArray[np.float32], start: Cell) -> NDArray[np.int64]:
        """Every (column, row) from `start` to a minimum, by cells whose price is finite."""
        check_inside(self._clearance.shape, start)
        return _descend(self._clearance, self._field, prices, *start)


@inner
def _potential(clearance: Singles2, field: Floats1, column: int, row: int) -> float:
    goal_column, goal_row, resolution, needed, push, reach = field
    to_go = resolution * math.hypot(goal_column - column, goal_row - row)
    room = clearance[row, column] - needed
    hill = push * reach * math.sqrt(math.pi) / 2 * math.erfc(room / reach)
    return float(to_go + hill * min(1.0, to_go / FADE))


@kernel
def _force(clearance: Singles2, field: Floats1, column: int, row: int) -> tuple[float, float]:
    """Down the potential's slope, between the cells to either side."""
    height, width = clearance.shape
    left, right = max(column - 1, 0), min(column + 1, width - 1)
    low, high = max(row - 1, 0), min(row + 1, height - 1)
    x = _potential(clearance, field, left, row) - _potential(clearance, field, right, row)
    y = _potential(clearance, field, column, low) - _potential(clearance, field, column, high)
    return x / (2 * field[2]), y / (2 * field[2])


@kernel
def _descend(clearance: Singles2, field: Floats1, prices: Singles2, column: int, row: int) -> Ints2:
    """Of the neighbours that lie lower, step to the one most nearly along the force."""
    height, width = clearance.shape
    cells = [(column, row)]
    while True:
        column, row = best = cells[-1]
        here, most = _potential(clearance, field, column, row), -np.inf
        force_x, force_y = _force(clearance, field, column, row)
        for y in range(max(row - 1, 0), min(row + 2, height)):
            for x in range(max(column - 1, 0), min(column + 2, width)):
                is_open = max(prices[y, x], prices[row, x], prices[y, column]) < np.inf
                if is_open and _potential(clearance, field, x, y) < here:
                    along = force_x * (x - column) + force_y * (y - row)
                    along /= math.hypot(x - column, y - row)
                    if along > most:
                        best, most = (x, y), along
        if best == cells[-1]:
            return np.array(cells)
        cells.append(best)
