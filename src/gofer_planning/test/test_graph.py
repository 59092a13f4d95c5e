"""Cheapest ways over weighted graphs."""

import math
from itertools import pairwise

import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_planning.graph import Graph


def test_the_worked_example_of_dijkstra() -> None:
    costs = {(1, 2): 3, (1, 3): 5, (1, 4): 7, (2, 3): 1, (2, 6): 12}
    costs |= {(3, 4): 3, (3, 5): 5, (3, 6): 10, (4, 5): 8, (5, 6): 4}
    assert Graph(7, list(costs), list(costs.values())).cheapest_way(1, 6) == ([1, 2, 3, 5, 6], 13)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_costs_are_those_of_floyd_and_warshall(seed: int, directed: bool) -> None:
    rng, size = np.random.default_rng(seed), 8
    edges, costs = rng.integers(size, size=(3 * seed, 2)), rng.choice([0, 1, 5, np.inf], 3 * seed)
    steps = np.where(np.eye(size), 0, np.inf)
    np.minimum.at(steps, (edges[:, 0], edges[:, 1]), costs)
    least = steps = steps if directed else np.minimum(steps, steps.T)
    for by in range(size):
        least = np.minimum(least, least[:, [by]] + least[by])
    graph = Graph(size, edges, costs, directed)
    assert np.array_equal(graph.costs_from(0), least[0])
    for goal in range(size):
        nodes, cost = graph.cheapest_way(0, goal)
        assert cost == least[0, goal]
        assert cost == (sum(steps[a, b] for a, b in pairwise(nodes)) if nodes else math.inf)


@pytest.mark.parametrize(("edge", "cost"), [((0, 1), -1), ((0, 1), math.nan), ((0, 2), 1)])
def test_a_senseless_edge_is_refused(edge: tuple[int, int], cost: float) -> None:
    with pytest.raises(BadInput, match="graph"):
        Graph(2, [edge], [cost])
