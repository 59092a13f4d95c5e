"""Cheapest ways over a weighted graph, by SciPy's search (Dijkstra, 1959)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from gofer_core.errors import BadInput
from gofer_core.pose import Array


class Graph:
    """Nodes 0 to `size` - 1, and (E, 2) `edges` that lead both ways unless `directed`.

    An edge of infinite cost is shut. Of several between the same nodes, the cheapest counts.
    """

    def __init__(self, size: int, edges: ArrayLike, costs: ArrayLike, directed: bool = False):
        ends, weights = np.asarray(edges, np.int64).reshape(-1, 2), np.asarray(costs, float)
        if weights.shape != (len(ends),) or not (weights >= 0).all():
            raise BadInput("give each edge of a graph one cost, of zero or more")
        self._size, self._directed = size, directed
        self._check(ends)
        self._matrix = csr_matrix((weights, ends.T.astype(np.int32)), (size, size))
        if self._matrix.nnz < len(ends):  # it has added up the costs of parallel edges
            _, entries = np.unique(ends[:, 0] * size + ends[:, 1], return_inverse=True)
            np.minimum.at(self._matrix.data, entries, weights)

    def costs_from(self, start: int) -> Array:
        """Of the cheapest way to every node; infinite where there is none."""
        self._check(start)
        return np.asarray(dijkstra(self._matrix, self._directed, start))

    def cheapest_way(self, start: int, goal: int) -> tuple[list[int], float]:
        """The nodes from `start` to `goal`, and their cost; or none, and infinity."""
        self._check([start, goal])
        costs, parents = dijkstra(self._matrix, self._directed, start, return_predecessors=True)
        nodes = [int(goal)] if np.isfinite(costs[goal]) else []
        while nodes and nodes[-1] != start:
            nodes.append(int(parents[nodes[-1]]))
        return nodes[::-1], float(costs[goal])

    def _check(self, nodes: ArrayLike) -> None:
        if np.any(np.less(nodes, 0) | np.greater_equal(nodes, self._size)):
            raise BadInput(f"the nodes of this graph are numbered 0 to {self._size - 1}")
