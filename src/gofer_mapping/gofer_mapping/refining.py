"""Refining poses and walls in turn until they settle.

Each round fuses the walls anew and then moves all poses at once. The step allows for each wall
following the scans that see it (a Schur complement), so it takes a few rounds, not hundreds.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from gofer_core.pose import Array
from gofer_mapping.block_cholesky import BlockSystem
from gofer_mapping.graph import Graph
from gofer_matching.walls import NOISE, Walls

# Metres: a patch's radius and thickness, and the scale of the loss. They narrow, then stay.
_ROUNDS = [(0.2, 0.15, 0.08)] * 2 + [(0.15, 0.1, 0.04)] * 2 + [(0.1, 0.06, 0.025)] * 6
_SETTLED = 1e-3  # metres that the keyframes move against their neighbours, on average
_SOLVER_STEPS = 30
_EDGES = 0.1  # their weight: they repeat what the scans say, but only they know the odometry


def refined(graph: Graph) -> Graph:
    if len(graph) < 2:
        return graph
    system = BlockSystem(len(graph), graph.edges.pairs)
    for sizes in _ROUNDS:
        step = _step(graph, system, *sizes)
        graph = replace(graph, poses=graph.poses + step)
        if sizes == _ROUNDS[-1] and np.abs(np.diff(step, axis=0)).sum(axis=1).mean() < _SETTLED:
            break
    return graph


def _step(
    graph: Graph, system: BlockSystem, radius: float, thickness: float, scale: float
) -> Array:
    count, edges = len(graph), graph.edges
    slopes, members, heights = _sightings(graph, radius, thickness, scale)
    errors, jacobians = edges.linearized(graph.poses)
    trust = _EDGES / np.where(edges.doubtful, 1 + edges.chi2(graph.poses) / 10, 1.0)
    diagonal, between, gradient = edges.normal_equations(count, errors, jacobians, trust)
    system.factor(diagonal, between)  # the edges alone are the preconditioner

    shape = (3 * count, 3 * count)
    own = sparse.bsr_matrix((diagonal.reshape(-1, 3, 3), np.arange(count), np.arange(count + 1)))
    rows, columns = np.divmod(np.arange(9), 3)
    places = (3 * edges.pairs[:, :1] + rows).ravel(), (3 * edges.pairs[:, 1:] + columns).ravel()
    across = sparse.csr_matrix((between.ravel(), places), shape)
    stiffness = (slopes.T @ slopes + own + across + across.T).tocsr()
    coupling = (members.T @ slopes).tocsr()
    pull = coupling.T @ (members.T @ heights) - slopes.T @ heights - gradient.ravel()

    reduced = LinearOperator(shape, lambda x: stiffness @ x - coupling.T @ (coupling @ x))
    guide = LinearOperator(shape, lambda x: system.solve(np.reshape(x, (-1, 3)) * 1.0).ravel())
    return np.asarray(cg(reduced, pull, M=guide, maxiter=_SOLVER_STEPS)[0]).reshape(-1, 3)


def _sightings(
    graph: Graph, radius: float, thickness: float, scale: float
) -> tuple[sparse.csr_matrix, sparse.csr_matrix, Array]:
    """A weighted row for each facet on a wall: the slopes of its height above the wall by the
    poses, the wall that it is on (in columns of unit length), and that height.
    """
    facets = graph.facets(np.arange(len(graph)))
    walls = Walls.fuse(facets, radius, thickness)
    seers = np.repeat(np.arange(len(graph)), [len(each.facets) for each in graph.keyframes])
    on_wall = walls.owners >= 0
    points, seers, owners = facets[on_wall, :2], seers[on_wall], walls.owners[on_wall]
    normals, arms = walls.patches[owners, 2:], points - graph.poses[seers, :2]
    heights = np.einsum("ij,ij->i", points - walls.patches[owners, :2], normals)
    roots = 1 / (NOISE * np.sqrt(1 + (heights / scale) ** 2))  # of Cauchy's weights
    turning = normals[:, 1] * arms[:, 0] - normals[:, 0] * arms[:, 1]
    values = np.column_stack([normals, turning]) * (roots * (seers > 0))[:, None]
    starts = np.arange(len(seers) + 1)
    slopes = sparse.csr_matrix(
        (values.ravel(), (3 * seers[:, None] + np.arange(3)).ravel(), 3 * starts),
        (len(seers), 3 * len(graph)),
    )
    shares = roots / np.sqrt(np.bincount(owners, roots**2))[owners]
    members = sparse.csr_matrix((shares, owners, starts), (len(seers), len(walls.patches)))
    return slopes, members, heights * roots
