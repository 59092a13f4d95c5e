"""D* Lite (Koenig and Likhachev, 2002): a search that is repaired as prices change.

It runs from the goal towards the robot, so what it knows stays true as the robot moves. Steps and
prices are those of `search.cheapest_path`. Costs are whole numbers, because the search ends on a
comparison of sums that rounding would upset.
"""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Ints1, Ints2, Singles1, Singles2, inlined, inner, kernel
from gofer_planning.search import MAX_PRICE, Cell, check_inside

_STRAIGHT = 1 << 20  # the cost of a step across open floor
_DIAGONAL = round(math.sqrt(2) * _STRAIGHT)
_NEVER = 1 << 61  # the cost where there is no way; two of them still add up

_COLUMN_STEP = np.array([1, 0, -1, 0, 1, -1, -1, 1])
_ROW_STEP = np.array([0, 1, 0, -1, 1, 1, -1, -1])

# What is known of a cell: its cost to the goal when last expanded (the paper's g), what its
# neighbours now offer (rhs), and its row in the queue, or 0. Where the two differ, it is queued.
_COST, _OFFER, _PLACE = range(3)
# The queue is a binary heap of (estimate, cost, cell) from row 1. Row 0 holds these instead.
_SIZE, _ROBOT, _TRAVELLED = range(3)


class DStarLite:
    """Keeps one search, towards the goal last asked for. Use it from one thread at a time."""

    def __init__(self) -> None:
        self._prices = np.empty((0, 0), np.float32)  # with a blocked border
        self._goal = (0, 0)
        self._known = self._queue = np.empty((0, 3), np.int64)
        self.expanded = 0  # cells, for the last path

    def cheapest_path(
        self, prices: NDArray[np.float32], start: Cell, goal: Cell
    ) -> NDArray[np.int64]:
        """As `search.cheapest_path`. The grid may have grown on any side since the last call."""
        check_inside(prices.shape, start, goal)
        self.expanded = 0
        if max(prices[start[::-1]], prices[goal[::-1]]) > MAX_PRICE:
            return np.empty((0, 2), np.int64)
        height, width = np.add(prices.shape, 2).tolist()
        robot, target = ((row + 1) * width + column + 1 for column, row in (start, goal))
        if ((height, width), goal) != (self._prices.shape, self._goal):
            self._lay_out((height, width), goal)
        if self._queue[0, _ROBOT]:
            changed = _take_over(self._prices, prices)
        else:
            self._prices[1:-1, 1:-1], changed = prices, np.array([target])
        search = self._prices.ravel(), width, self._known, self._queue
        _move_robot(self._queue, width, robot)
        _reprice(*search, target, changed)
        self.expanded = _settle(*search, target)
        cells = _downhill(*search)
        return np.column_stack([cells % width - 1, cells // width - 1])

    def _lay_out(self, shape: tuple[int, ...], goal: Cell) -> None:
        """On another grid. The old search is kept if it fits there with its goal on the new one."""
        old_prices, old_known, old_queue = self._prices, self._known, self._queue
        (height, width), (left, low) = old_prices.shape, np.subtract(goal, self._goal)
        self._prices, self._goal = np.full(shape, np.inf, np.float32), goal
        self._known = np.tile([_NEVER, _NEVER, 0], (self._prices.size, 1))
        self._queue = np.zeros((self._prices.size, 3), np.int64)
        if width and 0 <= left <= shape[1] - width and 0 <= low <= shape[0] - height:
            window = np.s_[low : low + height, left : left + width]
            self._prices[window] = old_prices
            self._known.reshape(*shape, 3)[window] = old_known.reshape(height, width, 3)
            queue = self._queue[: old_queue[0, _SIZE] + 1]
            queue[:] = old_queue[: len(queue)]
            for cells in (queue[1:, 2], queue[:1, _ROBOT]):
                cells[:] = (cells // width + low) * shape[1] + cells % width + left


@inlined
def _least_between(width: int, cell: int, other: int) -> int:
    rows, columns = abs(cell // width - other // width), abs(cell % width - other % width)
    return _STRAIGHT * max(rows, columns) + (_DIAGONAL - _STRAIGHT) * min(rows, columns)


@inlined
def _step(prices: Singles1, width: int, cell: int, move: int) -> int:
    """The cost of a move from `cell`, which cuts no corner."""
    across, up = cell + _COLUMN_STEP[move], cell + _ROW_STEP[move] * width
    price = prices[np.uint64(across + up - cell)]
    if max(price, prices[np.uint64(across)], prices[np.uint64(up)]) > MAX_PRICE:
        return _NEVER
    return int(np.float64(price) * (_STRAIGHT if move < 4 else _DIAGONAL) + 0.5)


@inlined
def _best_offer(prices: Singles1, width: int, known: Ints2, cell: int) -> tuple[int, int]:
    """The least cost to the goal by way of a neighbour, and that neighbour."""
    least, best = _NEVER, cell
    for move in range(8 if prices[cell] <= MAX_PRICE else 0):
        to = cell + _ROW_STEP[move] * width + _COLUMN_STEP[move]
        offer = _step(prices, width, cell, move) + known[np.uint64(to), _COST]
        if offer < least:
            least, best = offer, to
    return least, best


@inlined
def _key(width: int, known: Ints2, queue: Ints2, cell: int) -> tuple[int, int]:
    cost = min(known[cell, _COST], known[cell, _OFFER])
    return cost + _least_between(width, queue[0, _ROBOT], cell) + queue[0, _TRAVELLED], cost


@inlined
def _key_at(queue: Ints2, place: int) -> tuple[int, int]:
    return queue[np.uint64(place), 0], queue[np.uint64(place), 1]


@inlined
def _put(known: Ints2, queue: Ints2, place: int, estimate: int, cost: int, cell: int) -> None:
    row = np.uint64(place)
    queue[row, 0], queue[row, 1], queue[row, 2] = estimate, cost, cell
    known[np.uint64(cell), _PLACE] = place


@inlined
def _sift(known: Ints2, queue: Ints2, place: int, estimate: int, cost: int, cell: int) -> None:
    """Put an entry into the heap, above or below the vacant `place`."""
    key, size = (estimate, cost), queue[0, _SIZE]
    while True:
        other = place // 2
        if not (other and key < _key_at(queue, other)):
            other = 2 * place
            other += other < size and _key_at(queue, other + 1) < _key_at(queue, other)
            if other > size or key <= _key_at(queue, other):
                break
        _put(known, queue, place, queue[other, 0], queue[other, 1], queue[other, 2])
        place = other
    _put(known, queue, place, estimate, cost, cell)


@inner
def _requeue(width: int, known: Ints2, queue: Ints2, cell: int) -> None:
    """Have `cell` in the queue, under its present key, just if its cost is not what is offered."""
    place, last = known[cell, _PLACE], queue[0, _SIZE]
    if known[cell, _COST] != known[cell, _OFFER]:
        queue[0, _SIZE] += not place
        estimate, cost = _key(width, known, queue, cell)
        _sift(known, queue, place or last + 1, estimate, cost, cell)
    elif place:
        queue[0, _SIZE], known[cell, _PLACE] = last - 1, 0
        if place < last:
            _sift(known, queue, place, queue[last, 0], queue[last, 1], queue[last, 2])


@kernel
def _take_over(bordered: Singles2, prices: Singles2) -> Ints1:
    """Copy `prices` to within the border, and give the cells that this changes."""
    changed = [0][:0]
    for row in range(len(prices)):
        old, new, differences = bordered[row + 1][1:-1], prices[row], 0
        for column in range(len(new)):  # without a branch, as most rows are as they were
            differences += old[column] != new[column]
        for column in range(len(new) if differences else 0):
            if old[column] != new[column]:
                old[column] = new[column]
                changed.append((row + 1) * bordered.shape[1] + column + 1)
    return np.array(changed)


@kernel
def _move_robot(queue: Ints2, width: int, robot: int) -> None:
    """Rather than lower every key in the queue, raise all that are yet to be made."""
    queue[0, _TRAVELLED] += _least_between(width, queue[0, _ROBOT], robot)
    queue[0, _ROBOT] = robot


@kernel
def _reprice(
    prices: Singles1, width: int, known: Ints2, queue: Ints2, goal: int, changed: Ints1
) -> None:
    """A cell's price bears on the steps into it, out of it and round its corners."""
    for rise in (-width, 0, width):
        done = -1  # `changed` is in order, so neighbours in a row need not be done twice
        for centre in changed:
            first, done = max(done + 1, centre + rise - 1), centre + rise + 1
            for cell in range(first, done + 1):
                offer = 0 if cell == goal else _best_offer(prices, width, known, cell)[0]
                if offer != known[cell, _OFFER]:
                    known[cell, _OFFER] = offer
                    _requeue(width, known, queue, cell)


@kernel
def _settle(prices: Singles1, width: int, known: Ints2, queue: Ints2, goal: int) -> int:
    """Expand cells until none in the queue can bear on the robot's cost; and count them."""
    robot, expanded = queue[0, _ROBOT], 0
    while queue[0, _SIZE] and (
        known[robot, _PLACE] or _key_at(queue, 1) < _key(width, known, queue, robot)
    ):
        cell = queue[1, 2]
        if _key_at(queue, 1) < _key(width, known, queue, cell):  # made before the robot moved
            _requeue(width, known, queue, cell)
            continue
        expanded += 1
        was, offer = known[cell, _COST], known[cell, _OFFER]
        known[cell, _COST] = offer if offer < was else _NEVER
        _requeue(width, known, queue, cell)
        for move in range(8):
            near = cell - _ROW_STEP[move] * width - _COLUMN_STEP[move]
            if near == goal or prices[np.uint64(near)] > MAX_PRICE:
                continue
            step, held = _step(prices, width, near, move), known[np.uint64(near), _OFFER]
            if offer < was and offer + step < held:
                known[near, _OFFER] = offer + step
            elif offer > was and was + step == held:
                known[near, _OFFER] = _best_offer(prices, width, known, near)[0]
            else:
                continue
            _requeue(width, known, queue, near)
    return expanded


@kernel
def _downhill(prices: Singles1, width: int, known: Ints2, queue: Ints2) -> Ints1:
    cells = [queue[0, _ROBOT]]
    if known[cells[0], _COST] == _NEVER:
        return np.empty(0, np.int64)
    while known[cells[-1], _COST]:
        cells.append(_best_offer(prices, width, known, cells[-1])[1])
    return np.array(cells)
