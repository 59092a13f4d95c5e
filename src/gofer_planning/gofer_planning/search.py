"""A* on an 8-connected grid that cuts no corners (Hart, Nilsson and Raphael, 1968).

The open set is a ring of buckets (Dial, 1969) rather than a heap, so that pushing and popping take
constant time. A bucket is a stack: among equals the newest cell goes first, which runs straight
to the goal across open floor. A cell is reopened if a cheaper way to it turns up.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.kernels import Bytes2, Floats2, Ints2, Singles2, inner, kernel

Cell = tuple[int, int]  # column, row

# A path's cost is within one bucket, a 256th of a plain step, of the least.
BUCKETS_PER_STEP = 256
MAX_PRICE = 1000.0  # sets the size of the ring
FIRST_ENTRIES = 1 << 17  # of the open set; a search that needs more starts again

_ROOT_2 = math.sqrt(2)
_ROUNDING = 1e-7  # sums that differ by less are the same steps in another order
# Diagonal 4 + i lies between sides i and i + 1.
_COLUMN_STEP = np.array([1, 0, -1, 0, 1, -1, -1, 1])
_ROW_STEP = np.array([0, 1, 0, -1, 1, 1, -1, -1])
_LENGTH = np.hypot(_COLUMN_STEP, _ROW_STEP)
_LOWEST_BIT = np.array([max(0, (n & -n).bit_length() - 1) for n in range(256)], np.uint8)
_RING = 1 << int(math.log2((MAX_PRICE + 1) * _ROOT_2 * BUCKETS_PER_STEP) + 1)
_SEEN, _OPEN, _MOVE = 16, 8, 7  # the bits of a cell's state


def cheapest_path(
    prices: NDArray[np.float32], start: Cell, goal: Cell, guided: bool = True
) -> NDArray[np.int64]:
    """Every (column, row) from `start` to `goal`; none if there is no way.

    A step costs its length times the price of the cell that it enters. `prices[row, column]` is
    between 1 and MAX_PRICE, or infinite where the cell is blocked. Unless `guided` towards the
    goal, this is Dijkstra's search.
    """
    check_inside(prices.shape, start, goal)
    if math.isinf(prices[start[::-1]]) or math.isinf(prices[goal[::-1]]):
        return np.empty((0, 2), np.int64)
    states = _explore(prices, np.empty(prices.shape), start, goal, guided)
    return _way_back(states, *start, *goal)


def costs_from(prices: NDArray[np.float32], start: Cell) -> NDArray[np.float64]:
    """Of the cheapest path to every cell; infinite where there is none."""
    check_inside(prices.shape, start)
    costs = np.full(prices.shape, np.inf)
    _explore(prices, costs, start, (-1, -1), guided=False)
    return costs


def check_inside(shape: tuple[int, ...], *cells: Cell) -> None:
    height, width = shape
    for column, row in cells:
        if not (0 <= column < width and 0 <= row < height):
            raise BadInput(f"cell ({column}, {row}) is outside the {width} x {height} grid")


def _explore(
    prices: NDArray[np.float32], costs: NDArray[np.float64], start: Cell, goal: Cell, guided: bool
) -> NDArray[np.uint8]:
    """Fill in `costs` as far as the goal, and give each cell's state."""
    entries = FIRST_ENTRIES
    while True:
        states = np.zeros(prices.shape, np.uint8)
        if _search(prices, costs, states, *start, *goal, guided, entries):
            return states
        entries *= 8


@inner
def _octile(columns: int, rows: int) -> float:
    columns, rows = abs(columns), abs(rows)
    return max(columns, rows) + (_ROOT_2 - 1) * min(columns, rows)


@kernel
def _search(
    prices: Singles2,
    costs: Floats2,
    states: Bytes2,
    column: int,
    row: int,
    goal_column: int,
    goal_row: int,
    guided: bool,
    entries: int,
) -> bool:
    """False if the open set outgrew its `entries`. Unsigned indices spare Numba a check each."""
    height, width = prices.shape
    price, cost, state = prices.ravel(), costs.ravel(), states.ravel()
    # A bucket is a linked list of (next, column, row), which ends at entry 0. A cell that gets
    # cheaper is entered again. Spent entries are used anew, so that the few in use stay cached.
    heads, pool = np.empty(_RING, np.uint32), np.empty((entries, 3), np.uint32)
    least = guided * _octile(goal_column - column, goal_row - row)
    costs[row, column], states[row, column] = 0.0, _SEEN | _OPEN
    heads[0], pool[1, 0], pool[1, 1], pool[1, 2] = 1, 0, column, row
    bucket, last_bucket, spent, fresh = 0, 0, np.uint32(0), 2
    while bucket <= last_bucket:
        entry = heads[np.uint64(bucket & (_RING - 1))]
        if not entry:
            bucket += 1
            continue
        heads[np.uint64(bucket & (_RING - 1))] = pool[entry, 0]
        pool[entry, 0], spent = spent, entry
        column, row = pool[entry, 1], pool[entry, 2]
        cell = row * width + column
        if not state[np.uint64(cell)] & _OPEN:
            continue
        if column == goal_column and row == goal_row:
            break
        if fresh + 8 > entries:
            return False
        state[np.uint64(cell)] ^= _OPEN
        so_far, sides = cost[np.uint64(cell)], 0
        sides |= column < width - 1 and price[np.uint64(cell + 1)] <= MAX_PRICE
        sides |= (row < height - 1 and price[np.uint64(cell + width)] <= MAX_PRICE) << 1
        sides |= (column > 0 and price[np.uint64(cell - 1)] <= MAX_PRICE) << 2
        sides |= (row > 0 and price[np.uint64(cell - width)] <= MAX_PRICE) << 3
        allowed, better = sides | (sides & (sides >> 1 | sides << 3)) << 4, 0
        for move in range(8):  # without a branch, as which neighbours gain cannot be foreseen
            step = (allowed >> move & 1) * (_ROW_STEP[move] * width + _COLUMN_STEP[move])
            to = np.uint64(cell + step)
            new = so_far + price[to] * (1.0 if move < 4 else _ROOT_2)
            gains = (state[to] == 0) | (new < cost[to] - _ROUNDING)
            better |= (gains & (price[to] <= MAX_PRICE)) << move
        while better:
            move = _LOWEST_BIT[np.uint64(better)]
            better &= better - 1
            to_column, to_row = column + _COLUMN_STEP[move], row + _ROW_STEP[move]
            to = np.uint64(to_row * width + to_column)
            new = so_far + price[to] * _LENGTH[move]
            cost[to], state[to] = new, _SEEN | _OPEN | move
            excess = new + guided * _octile(goal_column - to_column, goal_row - to_row) - least
            to_bucket = max(bucket, int(excess * BUCKETS_PER_STEP + 0.5))
            while last_bucket < to_bucket:
                last_bucket += 1
                heads[np.uint64(last_bucket & (_RING - 1))] = 0
            if spent:
                entry, spent = spent, pool[spent, 0]
            else:
                entry, fresh = np.uint32(fresh), fresh + 1
            head = np.uint64(to_bucket & (_RING - 1))
            pool[entry, 0], pool[entry, 1], pool[entry, 2] = heads[head], to_column, to_row
            heads[head] = entry
    return True


@kernel
def _way_back(states: Bytes2, column: int, row: int, goal_column: int, goal_row: int) -> Ints2:
    width, state = states.shape[1], states.ravel()
    start, goal = row * width + column, goal_row * width + goal_column
    if not state[goal]:
        return np.empty((0, 2), np.int64)
    cells = [goal]
    while cells[-1] != start:
        move = state[cells[-1]] & _MOVE
        cells.append(cells[-1] - _ROW_STEP[move] * width - _COLUMN_STEP[move])
    forwards = np.array(cells[::-1])
    return np.column_stack((forwards % width, forwards // width))
