"""Walls fused from many scans, without a grid, and the matching of a scan to them.

A *facet* is a row of x, y and a normal towards the sensor. A return on a flat has a unit normal.
Any other has a very short one along its beam: that tells its side and weighs nothing in a mean.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gofer_core.kernels import Bools1, Floats1, Floats2, Ints1, Ints2, inner, kernel
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_matching.surfaces import scan_normals

NOISE = 0.04  # metres a return, widened because neighbours share the map's errors

_BUCKET = 0.25  # metres; the buckets wrap around, so they serve a map of any size
_SHORT = 1e-3  # the length of the normal of a return that is on no flat
_ALIKE = 0.7  # the cosine between two normals of one wall, at the least
_SCALES = (0.12, 0.06, 0.03)  # metres: the loss narrows step by step
_REACH = 0.25  # metres from a return within which its wall is looked for
_STEPS = 4  # at each scale, at most
_SETTLED = 0.02  # of the scale

# Noise in the normals makes a bare corridor seem to fix the position along it. So a direction
# counts as seen only if several returns would be moved squarely off their walls by it.
_SQUARELY = 0.35
_WITNESSES = 2.5


def facets_of(sweep: Sweep, reach: float) -> Array:
    """The returns within `reach` of the sensor, in the base frame."""
    beams = sweep.sensor - sweep.hits
    ranges = np.hypot(*beams.T)
    points = np.ascontiguousarray(sweep.hits, float)
    normals = scan_normals(points, np.array(sweep.sensor, float))
    sides = beams * (_SHORT / np.maximum(ranges, _SHORT))[:, None]
    return np.asarray(np.hstack([points, normals + sides])[ranges <= reach])


def placed(scans: list[Array], poses: Array) -> Array:
    """All the facets of `scans`, each scan carried by its row of `poses`."""
    counts = np.array([len(scan) for scan in scans], np.int64)
    return carried(np.concatenate(scans), counts, np.ascontiguousarray(poses))


@dataclass(frozen=True, eq=False)
class Fit:
    pose: Pose
    information: Array  # of a small motion in the pose's own frame; none along what is unseen
    score: float  # 1 if every facet lies on a wall, 0 if none is near one


@dataclass(frozen=True, eq=False)
class Walls:
    patches: Array  # facets with unit normals, each the mean of those that it was fused from
    owners: Ints1  # for each of those facets its patch, or -1
    _heads: Ints2  # the first patch in each bucket, or -1
    _links: Ints1  # the next patch in the same bucket

    @staticmethod
    def fuse(facets: Array, radius: float = 0.08, thickness: float = 0.06) -> Walls:
        """A facet joins a like patch within `radius` metres and `thickness` of its line."""
        side = 1 << max(6, math.ceil(math.log2(len(facets) + 1) / 2))
        heads = np.full((side, side), -1, np.int64)
        patches, owners, links = _fuse(facets, heads, radius, thickness)
        return Walls(patches, owners, heads, links)

    def fit(self, facets: Array, prior: Pose, information: Array) -> Fit:
        """The most likely pose within about 0.25 m of `prior`, by robust point-to-line steps.

        `information` is the prior's, in its own frame, and must be positive definite.
        """
        pose, seen, total = _fit(
            self.patches, self._heads, self._links, facets, prior.as_array(), information
        )
        return Fit(Pose(*pose.tolist()), seen, total / max(len(facets), 1))

    def heights(self, facets: Array, pose: Pose, scale: float) -> tuple[Bools1, Array]:
        """Which facets are near a wall, and a row for each of those: the slopes of its height
        above the wall by a small motion, that height, and a weight that falls beyond `scale`.
        """
        pairs = np.empty(len(facets), np.int64)
        _pair(self.patches, self._heads, self._links, facets, pose.as_array(), pairs)
        return pairs >= 0, _rows(self.patches, facets, pairs, pose.as_array(), scale)


@kernel
def carried(facets: Floats2, counts: Ints1, poses: Floats2) -> Floats2:
    """Each run of `counts` facets, carried by its row of `poses`."""
    moved, first = np.empty_like(facets), 0
    for k in range(len(counts)):
        cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
        for i in range(first, first + counts[k]):
            moved[i, 0] = poses[k, 0] + cos * facets[i, 0] - sin * facets[i, 1]
            moved[i, 1] = poses[k, 1] + sin * facets[i, 0] + cos * facets[i, 1]
            moved[i, 2] = cos * facets[i, 2] - sin * facets[i, 3]
            moved[i, 3] = sin * facets[i, 2] + cos * facets[i, 3]
        first += counts[k]
    return moved


@kernel
def _nearest(
    patches: Floats2,
    heads: Ints2,
    links: Ints1,
    x: float,
    y: float,
    nx: float,
    ny: float,
    reach: float,
    thickness: float,
) -> int:
    """The nearest patch in reach that faces as the facet does, with the facet near its line."""
    nearest, least, mask = -1, reach**2, len(heads) - 1
    alike = _ALIKE * (nx * nx + ny * ny)
    for row in range(math.floor((y - reach) / _BUCKET), math.floor((y + reach) / _BUCKET) + 1):
        for col in range(math.floor((x - reach) / _BUCKET), math.floor((x + reach) / _BUCKET) + 1):
            k = heads[row & mask, col & mask]
            while k >= 0:
                dx, dy = x - patches[k, 0], y - patches[k, 1]
                if (
                    dx * dx + dy * dy < least
                    and nx * patches[k, 2] + ny * patches[k, 3] > alike
                    and abs(dx * patches[k, 2] + dy * patches[k, 3]) < thickness
                ):
                    nearest, least = k, dx * dx + dy * dy
                k = links[k]
    return nearest


@kernel
def _fuse(
    facets: Floats2, heads: Ints2, radius: float, thickness: float
) -> tuple[Floats2, Ints1, Ints1]:
    """Only a facet on a flat starts a patch. The others join in a second round."""
    patches, sums = np.empty_like(facets), np.empty((len(facets), 3))
    owners, links = np.full(len(facets), -1), np.empty(len(facets), np.int64)
    used, mask = 0, len(heads) - 1
    for flats in (True, False):
        for i in range(len(facets)):
            x, y, nx, ny = facets[i, 0], facets[i, 1], facets[i, 2], facets[i, 3]
            if (nx * nx + ny * ny > 0.5) != flats:
                continue
            k = _nearest(patches, heads, links, x, y, nx, ny, radius, thickness)
            if k < 0:
                if not flats:
                    continue
                k, used = used, used + 1
                row, column = math.floor(y / _BUCKET) & mask, math.floor(x / _BUCKET) & mask
                links[k], heads[row, column] = heads[row, column], k
                patches[k, 0], patches[k, 1] = x, y
                sums[k] = 0.0
            owners[i] = k
            count, sum_x, sum_y = sums[k, 0] + 1, sums[k, 1] + nx, sums[k, 2] + ny
            sums[k, 0], sums[k, 1], sums[k, 2] = count, sum_x, sum_y
            length = math.sqrt(sum_x * sum_x + sum_y * sum_y)
            patches[k, 0] += (x - patches[k, 0]) / count
            patches[k, 1] += (y - patches[k, 1]) / count
            patches[k, 2], patches[k, 3] = sum_x / length, sum_y / length
    return patches[:used].copy(), owners, links[:used].copy()


@kernel
def _pair(
    patches: Floats2, heads: Ints2, links: Ints1, facets: Floats2, pose: Floats1, pairs: Ints1
) -> None:
    """Put each facet's patch in `pairs`."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for i in range(len(facets)):
        x = pose[0] + cos * facets[i, 0] - sin * facets[i, 1]
        y = pose[1] + sin * facets[i, 0] + cos * facets[i, 1]
        nx, ny = cos * facets[i, 2] - sin * facets[i, 3], sin * facets[i, 2] + cos * facets[i, 3]
        k = _nearest(patches, heads, links, x, y, nx, ny, _REACH / 4, _REACH)  # mostly enough
        pairs[i] = k if k >= 0 else _nearest(patches, heads, links, x, y, nx, ny, _REACH, _REACH)


@kernel
def _rows(patches: Floats2, facets: Floats2, pairs: Ints1, pose: Floats1, scale: float) -> Floats2:
    """For each pair: the slopes of the facet's height above its wall, that, and a weight."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    rows, count = np.empty((len(facets), 5)), 0
    for i in range(len(facets)):
        k = pairs[i]
        if k >= 0:
            x, y = facets[i, 0], facets[i, 1]
            nx = cos * patches[k, 2] + sin * patches[k, 3]
            ny = cos * patches[k, 3] - sin * patches[k, 2]
            above = nx * x + ny * y + patches[k, 2] * (pose[0] - patches[k, 0])
            above += patches[k, 3] * (pose[1] - patches[k, 1])
            weight = 1 / (1 + (above / scale) ** 2) ** 2  # Geman-McClure
            rows[count] = nx, ny, ny * x - nx * y, above, weight
            count += 1
    return rows[:count]


@inner
def _drop_unseen(rows: Floats2) -> None:
    """Take from the slopes the shift, and the turn, that too few returns bear witness to."""
    across = along = 0.0
    for i in range(len(rows)):
        across += rows[i, 4] * 2 * rows[i, 0] * rows[i, 1]
        along += rows[i, 4] * (rows[i, 0] ** 2 - rows[i, 1] ** 2)
    strongest = math.atan2(across, along) / 2
    x, y = -math.sin(strongest), math.cos(strongest)
    of_shift = of_turn = 0.0
    for i in range(len(rows)):
        of_shift += rows[i, 4] * (abs(rows[i, 0] * x + rows[i, 1] * y) > _SQUARELY)
        of_turn += rows[i, 4] * (abs(rows[i, 2]) > _SQUARELY)
    for i in range(len(rows)):
        unseen = (rows[i, 0] * x + rows[i, 1] * y) * (of_shift < _WITNESSES)
        rows[i, 0] -= unseen * x
        rows[i, 1] -= unseen * y
        rows[i, 2] *= of_turn >= _WITNESSES


@inner
def _normal_equations(rows: Floats2) -> tuple[Floats2, Floats1]:
    information, pull = np.zeros((3, 3)), np.zeros(3)
    for i in range(len(rows)):
        for a in range(3):
            weighted = rows[i, a] * rows[i, 4] / NOISE**2
            pull[a] -= weighted * rows[i, 3]
            for b in range(3):
                information[a, b] += weighted * rows[i, b]
    return information, pull


@kernel
def _solve(matrix: Floats2, values: Floats1) -> Floats1:
    """Gauss-Jordan elimination in place, for a small positive definite matrix."""
    for a in range(len(values)):
        for b in range(len(values)):
            share = matrix[b, a] / matrix[a, a] * (a != b)
            values[b] -= share * values[a]
            for c in range(len(values)):
                matrix[b, c] -= share * matrix[a, c]
    for a in range(len(values)):
        values[a] /= matrix[a, a]
    return values


@kernel
def _fit(
    patches: Floats2, heads: Ints2, links: Ints1, facets: Floats2, prior: Floats1, belief: Floats2
) -> tuple[Floats1, Floats2, float]:
    pose, moved, pairs = prior.copy(), np.zeros(3), np.empty(len(facets), np.int64)
    for scale in _SCALES:
        for attempt in range(_STEPS):
            if attempt % 2 == 0:
                _pair(patches, heads, links, facets, pose, pairs)
            rows = _rows(patches, facets, pairs, pose, scale)
            _drop_unseen(rows)
            seen, pull = _normal_equations(rows)
            step = _solve(seen + belief, pull - (belief * moved).sum(axis=1))
            cos, sin = math.cos(pose[2]), math.sin(pose[2])
            pose[0] += cos * step[0] - sin * step[1]
            pose[1] += sin * step[0] + cos * step[1]
            pose[2] += step[2]
            moved += step
            if max(abs(step[0]), abs(step[1]), 3 * abs(step[2])) < _SETTLED * scale:
                break
    return pose, seen, rows[:, 4].sum()
