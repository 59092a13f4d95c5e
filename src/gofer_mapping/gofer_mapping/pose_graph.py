"""The poses that best fit a graph of relative measurements (Grisetti et al., A Tutorial on
Graph-Based SLAM, 2010). Pose 0 stays where it is. The heavy parts release the interpreter's lock.
"""

from dataclasses import dataclass

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.kernels import Floats1, Floats2
from gofer_core.pose import wrap
from gofer_mapping.block_cholesky import BlockSystem, Singular
from gofer_mapping.graph_edges import Edges
from gofer_mapping.graph_guess import first_guess

__all__ = ["Edges", "Solution", "Undetermined", "check", "optimize"]

SETTLED = 1e-7  # a step that gains less than this share of the cost is the last
PLAUSIBLE_CHI2 = 11.34  # 99% of true edges are within it: χ² with three degrees of freedom
NEGLIGIBLE_CHI2 = 1e-12
HALVINGS = 12  # of a step that overshoots
DAMPING = 1e-9  # as a share of the diagonal: well above rounding error


@dataclass(frozen=True)
class Solution:
    poses: Floats2
    chi2: float  # the sum of weight x e'Ωe
    weights: Floats1  # 1 for an edge that is believed, towards 0 for one that is not


class Undetermined(BadInput):
    """The edges leave a pose free to move."""

    def __init__(self, pose: int) -> None:
        super().__init__(
            f"the edges do not tie pose {pose} to the first pose in x, y and yaw; "
            "add an edge that does, or remove the pose"
        )
        self.pose = pose


def optimize(
    poses: Floats2,
    edges: Edges,
    *,
    robust: bool = False,
    iterations: int = 100,
    afresh: bool = False,
) -> Solution:
    """Descend from `poses` by Gauss-Newton steps, none of which raises the cost.

    If `robust`, doubtful edges lose weight the worse they fit. If `afresh`, the descent starts
    from a guess made of the edges alone, unless `poses` fit better.
    """
    poses = np.array(poses, float, order="C").reshape(-1, 3)
    check(poses, edges)
    if not len(edges):
        return Solution(poses, 0.0, np.empty(0))
    system = BlockSystem(len(poses), edges.pairs)
    try:
        if afresh:
            guess = first_guess(system, poses[0], len(poses), edges)
            poses = min(poses, guess, key=lambda start: _cost(edges, start, robust)[0])
        poses, weights = _descend(system, poses, edges, robust, iterations)
    except Singular as error:
        raise Undetermined(error.node) from None
    poses[1:, 2] = wrap(poses[1:, 2])
    return Solution(poses, float(weights @ edges.chi2(poses)), weights)


def check(poses: Floats2, edges: Edges) -> None:
    """Refuse a graph that is malformed or in pieces."""
    if ((edges.pairs < 0) | (edges.pairs >= len(poses))).any():
        raise BadInput(f"an edge names a pose that is not among the {len(poses)} given")
    if (edges.pairs[:, 0] == edges.pairs[:, 1]).any():
        raise BadInput("an edge joins a pose to itself; remove it")
    if not all(np.isfinite(part).all() for part in (poses, edges.measurements, edges.information)):
        raise BadInput("a pose or an edge holds a number that is not finite")
    if (parts := edges.parts(len(poses))).any():
        raise Undetermined(int(parts.max()))


def _descend(
    system: BlockSystem, poses: Floats2, edges: Edges, robust: bool, iterations: int
) -> tuple[Floats2, Floats1]:
    cost, weights = _cost(edges, poses, robust)
    for _ in range(iterations):
        step, before = _step(system, poses, edges, weights), cost
        for _ in range(HALVINGS):
            trial = _cost(edges, poses + step, robust)
            if trial[0] <= cost:
                poses, (cost, weights) = poses + step, trial
                break
            step /= 2
        if before - cost <= SETTLED * before + NEGLIGIBLE_CHI2:
            break
    return poses, weights


def _step(system: BlockSystem, poses: Floats2, edges: Edges, weights: Floats1) -> Floats2:
    errors, jacobians = edges.linearized(poses)
    diagonal, between, gradient = edges.normal_equations(len(poses), errors, jacobians, weights)
    try:
        system.factor(diagonal, between)
    except Singular:
        if weights.min() == 1:
            raise
        diagonal[:, ::4] *= 1 + DAMPING  # a part hangs by disbelieved edges alone
        system.factor(diagonal, between)
    return system.solve(-gradient)


def _cost(edges: Edges, poses: Floats2, robust: bool) -> tuple[float, Floats1]:
    """Dynamic covariance scaling (Agarwal et al., ICRA 2013): the cost and its weights."""
    chi2 = edges.chi2(poses)
    scale = 2 * PLAUSIBLE_CHI2 / (PLAUSIBLE_CHI2 + chi2)
    scale = np.where(edges.doubtful & robust, np.minimum(scale, 1.0), 1.0)
    costs = np.where(scale < 1, PLAUSIBLE_CHI2 * (3 - 2 * scale), chi2)
    return float(costs.sum()), scale**2
