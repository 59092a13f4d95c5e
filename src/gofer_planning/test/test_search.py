import gzip
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from gofer_core.errors import BadInput
from gofer_planning import search
from gofer_planning.jumps import shortest_corners
from gofer_planning.search import BUCKETS_PER_STEP, MAX_PRICE, cheapest_path, costs_from


def step_cost(prices, x, y, to_x, to_y):
    if np.isinf(prices[[y, y, to_y], [x, to_x, x]]).any():
        return math.inf
    return math.hypot(to_x - x, to_y - y) * float(prices[to_y, to_x])


def cost_of(prices, path):
    assert np.abs(np.diff(path, axis=0)).max(initial=0) <= 1
    return sum(step_cost(prices, *a, *b) for a, b in pairwise(path))


def dijkstra_between_corners(prices):
    cells = [(x, y) for y, x in np.ndindex(prices.shape)]
    edges = np.zeros((len(cells), len(cells)))
    for i, a in enumerate(cells):
        for j, b in enumerate(cells):
            if i != j and math.dist(a, b) < 2:
                edges[i, j] = step_cost(prices, *a, *b)
    return csgraph.dijkstra(edges, indices=0)[-1]


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from([1, 5, MAX_PRICE]), st.booleans())
def test_paths_are_as_cheap_as_dijkstras(seed, height, dearest, guided):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(1, dearest, (height, 11)).astype(np.float32)
    prices[rng.random(prices.shape) < 0.15] = np.inf
    path, least = (
        cheapest_path(prices, (0, 0), (10, height - 1), guided),
        dijkstra_between_corners(prices),
    )
    if math.isinf(least):
        assert not len(path)
    else:
        assert path[[0, -1]].tolist() == [[0, 0], [10, height - 1]]
        assert cost_of(prices, path) == pytest.approx(least, abs=1 / BUCKETS_PER_STEP)
        assert costs_from(prices, (0, 0))[-1, -1] == pytest.approx(least)


def test_dijkstra_takes_the_worked_examples_way():
    """The graph is drawn on the grid, each node a bar and each edge a column between two bars.

    An edge has one dear cell, so dear that the walking between them does not matter.
    """
    toll = 80
    bars = {1: (0, 0, 8), 2: (2, 6, 10), 4: (2, 0, 2), 3: (4, 2, 8), 5: (6, 0, 6), 6: (8, 6, 10)}
    edges = [(1, 2, 3, 6), (1, 3, 5, 4), (1, 4, 7, 0), (2, 3, 1, 6), (2, 6, 12, 10)]
    edges += [(4, 3, 3, 2), (3, 5, 5, 4), (3, 6, 10, 8), (4, 5, 8, 0), (5, 6, 4, 6)]
    prices = np.full((9, 11), np.inf, np.float32)
    for row, left, right in bars.values():
        prices[row, left : right + 1] = 1
    for upper, lower, weight, column in edges:
        prices[bars[upper][0] : bars[lower][0], column] = 1
        prices[bars[upper][0] + 1, column] = toll * weight
    path = cheapest_path(prices, (4, 0), (8, 8), guided=False)
    nodes = [n for x, y in path for n, (row, a, b) in bars.items() if y == row and a <= x <= b]
    assert list(dict.fromkeys(nodes)) == [1, 2, 3, 5, 6]
    assert round(cost_of(prices, path) / toll) == 13


@given(st.integers(0, 10**6), st.sampled_from([0, 0.1, 0.3]))
def test_jump_points_give_paths_as_short_as_any(seed, clutter):
    rng = np.random.default_rng(seed)
    free = rng.random((17, 23)) >= clutter
    prices = np.where(free, 1, np.inf).astype(np.float32)
    for start, goal in rng.integers((23, 17), size=(10, 2, 2)).tolist():
        corners = shortest_corners(free, tuple(start), tuple(goal))
        plain = cheapest_path(prices, tuple(start), tuple(goal))
        assert bool(len(corners)) == bool(len(plain))
        cells = list(corners[:1])
        for corner in corners:
            while (cells[-1] != corner).any():
                cells.append(cells[-1] + np.sign(corner - cells[-1]))
        if cells:
            assert corners[[0, -1]].tolist() == [start, goal]
            assert cost_of(prices, cells) == pytest.approx(cost_of(prices, plain), abs=0.01)


def test_a_search_that_outgrows_its_open_set_starts_again(monkeypatch):
    prices = np.random.default_rng(0).uniform(1, 9, (40, 40)).astype(np.float32)
    roomy = cheapest_path(prices, (0, 0), (39, 39))
    monkeypatch.setattr(search, "FIRST_ENTRIES", 4)
    assert np.array_equal(cheapest_path(prices, (0, 0), (39, 39)), roomy)


@pytest.mark.parametrize(("alpha", "cells", "cost"), [(1, 4, 16), (3, 6, 39)])
def test_a_heavier_clearance_cost_takes_the_longer_roomier_way(alpha, cells, cost):
    ring = [0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4]  # the start is first, and the goal sixth
    clearances = np.array([4, 1, 0, 1, 2, 4, 2, 3, 2, 1, 2, 3])
    prices = np.full((4, 4), np.inf, np.float32)
    prices.flat[ring] = 1 + alpha * (4 - clearances)
    path = cheapest_path(prices, (0, 0), (3, 2))
    assert len(path) - 2 == cells
    assert cost_of(prices, path[:-1]) == cost


def test_a_cell_off_the_grid_is_refused():
    with pytest.raises(BadInput, match="outside the 3 x 2 grid"):
        cheapest_path(np.ones((2, 3), np.float32), (0, 0), (3, 0))


def test_paths_have_the_published_lengths(data):
    rows = gzip.decompress((data / "movingai/brc202d.map.gz").read_bytes()).decode().splitlines()
    prices = np.array([[1 if c in ".GS" else np.inf for c in row] for row in rows[4:]], np.float32)
    queries = gzip.decompress((data / "movingai/brc202d.map.scen.gz").read_bytes()).decode()
    for query in queries.splitlines()[1::200]:
        *ends, length = query.split()[4:]
        x, y, to_x, to_y = map(int, ends)
        path = cheapest_path(prices, (x, y), (to_x, to_y))
        assert cost_of(prices, path) == pytest.approx(float(length), abs=0.01)
