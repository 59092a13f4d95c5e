"""Straight lines in a scan: split and merge, RANSAC, and least squares with covariance."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.kernels import Floats2, Ints1, Ints2, inner, kernel
from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep

NOISE = 0.01  # metres; the standard deviation of a cheap lidar's ranges
TOLERANCE = 4 * NOISE  # metres from a line within which a return may belong to it
GAP = 0.25  # metres between two neighbouring returns at which a surface ends
FEWEST = 4  # returns on a line
SLANT = 0.3  # a surface's roughness keeps at least this share of the noise across it
TRIALS = 40  # of RANSAC: with half the points astray, all are unlucky once in 100,000 times


@dataclass(frozen=True, eq=False)
class Line:
    """The points with x cos(normal) + y sin(normal) = distance, which is never negative."""

    normal: float
    distance: float
    covariance: Array  # of the normal and the distance
    ends: Array  # (2, 2): the feet of the outermost points, in the order given

    @property
    def length(self) -> float:
        return math.dist(*self.ends)

    def seen_from(self, pose: Pose) -> Line:
        """The same line in the frame of `pose`, which is taken to be exact."""
        distance = self.distance - float(pose.position @ _unit(self.normal))
        side = math.copysign(1, distance)  # negative if `pose` is beyond the line
        lever = -float(pose.position @ _unit(self.normal + math.pi / 2))
        jacobian = np.array([[1, 0], [side * lever, side]])
        normal = wrap(self.normal - pose.yaw + math.pi * (side < 0))
        covariance = jacobian @ self.covariance @ jacobian.T
        return Line(normal, abs(distance), covariance, pose.inverse().apply(self.ends))

    def crossing(self, other: Line) -> Array:
        """Where it meets a line that is not parallel to it."""
        normals = [_unit(self.normal), _unit(other.normal)]
        return np.asarray(np.linalg.solve(normals, [self.distance, other.distance]), float)


def extract_lines(sweep: Sweep, shortest: float = 0.0, longest: float = math.inf) -> list[Line]:
    """The straight stretches of a sweep, in the base frame and in beam order."""
    points = _opened(sweep.hits)
    runs = split_and_merge(points)
    lengths = np.hypot(*(points[runs[:, 1] - 1] - points[runs[:, 0]]).T)
    wanted = runs[(lengths > shortest) & (lengths < longest)]
    return [fit_line(points[start:stop], sensor=sweep.sensor) for start, stop in wanted]


def fit_line(points: Array, noise: float = NOISE, sensor: Array | None = None) -> Line:
    """Total least squares of (N, 2) points, with `noise` propagated to first order.

    The noise is along the beams from `sensor`; without one it is alike in all directions.
    """
    if len(points) < 2 or not np.isfinite(points).all() or not np.ptp(points, axis=0).any():
        raise BadInput("a line needs at least two different, finite points")
    centre = points.mean(axis=0)
    x, y = (points - centre).T
    normal = 0.5 * math.atan2(-2 * x @ y, y @ y - x @ x)
    if centre @ _unit(normal) < 0:
        normal = wrap(normal + math.pi)
    across, along = _unit(normal), _unit(normal + math.pi / 2)
    places = (points - centre) @ along
    # What a step of each point across the line does to the normal and to the distance.
    turns = -places / (places @ places)
    effects = np.array([turns, 1 / len(points) + turns * (centre @ along)]) * noise
    if sensor is not None:
        beams = points - sensor
        effects *= np.maximum(np.abs(beams @ across) / np.hypot(*beams.T), SLANT)
    ends = centre + np.outer(places[sorted([places.argmin(), places.argmax()])], along)
    return Line(normal, float(centre @ across), effects @ effects.T, ends)


def ransac(
    points: Array, rng: np.random.Generator, tolerance: float = TOLERANCE
) -> NDArray[np.bool_]:
    """Which of the (N, 2) points, in any order, are on the line that they agree on best."""
    if len(points) < 3:
        return np.ones(len(points), bool)
    first = rng.integers(len(points), size=TRIALS)
    second = (first + rng.integers(1, len(points), size=TRIALS)) % len(points)
    dx, dy = (points[second] - points[first]).T
    headings = np.arctan2(dy, dx)[:, None]
    x, y = np.moveaxis(points - points[first, None], -1, 0)
    misses = np.abs(y * np.cos(headings) - x * np.sin(headings))
    best = (np.minimum(misses, tolerance) ** 2).sum(axis=1).argmin()
    return np.asarray(misses[best] < tolerance)


def split_and_merge(points: Array, tolerance: float = TOLERANCE, gap: float = GAP) -> Ints2:
    """The start and the stop of each straight run of (N, 2) points in beam order."""
    points = np.array(points, float, order="C").reshape(-1, 2)
    cuts = _merge(points, _split(points, tolerance, gap), tolerance, gap)
    runs = np.column_stack([cuts[:-1], cuts[1:]])
    return np.asarray(runs[runs[:, 1] - runs[:, 0] >= FEWEST])


def _opened(points: Array) -> Array:
    """A ring of returns, begun where no line is cut: at a gap, or else in the farthest corner."""
    if not len(points):
        return points
    steps = np.hypot(*(points - np.roll(points, 1, axis=0)).T)
    start = steps.argmax() if steps.max() > GAP else np.hypot(*points.T).argmax()
    return np.roll(points, -int(start), axis=0)


def _unit(angle: float) -> Array:
    return np.array([math.cos(angle), math.sin(angle)])


@inner
def _apart(points: Floats2, one: int, other: int) -> float:
    return math.hypot(points[one, 0] - points[other, 0], points[one, 1] - points[other, 1])


@inner
def _farthest(points: Floats2, start: int, stop: int) -> tuple[int, float]:
    """The point of a run that is farthest from its chord, and how far."""
    dx, dy = points[stop - 1, 0] - points[start, 0], points[stop - 1, 1] - points[start, 1]
    chord, index, most = math.hypot(dx, dy), start, 0.0
    for i in range(start + 1, stop - 1):
        area = abs((points[i, 1] - points[start, 1]) * dx - (points[i, 0] - points[start, 0]) * dy)
        miss = area / chord if chord else _apart(points, i, start)
        if miss > most:
            index, most = i, miss
    return index, most


@inner
def _worst_miss(points: Floats2, start: int, stop: int) -> float:
    """How far a run strays from its own line of least squares."""
    x = points[start:stop, 0] - points[start:stop, 0].mean()
    y = points[start:stop, 1] - points[start:stop, 1].mean()
    normal = 0.5 * math.atan2(-2 * (x * y).sum(), (y * y - x * x).sum())
    return float(np.abs(x * math.cos(normal) + y * math.sin(normal)).max())


@kernel
def _split(points: Floats2, tolerance: float, gap: float) -> Ints1:
    """Cut at gaps, and then at the farthest point until each run keeps to its chord."""
    cuts = np.ones(len(points) + 1, np.bool_)
    for i in range(1, len(points)):
        cuts[i] = _apart(points, i - 1, i) > gap
    start = 0
    while start < len(points):
        stop = start + 1
        while not cuts[stop]:
            stop += 1
        index, miss = _farthest(points, start, stop)
        if miss > tolerance:
            cuts[index] = True
        else:
            start = stop
    return np.flatnonzero(cuts)


@inner
def _joined_miss(points: Floats2, start: int, cut: int, stop: int, gap: float) -> float:
    return _worst_miss(points, start, stop) if _apart(points, cut - 1, cut) <= gap else math.inf


@kernel
def _merge(points: Floats2, cuts: Ints1, tolerance: float, gap: float) -> Ints1:
    """Join neighbouring runs for as long as any two fit one line, the best fit first."""
    kept = list(cuts)
    misses = [math.inf] * len(kept)  # without each cut
    stale = range(1, len(kept) - 1)
    while True:
        for i in stale:
            misses[i] = _joined_miss(points, kept[i - 1], kept[i], kept[i + 1], gap)
        if min(misses) > tolerance:
            return np.array(kept)
        best = misses.index(min(misses))
        kept.pop(best)
        misses.pop(best)
        stale = range(max(1, best - 1), min(best + 1, len(kept) - 1))
