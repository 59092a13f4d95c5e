"""Weighted poses, as rows (x, y, yaw): resampling them, and finding where most of them agree."""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Floats1, Floats2, kernel
from gofer_core.pose import Array, Pose

_CLUSTER_RADIUS = 0.5  # metres, and radians


def resample(weights: Array, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Draw indices with one offset and a fixed stride (Thrun et al., table 4.4)."""
    edges = np.cumsum(weights)
    pointers = (rng.random() + np.arange(count)) * (edges[-1] / count)
    return np.asarray(np.searchsorted(edges[:-1], pointers, side="right"))


def strongest_cluster(particles: Array, weights: Array) -> tuple[Pose, Array]:
    """The mean and covariance of the heaviest group. The mean of all may lie between two rooms."""
    bins = np.floor(particles / _CLUSTER_RADIUS).astype(np.int64) @ (1 << 36, 1 << 8, 1)
    members = np.unique(bins, return_inverse=True)[1]
    heaviest = members == np.bincount(members, weights).argmax()
    mean = particles[(weights * heaviest).argmax()]
    for _ in range(3):  # mean shift, which undoes the arbitrary borders of the bins
        mean, covariance = _moments_near(mean, particles, weights)
    return Pose() @ Pose.of(mean), covariance


@kernel
def _moments_near(centre: Floats1, particles: Floats2, weights: Floats1) -> tuple[Array, Array]:
    total, first, second = 0.0, np.zeros(3), np.zeros((3, 3))
    for i in range(len(particles)):
        yaw = particles[i, 2] - centre[2]
        yaw -= math.tau * np.rint(yaw / math.tau)
        offset = (particles[i, 0] - centre[0], particles[i, 1] - centre[1], yaw)
        if offset[0] ** 2 + offset[1] ** 2 + yaw**2 <= _CLUSTER_RADIUS**2:
            total += weights[i]
            for j in range(3):
                first[j] += weights[i] * offset[j]
                for k in range(3):
                    second[j, k] += weights[i] * offset[j] * offset[k]
    first /= total
    return centre + first, second / total - np.outer(first, first)
