"""Shortest paths where every open cell costs the same: jump point search.

After Harabor and Grastien (2012), in the form that cuts no corners. Of the many equal paths it
follows only those that go diagonally first, so only cells beside a corner enter the open set.
"""

import heapq
import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Bools1, Ints2, inner, kernel
from gofer_planning.search import Cell, check_inside

_NOWHERE = 0  # a corner of the blocked border
_DIAGONAL_EXTRA = math.sqrt(2) - 1


def shortest_corners(free: NDArray[np.bool_], start: Cell, goal: Cell) -> NDArray[np.int64]:
    """(column, row) ends of the straight and diagonal runs of a shortest path; none if no way."""
    check_inside(free.shape, start, goal)
    if not (free[start[::-1]] and free[goal[::-1]]):
        return np.empty((0, 2), np.int64)
    bordered = np.zeros((free.shape[0] + 2, free.shape[1] + 2), np.bool_)
    bordered[1:-1, 1:-1] = free
    width = bordered.shape[1]
    first, last = ((row + 1) * width + column + 1 for column, row in (start, goal))
    return _search(bordered.ravel(), width, first, last)


@inner
def _run(free: Bools1, cell: int, step: int, side: int, goal: int) -> int:
    """Straight on to the goal, or to where a wall on either side ends."""
    left, right = free[cell + side], free[cell - side]
    while True:
        cell += step
        if not free[np.uint64(cell)]:
            return _NOWHERE
        new_left, new_right = free[np.uint64(cell + side)], free[np.uint64(cell - side)]
        if (cell == goal) | (new_left > left) | (new_right > right):
            return cell
        left, right = new_left, new_right


@inner
def _slant(free: Bools1, cell: int, across: int, down: int, goal: int) -> int:
    """Diagonally on to the goal, or to where a straight run finds something."""
    while free[cell + across] and free[cell + down] and free[cell + across + down]:
        cell += across + down
        if cell == goal or _run(free, cell, across, down, goal):
            return cell
        if _run(free, cell, down, across, goal):
            return cell
    return _NOWHERE


@inner
def _worth_trying(free: Bools1, cell: int, across: int, down: int, x: int, y: int) -> bool:
    """Whether a path that came by the step `across + down` may need to go on by `x + y`."""
    if x * across < 0 or y * down < 0:
        return False
    if across and y and not down:
        return not free[cell - across + y]
    if down and x and not across:
        return not free[cell - down + x]
    return bool(x or y)


@inner
def _apart(cell: int, other: int, width: int) -> float:
    columns, rows = abs(cell % width - other % width), abs(cell // width - other // width)
    return max(columns, rows) + _DIAGONAL_EXTRA * min(columns, rows)


@kernel
def _search(free: Bools1, width: int, start: int, goal: int) -> Ints2:
    cost, parent = np.empty(len(free)), np.empty(len(free), np.int32)
    seen, closed = np.zeros(len(free), np.bool_), np.zeros(len(free), np.bool_)
    cost[start], parent[start], seen[start] = 0.0, start, True
    heap = [(0.0, start)]
    while heap and heap[0][1] != goal:
        cell = heapq.heappop(heap)[1]
        if closed[cell]:
            continue
        closed[cell] = True
        across = np.sign(cell % width - parent[cell] % width)
        down = np.sign(cell // width - parent[cell] // width) * width
        for y in range(-width, width + 1, width):
            for x in range(-1, 2):
                if not (free[cell + x + y] and _worth_trying(free, cell, across, down, x, y)):
                    continue
                if x and y:
                    to = _slant(free, cell, x, y, goal)
                else:
                    to = _run(free, cell, x + y, width if x else 1, goal)
                if to == _NOWHERE or closed[to]:
                    continue
                new = cost[cell] + _apart(cell, to, width)
                if not seen[to] or new < cost[to]:
                    cost[to], parent[to], seen[to] = new, cell, True
                    heapq.heappush(heap, (new + _apart(to, goal, width), to))
    if not heap:
        return np.empty((0, 2), np.int64)
    cells = [goal]
    while cells[-1] != start:
        cells.append(parent[cells[-1]])
    forwards = np.array(cells[::-1])
    return np.column_stack((forwards % width - 1, forwards // width - 1))
