"""Solving a pose graph that has false edges, from no good start.

Doubtful edges are admitted in rounds. Each is held against what the edges believed so far predict
of it, with that prediction's uncertainty, and those least likely to agree by chance come first.
One may slip in while little is known, so in the end each is also held against all the others.
"""

import math

import numpy as np

from gofer_core.kernels import Bools1, Floats1, Floats2, Ints1
from gofer_mapping.block_cholesky import BlockSystem, Singular
from gofer_mapping.graph_edges import Edges
from gofer_mapping.pose_graph import Solution, Undetermined, check, optimize

GATE = 21.1  # 99.99% of true edges are within it: χ² with three degrees of freedom
RISK = 0.01  # the false edges to be expected among those that one round admits
RISK_PER_EDGE = 3e-4  # more for each of them, so that a large graph needs no more rounds
REVIEWS = 8
ROUNDS = 60
STEPS = 4  # of the descent in each round
CAUTION = 2.0  # times the variance seen so far, as real errors have heavy tails
TAIL = 5.0  # times that again, for an edge that fits the final poses as they are
ALMOST_ALL = 1 - 1e-6  # an edge that alone ties two parts has no others to be held against


def sift(poses: Floats2, edges: Edges) -> Solution:
    """The poses that fit the edges which agree. The others have a weight of 0."""
    check(poses, edges)
    believed = _backbone(len(poses), edges, ~edges.doubtful)
    poses, believed = _grow(_refit(poses, edges[believed]), edges, believed)
    unreviewed = edges.doubtful.copy()
    for _ in range(REVIEWS):
        suspects = _suspects(poses, edges, believed, unreviewed)
        if not len(suspects):
            break
        believed[suspects] = unreviewed[suspects] = False
        believed = _backbone(len(poses), edges, believed)
        poses, believed = _grow(_refit(poses, edges[believed]), edges, believed)
    believed |= edges.chi2(poses) < GATE * min(1.0, TAIL * _variance(poses, edges[believed]))
    solution = optimize(poses, edges[believed])
    return Solution(solution.poses, solution.chi2, believed.astype(float))


def _grow(poses: Floats2, edges: Edges, believed: Bools1) -> tuple[Floats2, Bools1]:
    believed, waiting = believed.copy(), ~believed
    for _ in range(ROUNDS):
        candidates = np.flatnonzero(waiting)
        admitted = candidates[_admit(poses, edges[believed], edges[candidates])]
        if not len(admitted):
            break
        believed[admitted], waiting[admitted] = True, False
        poses = _refit(poses, edges[believed])
    return poses, believed


def _refit(poses: Floats2, edges: Edges) -> Floats2:
    return optimize(poses, edges, afresh=True, iterations=STEPS).poses


def _variance(poses: Floats2, believed: Edges) -> float:
    """Files often misstate their noise by a common factor. One loop's worth of trust starts it."""
    freedom = 3 * (len(believed) - len(poses) + 1)
    return (CAUTION * float(believed.chi2(poses).sum()) + 3) / (freedom + 3)


def _suspects(poses: Floats2, edges: Edges, believed: Bools1, unreviewed: Bools1) -> Ints1:
    """The edges that the others contradict most. A false one makes its neighbours look bad too."""
    asked = np.flatnonzero(believed & unreviewed)
    distance, _ = _against_prediction(poses, edges[believed], edges[asked], among_them=True)
    worst = max(GATE * _variance(poses, edges[believed]), distance.max(initial=0.0) / 2)
    suspects: Ints1 = asked[distance > worst]
    return suspects


def _backbone(nodes: int, edges: Edges, believed: Bools1) -> Bools1:
    """The believed edges, and as few more as tie all poses together."""
    chosen = believed.copy()
    while (parts := edges[chosen].parts(nodes)).any():
        ends = np.sort(parts[edges.pairs], axis=1)
        bridges = np.flatnonzero(ends[:, 0] != ends[:, 1])
        chosen[bridges[np.unique(ends[bridges, 1], return_index=True)[1]]] = True
    return chosen


def _admit(poses: Floats2, believed: Edges, candidates: Edges) -> Ints1:
    if not len(candidates):
        return np.empty(0, np.int64)
    distance, determinant = _against_prediction(poses, believed, candidates)
    variance = _variance(poses, believed)
    density = np.exp(-distance / variance / 2) * np.sqrt(determinant / (math.tau * variance) ** 3)
    # A false edge could have led to any pose in the map.
    anywhere = math.tau * max(float(np.ptp(poses[:, :2], axis=0).max()), 1.0) ** 2
    doubt = 1 / (1 + density * anywhere)
    order = np.argsort(doubt, kind="stable")
    order = order[(doubt[order] < 0.5) & (distance[order] < GATE * max(variance, 1.0))]
    within = np.cumsum(doubt[order] - RISK_PER_EDGE) <= RISK
    return np.asarray(order[: max(1, int(within.sum()))])


def _against_prediction(
    poses: Floats2, believed: Edges, candidates: Edges, among_them: bool = False
) -> tuple[Floats1, Floats1]:
    """Each candidate's squared Mahalanobis distance, and the determinant of its precision."""
    system, weights = BlockSystem(len(poses), believed.pairs), np.ones(len(believed))
    diagonal, between, _ = believed.normal_equations(
        len(poses), *believed.linearized(poses), weights
    )
    try:
        system.factor(diagonal, between)
    except Singular as error:
        raise Undetermined(error.node) from None
    errors, jacobians = candidates.linearized(poses)
    jacobians *= np.repeat(candidates.pairs != 0, 3, axis=1)[:, None]
    predicted = system.projected_inverse(candidates.pairs, jacobians)
    # (Ω⁻¹ ± P)⁻¹, written so that Ω may be singular. The minus leaves an edge's own vote out.
    omega = candidates.information
    precision = np.linalg.solve(
        np.eye(3) + (-ALMOST_ALL if among_them else 1) * omega @ predicted, omega
    )
    distance = np.einsum("mi,mij,mj->m", errors, precision, errors)
    return distance, np.maximum(np.linalg.det(precision), 0.0)
