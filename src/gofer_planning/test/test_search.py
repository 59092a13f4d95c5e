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
from gofer_planning.dstar import DStarLite
from gofer_planning.jumps import shortest_corners
from gofer_planning.quadtree import ALIKE, Quadtree, coarse_to_fine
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


@pytest.mark.parametrize(("alpha", "cells", "cost", "other"), [(1, 4, 16, 17), (3, 6, 39, 40)])
def test_a_heavier_clearance_cost_takes_the_longer_roomier_way(alpha, cells, cost, other):
    ring = [0, 1, 2, 3, 7, 11, 15, 14, 13, 12, 8, 4]  # the start is first, and the goal sixth
    clearances = np.array([4, 1, 0, 1, 2, 4, 2, 3, 2, 1, 2, 3])
    prices = np.full((4, 4), np.inf, np.float32)
    prices.flat[ring] = 1 + alpha * (4 - clearances)
    path = cheapest_path(prices, (0, 0), (3, 2))
    assert len(path) - 2 == cells
    assert cost_of(prices, path[:-1]) == cost
    prices[tuple(path[1, ::-1])] = np.inf
    assert cost_of(prices, cheapest_path(prices, (0, 0), (3, 2))[:-1]) == other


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


def scattered(rng, shape, dearest, clutter):
    prices = rng.uniform(1, dearest, shape).astype(np.float32)
    return np.where(rng.random(shape) < clutter, np.float32(np.inf), prices)


@given(st.integers(0, 10**6), st.sampled_from([1, 5, MAX_PRICE]), st.sampled_from([0, 0.1, 0.3]))
def test_a_repaired_path_costs_what_a_fresh_one_does(seed, dearest, clutter):
    """Between repairs prices rise and fall, the robot moves or is carried, and the grid grows."""
    rng, repairs = np.random.default_rng(seed), DStarLite()
    prices, ends = scattered(rng, (12, 15), dearest, clutter), rng.integers(12, size=(2, 2))
    for _ in range(25):
        start, goal = map(tuple, ends.tolist())
        path, fresh = repairs.cheapest_path(prices, start, goal), cheapest_path(prices, start, goal)
        assert bool(len(path)) == bool(len(fresh))
        if len(path):
            assert np.array_equal(path[[0, -1]], ends)
            least = cost_of(prices, fresh)
            assert cost_of(prices, path) == pytest.approx(least, abs=1 / BUCKETS_PER_STEP)
            ends[0] = path[:3][-1]
        changed = rng.random(prices.shape) < 0.05
        prices[changed] = scattered(rng, changed.sum(), dearest, clutter)
        if rng.random() < 0.4:
            ends[int(rng.random() < 0.2)] = rng.integers(prices.shape[::-1])
        if rng.random() < 0.15:
            more = rng.integers(3, size=(2, 2))
            prices, ends = np.pad(prices, more, constant_values=1), ends + more[::-1, 0]


@pytest.mark.parametrize("growth", [0, 7])
def test_a_repair_near_the_robot_expands_few_cells_even_if_the_grid_has_grown(growth):
    prices, repairs = scattered(np.random.default_rng(0), (60, 200), 3, 0), DStarLite()
    path = repairs.cheapest_path(prices, (0, 30), (199, 30))
    at_first = repairs.expanded
    prices[path[12, 1] - 2 : path[12, 1] + 3, path[12, 0]] = np.inf
    prices = np.pad(prices, growth, constant_values=np.inf)
    start, goal = map(tuple, (path[[5, -1]] + growth).tolist())
    repaired, fresh = repairs.cheapest_path(prices, start, goal), cheapest_path(prices, start, goal)
    assert cost_of(prices, repaired) == pytest.approx(cost_of(prices, fresh), abs=0.01)
    assert 0 < repairs.expanded < at_first / 20


@given(st.integers(0, 10**6), st.sampled_from([0, 0.1, 0.35]))
def test_coarse_to_fine_finds_a_way_whenever_there_is_one(seed, clutter):
    rng = np.random.default_rng(seed)
    prices = scattered(rng, rng.integers(1, 70, 2), 1.4, clutter)
    for ends in rng.integers(prices.shape[::-1], size=(4, 2, 2)).tolist():
        start, goal = map(tuple, ends)
        path, best = coarse_to_fine(prices, start, goal, 16), cheapest_path(prices, start, goal)
        assert bool(len(path)) == bool(len(best))
        if len(path):
            assert path[[0, -1]].tolist() == ends
            assert cost_of(prices, best) - 0.01 <= cost_of(prices, path) < math.inf


def test_a_thin_wall_that_the_coarse_tree_misses_is_gone_round():
    prices = np.ones((100, 40), np.float32)
    prices[:95, 21] = np.inf
    assert not Quadtree(prices, 4).corridor((2, 2), (38, 2))[95:].any()
    assert coarse_to_fine(prices, (2, 2), (38, 2), 8)[:, 1].max() >= 95


def test_leaves_tile_the_open_floor_and_are_large_where_it_is_alike():
    prices, covered = np.ones((64, 70), np.float32), np.zeros((64, 70), int)
    prices[5, 9], prices[40:43, 50:55] = np.inf, 2 * ALIKE
    leaves = Quadtree(prices, 1).leaves
    for x, y, side in leaves:
        covered[y : y + side, x : x + side] += 1
        assert np.ptp(prices[y : y + side, x : x + side]) == 0
    assert np.array_equal(covered, np.isfinite(prices))
    assert np.count_nonzero(leaves[:, 2] == 32) == 2
