"""Sparse symmetric systems of 3 x 3 blocks, solved by Cholesky's method.

The order of elimination is by minimum degree, and the factorisation is left-looking (Davis, Direct
Methods for Sparse Linear Systems, chapters 4 and 7). A block is a row of nine numbers.
"""

import heapq
import math

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.kernels import Bools1, Floats2, Floats3, Ints1, Ints2, inner, kernel


class Singular(Exception):
    """The matrix is not positive definite, as was found at this node."""

    def __init__(self, node: int) -> None:
        super().__init__(node)
        self.node = node


MAX_BLOCKS = 5_000_000  # of the factor: 360 MB
_SPAN = 1 << 21  # more nodes than any system has; three such numbers pack into one
_LOST = 1e-14  # a pivot that has shrunk to this share of its start is rounding error


class BlockSystem:
    """Solves systems with a block for each node and for each pair of different nodes given."""

    def __init__(self, nodes: int, pairs: Ints2) -> None:
        if nodes >= _SPAN:
            raise BadInput(f"the graph has {nodes:,} poses; the limit is {_SPAN - 1:,}")
        self._order, self._starts, later = _eliminate(*_neighbours(nodes, pairs), MAX_BLOCKS)
        if self._starts[-1] < 0:
            raise BadInput(
                f"the graph is too entangled to solve within {MAX_BLOCKS:,} blocks; "
                "remove edges that join unrelated places"
            )
        self._rank = rank = np.argsort(self._order)
        columns = np.repeat(np.arange(nodes), np.diff(self._starts))
        keys = np.sort(columns * nodes + rank[later])
        self._rows = keys - columns * nodes
        first, second = rank[pairs.T]
        self._transposed = first < second
        wanted = np.minimum(first, second) * nodes + np.maximum(first, second)
        self._slots = np.searchsorted(keys, wanted)
        self._blocks = np.empty((len(keys), 9))

    def factor(self, diagonal: Floats2, between: Floats2) -> None:
        """Take a matrix. `between[m]` is added at row `pairs[m, 0]` and column `pairs[m, 1]`."""
        self._blocks.fill(0.0)
        self._blocks[self._starts[:-1]] = diagonal[self._order]
        _scatter(self._blocks, self._slots, self._transposed, between)
        if (column := _factor(self._starts, self._rows, self._blocks)) >= 0:
            raise Singular(int(self._order[column]))

    def solve(self, right: Floats2) -> Floats2:
        """The x, of shape (nodes, 3), that the last matrix carries to `right`."""
        ordered, solution = right[self._order], np.empty_like(right)
        _forward(self._starts, self._rows, self._blocks, ordered)
        _backward(self._starts, self._rows, self._blocks, ordered)
        solution[self._order] = ordered
        return solution

    def projected_inverse(self, pairs: Ints2, rows: Floats3) -> Floats3:
        """J A⁻¹ J' for each J, whose only blocks are `rows[m]` (3, 6), at the nodes `pairs[m]`."""
        return _project(self._starts, self._rows, self._blocks, self._rank[pairs], rows)


def _neighbours(nodes: int, pairs: Ints2) -> tuple[Ints1, Ints1]:
    """Where each node's neighbours start, and all of them, each once."""
    first, second = pairs.T
    keys = np.sort(np.concatenate([first * nodes + second, second * nodes + first]))
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return np.searchsorted(keys, np.arange(nodes + 1) * nodes), keys % nodes


@inner
def _with_room(values: Ints1, size: int) -> Ints1:
    if size <= len(values):
        return values
    larger = np.empty(2 * size, np.int64)
    larger[: len(values)] = values
    return larger


@inner
def _join(pool: Ints1, start: int, count: int, clique: Ints1, node: int, seen: Ints1) -> int:
    """Swap `clique[0]` for the rest of it among `node`'s neighbours; give their new number."""
    end = start
    for at in range(start, start + count):
        if seen[pool[at]] != clique[0]:
            pool[end] = pool[at]
            end += 1
    for other in clique[1:]:
        if other != node:
            pool[end] = other
            end += 1
    return end - start


@inner
def _urgency(node: int, degree: int, height: int) -> int:
    """Low degree first, then low in the tree: so a chain is halved, not eaten from its ends."""
    return (max(degree, 2) * _SPAN + height) * _SPAN + node


@kernel
def _eliminate(offsets: Ints1, neighbours: Ints1, limit: int) -> tuple[Ints1, Ints1, Ints1]:
    """The order, where each column starts (-1 past `limit`), and the nodes in each column."""
    nodes = len(offsets) - 1
    pool, used, start = neighbours.copy(), len(neighbours), offsets[:-1].copy()
    degree = offsets[1:] - start
    room, seen = degree.copy(), np.full(nodes, -1)
    order, starts, columns = np.empty(nodes, np.int64), np.full(nodes + 1, -1), pool.copy()
    height = np.zeros(nodes, np.int64)
    queue = [_urgency(node, degree[node], 0) for node in range(nodes)]
    heapq.heapify(queue)
    done = starts[0] = 0
    while done < nodes:
        urgency = heapq.heappop(queue)
        node = urgency % _SPAN
        count = degree[node]
        if count < 0 or urgency != _urgency(node, count, height[node]):
            continue
        if starts[done] + count * (count + 1) // 2 > limit:  # the clique fills at least this
            break
        order[done], starts[done + 1], degree[node] = node, starts[done] + count + 1, -1
        columns = _with_room(columns, starts[done + 1])
        clique = columns[starts[done] : starts[done + 1]]
        clique[0] = seen[node] = node
        for at in range(count):
            clique[at + 1] = pool[start[node] + at]
            seen[clique[at + 1]] = node
        for other in clique[1:]:
            before = degree[other]
            if before + count - 2 > room[other]:
                room[other] = 2 * (before + count)
                pool = _with_room(pool, used + room[other])
                for at in range(before):
                    pool[used + at] = pool[start[other] + at]
                start[other] = used
                used += room[other]
            degree[other] = _join(pool, start[other], before, clique, other, seen)
            if degree[other] != before or height[other] <= height[node]:
                height[other] = max(height[other], height[node] + 1)
                heapq.heappush(queue, _urgency(other, degree[other], height[other]))
        done += 1
    return order, starts, columns[: starts[done]]


@kernel
def _scatter(blocks: Floats2, slots: Ints1, transposed: Bools1, between: Floats2) -> None:
    for pair, slot in enumerate(slots):
        down, across = (1, 3) if transposed[pair] else (3, 1)
        for row in range(3):
            for column in range(3):
                blocks[slot, 3 * row + column] += between[pair, down * row + across * column]


@inner
def _update(blocks: Floats2, rows: Ints1, slot_of: Ints1, first: int, end: int) -> None:
    """Take from the present column an earlier one's blocks, each times its first transposed."""
    a, b, c = blocks[first, 0], blocks[first, 1], blocks[first, 2]
    d, e, f = blocks[first, 3], blocks[first, 4], blocks[first, 5]
    g, h, i = blocks[first, 6], blocks[first, 7], blocks[first, 8]
    for source in range(np.uint64(first), np.uint64(end)):  # unsigned: no test for wrapping round
        target = np.uint64(slot_of[np.uint64(rows[source])])
        for at in range(0, 9, 3):
            x, y, z = blocks[source, at], blocks[source, at + 1], blocks[source, at + 2]
            blocks[target, at] -= x * a + y * b + z * c
            blocks[target, at + 1] -= x * d + y * e + z * f
            blocks[target, at + 2] -= x * g + y * h + z * i


@inner
def _finish(blocks: Floats2, first: int, end: int) -> None:
    """Factor a column's diagonal block, and divide the blocks below by it."""
    a = math.sqrt(blocks[first, 0])
    d, g = blocks[first, 3] / a, blocks[first, 6] / a
    e = np.sqrt(blocks[first, 4] - d * d)
    h = (blocks[first, 7] - g * d) / e
    i = np.sqrt(blocks[first, 8] - g * g - h * h)
    over_a, over_e, over_i = 1 / a, 1 / e, 1 / i
    for below in range(first, end):
        for at in range(0, 9, 3):
            x = blocks[below, at] * over_a
            y = (blocks[below, at + 1] - x * d) * over_e
            z = (blocks[below, at + 2] - x * g - y * h) * over_i
            blocks[below, at], blocks[below, at + 1], blocks[below, at + 2] = x, y, z
    blocks[first, 0], blocks[first, 3], blocks[first, 4] = a, d, e
    blocks[first, 6], blocks[first, 7], blocks[first, 8] = g, h, i


@kernel
def _factor(starts: Ints1, rows: Ints1, blocks: Floats2) -> int:
    """Replace the lower triangle by its factor. Gives the column where that failed, or -1."""
    nodes = len(starts) - 1
    slot_of, cursor = np.empty(nodes, np.int64), starts[:-1].copy()
    # Each finished column waits in a linked list at the next column that it changes.
    waiting, behind = np.full(nodes, -1), np.full(nodes, -1)
    for column in range(nodes):
        first, end = starts[column], starts[column + 1]
        for slot in range(first, end):
            slot_of[rows[slot]] = slot
        before = blocks[first, 0], blocks[first, 4], blocks[first, 8]
        earlier = waiting[column]
        while earlier >= 0:
            _update(blocks, rows, slot_of, cursor[earlier], starts[earlier + 1])
            earlier = behind[earlier]
        _finish(blocks, first, end)
        for axis in range(3):
            if not blocks[first, 4 * axis] ** 2 > _LOST * before[axis]:
                return column
        earlier, behind[column] = column, waiting[column]
        while earlier >= 0:
            following = behind[earlier]
            cursor[earlier] += 1
            if cursor[earlier] < starts[earlier + 1]:
                row = rows[cursor[earlier]]
                behind[earlier], waiting[row] = waiting[row], earlier
            earlier = following
    return -1


@inner
def _substitute(starts: Ints1, rows: Ints1, blocks: Floats2, x: Floats2, column: int) -> None:
    """One column's step of solving with the lower factor."""
    first = starts[column]
    a = x[column, 0] / blocks[first, 0]
    b = (x[column, 1] - blocks[first, 3] * a) / blocks[first, 4]
    c = (x[column, 2] - blocks[first, 6] * a - blocks[first, 7] * b) / blocks[first, 8]
    x[column, 0], x[column, 1], x[column, 2] = a, b, c
    for slot in range(np.uint64(first + 1), np.uint64(starts[column + 1])):
        row = np.uint64(rows[slot])
        x[row, 0] -= blocks[slot, 0] * a + blocks[slot, 1] * b + blocks[slot, 2] * c
        x[row, 1] -= blocks[slot, 3] * a + blocks[slot, 4] * b + blocks[slot, 5] * c
        x[row, 2] -= blocks[slot, 6] * a + blocks[slot, 7] * b + blocks[slot, 8] * c


@kernel
def _forward(starts: Ints1, rows: Ints1, blocks: Floats2, x: Floats2) -> None:
    for column in range(len(x)):
        _substitute(starts, rows, blocks, x, column)


@kernel
def _backward(starts: Ints1, rows: Ints1, blocks: Floats2, x: Floats2) -> None:
    for column in range(len(x) - 1, -1, -1):
        first = starts[column]
        for slot in range(first + 1, starts[column + 1]):
            for other in range(3):
                for axis in range(3):
                    x[column, axis] -= blocks[slot, 3 * other + axis] * x[rows[slot], other]
        for axis in range(2, -1, -1):
            for other in range(axis + 1, 3):
                x[column, axis] -= blocks[first, 3 * other + axis] * x[column, other]
            x[column, axis] /= blocks[first, 4 * axis]


@kernel
def _project(starts: Ints1, rows: Ints1, blocks: Floats2, pairs: Ints2, sides: Floats3) -> Floats3:
    """L⁻¹J' is zero except on the ways from its two nodes to the elimination tree's root."""
    nodes = len(starts) - 1
    products, x = np.zeros((len(pairs), 3, 3)), np.zeros((3, nodes, 3))
    first, second, third = x[0], x[1], x[2]
    for pair in range(len(pairs)):
        one, other = pairs[pair, 0], pairs[pair, 1]
        for a in range(3):
            for axis in range(3):
                x[a, one, axis], x[a, other, axis] = sides[pair, a, axis], sides[pair, a, 3 + axis]
        while one < nodes or other < nodes:
            column = one if one < other else other
            _substitute(starts, rows, blocks, first, column)
            _substitute(starts, rows, blocks, second, column)
            _substitute(starts, rows, blocks, third, column)
            for axis in range(3):
                for a in range(3):
                    for b in range(3):
                        products[pair, a, b] += x[a, column, axis] * x[b, column, axis]
                first[column, axis] = second[column, axis] = third[column, axis] = 0.0
            below = starts[column] + 1
            parent = rows[below] if below < starts[column + 1] else nodes
            one = parent if one == column else one
            other = parent if other == column else other
    return products
