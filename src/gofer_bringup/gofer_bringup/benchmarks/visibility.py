"""The exact shortest any-angle paths across a set of cells, by a visibility graph."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from gofer_core.kernels import Bools2, Floats1, Floats2
from gofer_planning.sampling.floor import floor_space

NUDGE = 1e-4  # cells, from a corner to its node


def shortest_lengths(floor: Bools2, starts: Floats2, goals: Floats2) -> Floats1:
    """In cells. A shortest path bends only at outer corners, and meets each as a tangent."""
    space, solid = floor_space(floor), np.pad(~floor, 1, constant_values=True).astype(int)
    a, b, c, d = solid[:-1, :-1], solid[:-1, 1:], solid[1:, :-1], solid[1:, 1:]
    outer = a + b + c + d == 1
    away = np.column_stack([(a + c - b - d)[outer], (a + b - c - d)[outer]])
    away = np.vstack([np.zeros((2 * len(starts), 2)), away])
    corners = np.vstack([starts, goals, np.argwhere(outer)[:, ::-1]])
    nodes, slants = corners + NUDGE * away, away.prod(axis=1)
    pairs = []
    for i in range(len(nodes)):
        slopes = (corners[:i] - corners[i]).prod(axis=1)
        others = np.flatnonzero((slopes * slants[i] <= 0) & (slopes * slants[:i] <= 0))
        seen = others[space.allows(np.tile(nodes[i], (len(others), 1)), nodes[others])]
        pairs.append(np.column_stack([np.full(len(seen), i), seen]))
    here, there = np.concatenate(pairs).T
    spans = np.hypot(*(nodes[here] - nodes[there]).T)
    graph, queries = csr_matrix((spans, (here, there)), (len(nodes),) * 2), np.arange(len(starts))
    lengths = dijkstra(graph, directed=False, indices=queries)
    return np.asarray(lengths[queries, len(starts) + queries])
