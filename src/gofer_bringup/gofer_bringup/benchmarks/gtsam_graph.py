"""A pose graph as GTSAM holds it."""

from typing import Any

import numpy as np

from gofer_core.kernels import Floats2
from gofer_core.pose import Pose
from gofer_mapping.graph_file import Graph


class GtsamGraph:
    def __init__(self, gtsam: Any, graph: Graph) -> None:
        self._gtsam, self._factors = gtsam, gtsam.NonlinearFactorGraph()
        self._start, edges, models = self._values(_start(graph)), graph.edges, gtsam.noiseModel
        for edge, (i, j) in enumerate(edges.pairs.tolist()):
            noise = models.Gaussian.Information(edges.information[edge])
            measurement = gtsam.Pose2(*edges.measurements[edge])
            self._factors.add(gtsam.BetweenFactorPose2(i, j, measurement, noise))
        held = models.Isotropic.Sigma(3, 1e-4)
        self._factors.add(gtsam.PriorFactorPose2(0, self._start.atPose2(0), held))

    def solve(self) -> Floats2:
        """By Levenberg-Marquardt, with its stock settings."""
        values = self._gtsam.LevenbergMarquardtOptimizer(self._factors, self._start).optimize()
        return np.array(self._gtsam.utilities.extractPose2(values), order="C")

    def chi2(self, poses: Floats2) -> float:
        """By GTSAM's own error, which is the logarithm of g2o's."""
        return 2 * float(self._factors.error(self._values(poses)))

    def _values(self, poses: Floats2) -> Any:
        values = self._gtsam.Values()
        for number, pose in enumerate(poses):
            values.insert(number, self._gtsam.Pose2(*pose))
        return values


def _start(graph: Graph) -> Floats2:
    """The file's vertices. Where it has none, odometry, as GTSAM's own reader does."""
    poses, edges = graph.poses.copy(), graph.edges
    if not poses.any():
        for (i, j), step in zip(edges.pairs, edges.measurements, strict=True):
            if j == i + 1:
                poses[j] = (Pose.of(poses[i]) @ Pose.of(step)).as_array()
    return poses
