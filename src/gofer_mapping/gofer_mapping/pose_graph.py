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

__all__ = ["Edges", "Solution", "optimize"]

SETTLED = 1e-7  # a step that gains less than this share of the cost is the last
PLAUSIBLE_CHI2 = 11.34  # 99% of true edges are within it: χ² with three degrees of freedom
HALVINGS = 12


@dataclass(frozen=True)
class Solution:
    poses: Floats2
    chi2: float  # the sum of weight x e'Ωe
    weights: Floats1  # 1 for an edge that is believed, towards 0 for one that is not


def optimize(
    poses: Floats2, edges: Edges, *, robust: bool = False, iterations: int = 100
) -> Solution:
    """Descend from `poses`. If `robust`, doubtful edges that do not fit lose their weight."""
    poses = np.array(poses, float, order="C")
    if len(edges) and not 0 <= edges.pairs.min() <= edges.pairs.max() < len(poses):
        raise BadInput("an edge names a pose that does not exist")
    system = BlockSystem(len(poses), edges.pairs)
    cost, weights = _cost(edges, poses, robust)
    for _ in range(iterations):
        diagonal, between, gradient = edges.normal_equations(
            len(poses), *edges.linearized(poses), weights
        )
        try:
            system.factor(diagonal, between)
        except Singular as error:
            raise BadInput(f"the edges do not determine pose {error.node}") from None
        step, before = system.solve(gradient), cost
        for _ in range(HALVINGS):
            trial = _cost(edges, poses - step, robust)
            if trial[0] <= cost:
                poses, (cost, weights) = poses - step, trial
                break
            step /= 2
        if before - cost <= SETTLED * before:
            break
    poses[1:, 2] = wrap(poses[1:, 2])
    return Solution(poses, float(weights @ edges.chi2(poses)), weights)


def _cost(edges: Edges, poses: Floats2, robust: bool) -> tuple[float, Floats1]:
    """Dynamic covariance scaling (Agarwal et al., ICRA 2013): the cost and its weights."""
    chi2 = edges.chi2(poses)
    scale = 2 * PLAUSIBLE_CHI2 / (PLAUSIBLE_CHI2 + chi2)
    scale = np.where(edges.doubtful & robust, np.minimum(scale, 1.0), 1.0)
    costs = np.where(scale < 1, PLAUSIBLE_CHI2 * (3 - 2 * scale), chi2)
    return float(costs.sum()), scale**2
