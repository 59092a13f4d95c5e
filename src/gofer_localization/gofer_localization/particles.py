"""Weighted poses, as rows (x, y, yaw): resampling them, and finding where most of them agree."""

import math

import numpy as np
from numpy.typing import NDArray

from gofer_core.kernels import Floats1, Floats2, Ints1, kernel
from gofer_core.pose import Array, Pose

_CLUSTER_RADIUS = 0.5  # metres, and radians
_KLD_BIN = 0.12  # metres, and radians
_KLD_ERROR, _KLD_QUANTILE = 0.05, 2.33  # the divergence that is not exceeded, 99 times in 100


def resample(weights: Array, count: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Draw indices with one offset and a fixed stride (Thrun et al., table 4.4)."""
    return _stride(weights, count, rng.random())


def enough_for(particles: Array) -> int:
    """How many particles a belief that is spread like these needs (Fox 2003, KLD-sampling)."""
    freedom = max(int(_bins(particles, _KLD_BIN).max()), 1)
    share = 2 / (9 * freedom)
    chi_squared = freedom * (1 - share + math.sqrt(share) * _KLD_QUANTILE) ** 3
    return math.ceil(chi_squared / (2 * _KLD_ERROR))


def strongest_cluster(particles: Array, weights: Array) -> tuple[Pose, Array]:
    """The mean and covariance of the heaviest group. The mean of all may lie between two rooms."""
    mean = particles[_champion(_bins(particles, _CLUSTER_RADIUS), weights)]
    for _ in range(3):  # mean shift, which undoes the arbitrary borders of the bins
        last = mean
        mean, covariance = _moments_near(last, particles, weights)
        if math.dist(last.tolist(), mean.tolist()) < _CLUSTER_RADIUS / 20:
            break
    return Pose() @ Pose.of(mean), covariance


@kernel
def _stride(weights: Floats1, count: int, offset: float) -> Ints1:
    drawn, stride = np.empty(count, np.int64), weights.sum() / count
    k, edge = 0, weights[0]
    for i in range(count):
        while edge <= (offset + i) * stride and k < len(weights) - 1:
            k += 1
            edge += weights[k]
        drawn[i] = k
    return drawn


@kernel
def _bins(particles: Floats2, size: float) -> Ints1:
    """Number the cubes that hold particles from 0, through a hash table; give each its cube's."""
    slots = 1 << int(math.log2(len(particles)) + 2)
    keys, numbers = np.empty(slots, np.int64), np.full(slots, -1, np.int32)
    members, used, scale = np.empty(len(particles), np.int64), 0, 1 / size
    for i in range(len(particles)):
        x, y = math.floor(particles[i, 0] * scale), math.floor(particles[i, 1] * scale)
        key = x * 73_856_093_001 + y * 83_497 + math.floor(particles[i, 2] * scale)
        slot = key & slots - 1
        while numbers[slot] >= 0 and keys[slot] != key:
            slot = slot + 1 & slots - 1
        if numbers[slot] < 0:
            keys[slot], numbers[slot], used = key, used, used + 1
        members[i] = numbers[slot]
    return members


@kernel
def _champion(members: Ints1, weights: Floats1) -> int:
    """The heaviest particle of the heaviest bin."""
    heaviest, champion, most = np.bincount(members, weights).argmax(), 0, -1.0
    for i in range(len(members)):
        if members[i] == heaviest and weights[i] > most:
            champion, most = i, weights[i]
    return champion


@kernel
def _moments_near(centre: Floats1, particles: Floats2, weights: Floats1) -> tuple[Array, Array]:
    total = x = y = a = xx = xy = xa = yy = ya = aa = 0.0
    for i in range(len(particles)):
        dx, dy, da = (
            particles[i, 0] - centre[0],
            particles[i, 1] - centre[1],
            particles[i, 2] - centre[2],
        )
        if abs(da) > math.pi:
            da -= math.tau * np.rint(da / math.tau)
        if dx * dx + dy * dy + da * da <= _CLUSTER_RADIUS**2:
            wx, wy, wa = weights[i] * dx, weights[i] * dy, weights[i] * da
            total, x, y, a = total + weights[i], x + wx, y + wy, a + wa
            xx, xy, xa = xx + wx * dx, xy + wx * dy, xa + wx * da
            yy, ya, aa = yy + wy * dy, ya + wy * da, aa + wa * da
    first = np.array([x, y, a]) / total
    second = np.array([[xx, xy, xa], [xy, yy, ya], [xa, ya, aa]]) / total
    return centre + first, second - np.outer(first, first)
