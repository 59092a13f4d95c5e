"""A* on an 8-connected grid that cuts no corners (Hart, Nilsson and Raphael, 1968).

The open set is a ring of buckets (Dial, 1969) rather than a heap, so that pushing and popping take
constant time. A bucket is a stack: among equals the newest cell goes first, which runs straight
to the goal across open floor. A cell is reopened if a cheaper way to it turns up.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.kernels import Ints2, Singles2, kernel

Cell = tuple[int, int]  # column, row

# A path's cost is within one bucket, a 256th of a plain step, of the least.
BUCKETS_PER_STEP = 256
MAX_PRICE = 1000.0  # sets the size of the ring

_ROOT_2 = math.sqrt(2)
_ROUNDING = 1e-7  # sums that differ by less are the same steps in another order
_COLUMN_STEP = (1, 0, -1, 0, 1, -1, -1, 1)  # diagonal 4 + i lies between sides i and i + 1
_ROW_STEP = (0, 1, 0, -1, 1, 1, -1, -1)
_SEEN, _OPEN, _MOVE = 16, 8, 7  # the bits of a cell's state


def cheapest_path(prices: NDArray[np.float32], start: Cell, goal: Cell) -> NDArray[np.int64]:
    """Every (column, row) from `start` to `goal`; none if there is no way.

    A step costs its length times the price of the cell that it enters. `prices[row, column]` is
    between 1 and MAX_PRICE, or infinite where the cell is blocked.
    """
    height, width = prices.shape
    for column, row in (start, goal):
        if not (0 <= column < width and 0 <= row < height):
            raise BadInput(f"cell ({column}, {row}) is outside the {width} x {height} grid")
        if math.isinf(prices[row, column]):
            return np.empty((0, 2), np.int64)
    return _search(prices, *start, *goal)


@kernel
def _octile(columns: int, rows: int) -> float:
    columns, rows = abs(columns), abs(rows)
    return max(columns, rows) + (_ROOT_2 - 1) * min(columns, rows)


@kernel
def _search(prices: Singles2, column: int, row: int, goal_column: int, goal_row: int) -> Ints2:
    height, width = prices.shape
    size, price = prices.size, prices.ravel()
    start, goal = row * width + column, goal_row * width + goal_column
    # Buckets are doubly linked lists of cells. Their heads follow the cells in the same arrays,
    # and are set up only as the search reaches them. Then comes one end mark for all.
    ring = 1 << int(math.log2((MAX_PRICE + 1) * _ROOT_2 * BUCKETS_PER_STEP) + 1)
    end = size + ring
    after, before = np.empty(end + 1, np.int32), np.empty(end + 1, np.int32)
    cost, state = np.empty(size), np.zeros(size, np.uint8)
    least = _octile(goal_column - column, goal_row - row)
    cost[start], state[start] = 0.0, _SEEN | _OPEN
    after[size], after[start], before[start] = start, end, size
    bucket = last_bucket = 0
    while bucket <= last_bucket:
        head = size + (bucket & (ring - 1))
        cell = np.int64(after[head])
        if cell == end:
            bucket += 1
            continue
        if cell == goal:
            break
        after[head], before[after[cell]] = after[cell], head
        state[cell] ^= _OPEN
        row = cell // width
        column, so_far, open_sides = cell - row * width, cost[cell], 0
        for move in range(8):
            to_column, to_row = column + _COLUMN_STEP[move], row + _ROW_STEP[move]
            if move < 4:
                if not (0 <= to_column < width and 0 <= to_row < height):
                    continue
            elif (open_sides >> (move - 4)) & 3 != 3:
                continue
            to = to_row * width + to_column
            if not price[to] <= MAX_PRICE:
                continue
            if move < 4:
                open_sides |= 0b10001 << move
            new = so_far + price[to] * (1.0 if move < 4 else _ROOT_2)
            if state[to] and new > cost[to] - _ROUNDING:
                continue
            if state[to] & _OPEN:
                after[before[to]], before[after[to]] = after[to], before[to]
            cost[to], state[to] = new, _SEEN | _OPEN | move
            excess = new + _octile(goal_column - to_column, goal_row - to_row) - least
            to_bucket = max(bucket, int(excess * BUCKETS_PER_STEP + 0.5))
            while last_bucket < to_bucket:
                last_bucket += 1
                after[size + (last_bucket & (ring - 1))] = end
            head = size + (to_bucket & (ring - 1))
            after[to], before[to] = after[head], head
            before[after[head]], after[head] = to, to
    if not state[goal]:
        return np.empty((0, 2), np.int64)
    cells = [goal]
    while cells[-1] != start:
        move = state[cells[-1]] & _MOVE
        cells.append(cells[-1] - _ROW_STEP[move] * width - _COLUMN_STEP[move])
    forwards = np.array(cells[::-1])
    return np.column_stack((forwards % width, forwards // width))
