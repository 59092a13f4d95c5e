"""Coarse to fine: a way over the leaves of a quadtree (Kambhampati and Davis, 1986), and then the
cheapest cells along it.

A smallest leaf counts as open if any of its cells is, so no narrow door is lost. If that hope
proves false among the cells, the tree is made again with smaller leaves, down to single cells.
"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Floats1, Ints2, Singles2, kernel
from gofer_planning.graph import Graph
from gofer_planning.search import Cell, cheapest_path, check_inside

LARGEST_SIDE = 32  # cells; ways from centre to centre of larger leaves are too far from straight
ALIKE = 1.5  # the most that a leaf's dearest part costs, in times its cheapest
LEEWAY = 3  # smallest leaves to each side of the coarse way, which the fine one may use


def coarse_to_fine(
    prices: NDArray[np.float32], start: Cell, goal: Cell, thinnest: float
) -> NDArray[np.int64]:
    """As `search.cheapest_path`, but the path may be dearer than the cheapest.

    `thinnest` is the width in cells of the thinnest wall. Two smallest leaves should not span it.
    """
    check_inside(prices.shape, start, goal)
    for halvings in range(int(np.log2(np.clip(thinnest / 2 + 1, 4, LARGEST_SIDE))), -1, -1):
        corridor = Quadtree(prices, 2**halvings).corridor(start, goal)
        if not corridor.any():
            break
        if len(path := cheapest_path(np.where(corridor, prices, np.float32(np.inf)), start, goal)):
            return path
    return np.empty((0, 2), np.int64)


class Quadtree:
    """Open floor as squares of like price, made of blocks that are `side` cells wide."""

    def __init__(self, prices: NDArray[np.float32], side: int) -> None:
        self._side, self._shape = side, prices.shape
        blocks = _cheapest_in_blocks(prices, side)
        self._leaf_of = np.full(blocks.shape, -1)
        self.leaves = _split(blocks, LARGEST_SIDE // side, self._leaf_of)  # column, row, side
        pairs = _neighbours(self._leaf_of)
        self._graph = Graph(len(self.leaves), pairs, _costs(blocks, self.leaves, pairs))

    def corridor(self, start: Cell, goal: Cell) -> NDArray[np.bool_]:
        """The cells in and beside the leaves of the cheapest way; none if there is no way."""
        side, (height, width) = self._side, self._shape
        first, last = (self._leaf_of[row // side, column // side] for column, row in (start, goal))
        way = self._graph.cheapest_way(first, last)[0] if min(first, last) >= 0 else []
        cells = np.zeros((height, width), np.uint8)
        for column, row, size in self.leaves[way].tolist():
            low = (side * (column - LEEWAY), side * (row - LEEWAY))
            high = (side * (column + size + LEEWAY) - 1, side * (row + size + LEEWAY) - 1)
            cv2.rectangle(cells, low, high, (1,), cv2.FILLED)
        return cells.view(np.bool_)


@kernel
def _cheapest_in_blocks(prices: Singles2, side: int) -> Singles2:
    height, width = prices.shape
    blocks = np.full((-(-height // side), -(-width // side)), np.inf, np.float32)
    for row in range(len(blocks)):
        least = prices[row * side].copy()
        for other in prices[row * side + 1 : (row + 1) * side]:
            np.minimum(least, other, least)
        for column in range(blocks.shape[1]):
            for i in range(column * side, min(width, (column + 1) * side)):
                blocks[row, column] = min(blocks[row, column], least[i])
    return blocks


@kernel
def _split(blocks: Singles2, largest: int, leaf_of: Ints2) -> Ints2:
    """Quarter each square until it is all blocked, or all alike and so a leaf. Marks `leaf_of`."""
    height, width = blocks.shape
    squares = [(x, y, largest) for y in range(0, height, largest) for x in range(0, width, largest)]
    leaves, count = np.empty((blocks.size, 3), np.int64), 0
    while squares:
        x, y, side = squares.pop()
        least, most = np.inf, 0.0 if x + side <= width and y + side <= height else np.inf
        for row in range(y, min(height, y + side)):
            for column in range(x, min(width, x + side)):
                least, most = min(least, blocks[row, column]), max(most, blocks[row, column])
        if least == np.inf:
            continue
        if most <= ALIKE * least:
            leaf_of[y : y + side, x : x + side] = count
            leaves[count, 0], leaves[count, 1], leaves[count, 2] = x, y, side
            count += 1
        else:
            half = side // 2
            for quarter in range(4):
                squares.append((x + quarter % 2 * half, y + quarter // 2 * half, half))
    return leaves[:count].copy()


@kernel
def _neighbours(leaf_of: Ints2) -> Ints2:
    """Pairs of leaves that share a side, or a corner which has open floor all round it."""
    height, width = leaf_of.shape
    pairs, count = np.empty((4 * leaf_of.size, 2), np.int64), 0
    for row in range(height):
        for column in range(width):
            right, up = min(column + 1, width - 1), min(row + 1, height - 1)
            a, b = leaf_of[row, column], leaf_of[row, right]
            c, d = leaf_of[up, column], leaf_of[up, right]
            is_crossing = min(a, b, c, d) >= 0 and a != b and a != c and d != b and d != c
            for one, other, is_new in (
                (a, b, up == row or (a, b) != (c, d)),  # a shared side counts at its far end
                (a, c, right == column or (a, c) != (b, d)),
                (a, d, is_crossing),
                (b, c, is_crossing),
            ):
                if is_new and one != other and min(one, other) >= 0:
                    pairs[count, 0], pairs[count, 1] = one, other
                    count += 1
    return pairs[:count].copy()


@kernel
def _costs(blocks: Singles2, leaves: Ints2, pairs: Ints2) -> Floats1:
    """From centre to centre, of which each leaf has a share as large as its side."""
    costs = np.empty(len(pairs))
    for i in range(len(pairs)):
        (x, y, side), (to_x, to_y, to_side) = leaves[pairs[i, 0]], leaves[pairs[i, 1]]
        growth = (to_side - side) / 2
        price = (blocks[y, x] * side + blocks[to_y, to_x] * to_side) / (side + to_side)
        costs[i] = price * math.sqrt((to_x - x + growth) ** 2 + (to_y - y + growth) ** 2)
    return costs
