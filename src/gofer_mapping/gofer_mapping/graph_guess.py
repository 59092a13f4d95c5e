"""Poses from the edges alone, by two linear problems that have no local minima: headings, then
positions (Carlone et al., Initialization Techniques for 3D SLAM, 2015: the chordal relaxation).
"""

from dataclasses import replace

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Floats3
from gofer_mapping.block_cholesky import BlockSystem
from gofer_mapping.graph_edges import Edges

_LEAST_SHARE = 1e-6  # of the largest weight, so that edges blind to a quantity still tie it


def first_guess(system: BlockSystem, first: Floats1, nodes: int, edges: Edges) -> Floats2:
    poses = np.tile(first, (nodes, 1))
    poses[:, 2] += _headings(system, nodes, edges)
    errors, jacobians = edges.linearized(poses)
    errors[:, 2] = jacobians[:, :2, 2] = 0.0
    information = np.zeros_like(edges.information)
    information[:, :2, :2] = edges.information[:, :2, :2]
    information += np.eye(3) * _LEAST_SHARE * (information.max() or 1.0)
    return poses + _solve(system, nodes, replace(edges, information=information), errors, jacobians)


def _headings(system: BlockSystem, nodes: int, edges: Edges) -> Floats1:
    """A heading is a vector of any length, which an edge turns. All start as (1, 0, 0)."""
    cos, sin = np.cos(edges.measurements[:, 2]), np.sin(edges.measurements[:, 2])
    jacobians = np.tile(np.hstack([-np.eye(3), np.eye(3)]), (len(edges), 1, 1))
    jacobians[:, 0, 0] = jacobians[:, 1, 1] = -cos
    jacobians[:, 0, 1], jacobians[:, 1, 0] = sin, -sin
    errors = jacobians[:, :, 0] + jacobians[:, :, 3]
    weights = edges.information[:, 2:, 2:]
    information = np.eye(3) * (weights + _LEAST_SHARE * (weights.max() or 1.0))
    change = _solve(system, nodes, replace(edges, information=information), errors, jacobians)
    headings: Floats1 = np.arctan2(change[:, 1], 1 + change[:, 0])
    return headings


def _solve(
    system: BlockSystem, nodes: int, edges: Edges, errors: Floats2, jacobians: Floats3
) -> Floats2:
    weights = np.ones(len(edges))
    diagonal, between, gradient = edges.normal_equations(nodes, errors, jacobians, weights)
    system.factor(diagonal, between)
    return system.solve(-gradient)
