"""The measurements of a pose graph, their errors, and the errors' derivatives."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gofer_core.kernels import Bools1, Floats1, Floats2, Floats3, Ints1, Ints2, inner, kernel


@dataclass(frozen=True)
class Edges:
    """Edge m says that pose j, seen from pose i, is `measurements[m]`, for `pairs[m] = [i, j]`.

    Its error is x, y and yaw of `measurement⁻¹ @ i_from_j`, as in g2o.
    """

    pairs: Ints2  # (M, 2)
    measurements: Floats2  # (M, 3)
    information: Floats3  # (M, 3, 3), the inverse of the error's covariance
    doubtful: Bools1  # (M,), whether it may be plain wrong, as a loop closure may

    def __post_init__(self) -> None:
        for name, kind, shape in (
            ("pairs", np.int64, (2,)),
            ("measurements", float, (3,)),
            ("information", float, (3, 3)),
            ("doubtful", bool, ()),
        ):
            values = np.require(getattr(self, name), kind, ["C", "W"])
            object.__setattr__(self, name, values.reshape(len(self.pairs), *shape))

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, chosen: Bools1 | Ints1) -> Edges:
        pairs, measurements = self.pairs[chosen], self.measurements[chosen]
        return Edges(pairs, measurements, self.information[chosen], self.doubtful[chosen])

    def parts(self, nodes: int) -> Ints1:
        """For each pose, the lowest pose that a chain of edges ties it to."""
        return _parts(nodes, self.pairs)

    def chi2(self, poses: Floats2) -> Floats1:
        """Each edge's e'Ωe."""
        return _chi2(poses, self.pairs, self.measurements, self.information)

    def linearized(self, poses: Floats2) -> tuple[Floats2, Floats3]:
        """The errors (M, 3), and their derivatives (M, 3, 6) by pose i and then pose j."""
        return _linearize(poses, self.pairs, self.measurements)

    def normal_equations(
        self, nodes: int, errors: Floats2, jacobians: Floats3, weights: Floats1
    ) -> tuple[Floats2, Floats2, Floats2]:
        """J'ΩJ's blocks for each node and for each edge, and J'Ωe, with node 0 held still."""
        return _accumulate(nodes, self.pairs, self.information, errors, jacobians, weights)


@kernel
def _parts(nodes: int, pairs: Ints2) -> Ints1:
    lower = np.arange(nodes)
    for edge in range(len(pairs)):
        one, other = pairs[edge, 0], pairs[edge, 1]
        while lower[one] != lower[other]:  # Rem's union, which shortens chains as it climbs
            if lower[one] < lower[other]:
                one, other = other, one
            lower[one], one = lower[other], lower[one]
    for node in range(nodes):
        lower[node] = lower[lower[node]]
    return lower


@inner
def _error(
    poses: Floats2, i: int, j: int, measurements: Floats2, edge: int
) -> tuple[float, float, float, float, float]:
    """The error, then the cosine and sine of the heading that pose j should have."""
    x, y, yaw = measurements[edge, 0], measurements[edge, 1], measurements[edge, 2]
    cos, sin = math.cos(poses[i, 2]), math.sin(poses[i, 2])
    dx = poses[j, 0] - poses[i, 0] - (cos * x - sin * y)
    dy = poses[j, 1] - poses[i, 1] - (sin * x + cos * y)
    cos, sin = math.cos(poses[i, 2] + yaw), math.sin(poses[i, 2] + yaw)
    turn = poses[j, 2] - poses[i, 2] - yaw
    turn -= math.tau * np.rint(turn / math.tau)
    return cos * dx + sin * dy, cos * dy - sin * dx, turn, cos, sin


@kernel
def _chi2(poses: Floats2, pairs: Ints2, measurements: Floats2, information: Floats3) -> Floats1:
    chi2 = np.zeros(len(pairs))
    for edge in range(len(pairs)):
        error = _error(poses, pairs[edge, 0], pairs[edge, 1], measurements, edge)
        for row in range(3):
            for column in range(3):
                chi2[edge] += error[row] * information[edge, row, column] * error[column]
    return chi2


@kernel
def _linearize(poses: Floats2, pairs: Ints2, measurements: Floats2) -> tuple[Floats2, Floats3]:
    errors, jacobians = np.empty((len(pairs), 3)), np.zeros((len(pairs), 3, 6))
    for edge in range(len(pairs)):
        i, j = pairs[edge, 0], pairs[edge, 1]
        x, y, turn, cos, sin = _error(poses, i, j, measurements, edge)
        errors[edge, 0], errors[edge, 1], errors[edge, 2] = x, y, turn
        dx, dy = poses[j, 0] - poses[i, 0], poses[j, 1] - poses[i, 1]
        by = jacobians[edge]
        by[0, 0], by[0, 1], by[0, 2], by[0, 3], by[0, 4] = -cos, -sin, cos * dy - sin * dx, cos, sin
        by[1, 0], by[1, 1], by[1, 3], by[1, 4] = sin, -cos, -sin, cos
        by[1, 2], by[2, 2], by[2, 5] = -cos * dx - sin * dy, -1.0, 1.0
    return errors, jacobians


@kernel
def _accumulate(
    nodes: int,
    pairs: Ints2,
    information: Floats3,
    errors: Floats2,
    jacobians: Floats3,
    weights: Floats1,
) -> tuple[Floats2, Floats2, Floats2]:
    diagonal, between = np.zeros((nodes, 9)), np.zeros((len(pairs), 9))
    gradient = np.zeros((nodes, 3))
    for edge in range(len(pairs)):
        by, omega = jacobians[edge], information[edge]
        for end in range(2):
            node = pairs[edge, end]
            for row in range(3 if node else 0):
                at = 3 * end + row
                for k in range(3):
                    pull = by[0, at] * omega[0, k] + by[1, at] * omega[1, k]
                    pull = weights[edge] * (pull + by[2, at] * omega[2, k])
                    gradient[node, row] += pull * errors[edge, k]
                    for column in range(3):
                        diagonal[node, 3 * row + column] += pull * by[k, 3 * end + column]
                        if end == 0 and pairs[edge, 1]:
                            between[edge, 3 * row + column] += pull * by[k, 3 + column]
    diagonal[0, ::4] = 1.0
    return diagonal, between, gradient
