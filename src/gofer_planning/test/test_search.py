import gzip
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from gofer_core.errors import BadInput
from gofer_planning.search import BUCKETS_PER_STEP, MAX_PRICE, cheapest_path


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


@given(st.integers(0, 10**6), st.integers(1, 9), st.sampled_from([1, 5, MAX_PRICE]))
def test_paths_are_as_cheap_as_dijkstras(seed, height, dearest):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(1, dearest, (height, 11)).astype(np.float32)
    prices[rng.random(prices.shape) < 0.15] = np.inf
    path, least = cheapest_path(prices, (0, 0), (10, height - 1)), dijkstra_between_corners(prices)
    if math.isinf(least):
        assert not len(path)
    else:
        assert path[[0, -1]].tolist() == [[0, 0], [10, height - 1]]
        assert cost_of(prices, path) == pytest.approx(least, abs=1 / BUCKETS_PER_STEP)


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
