"""Turns a staircase of cells into a curve whose tightest places are no tighter."""

import math

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Singles2, inner, kernel
from gofer_core.polyline import resampled
from gofer_core.pose import Array

SPACING = 0.05  # metres between the points of a path
ROUNDING_PASSES = 30  # round a corner over about a quarter of a metre to each side
NEIGHBOURHOOD = 4  # points to each side, whose least clearance a point must keep


def smoothed(cells: Array, clearance: Singles2, prices: Singles2, resolution: float) -> Array:
    """Points as fractional (column, row), in and out. Both ends stay where they are."""
    columns, rows = cells.astype(int).T
    tightest = float(clearance[rows, columns].min())
    points = resampled(cells, min(1.0, SPACING / resolution))
    _straighten(points, clearance, prices, tightest)
    points = resampled(points, SPACING / resolution)
    _round_corners(points, clearance, tightest)
    return points


def rounded(cells: Array, clearance: Singles2, resolution: float) -> Array:
    """As `smoothed`, but only the corners change, and the points may lie anywhere."""
    points = resampled(cells, SPACING / resolution)
    _round_corners(points, clearance, 0.0)
    return points


@inner
def _clearance_at(clearance: Singles2, x: float, y: float) -> float:
    """Bilinear between the centres of cells."""
    height, width = clearance.shape
    x, y = min(max(x - 0.5, 0.0), width - 1.0), min(max(y - 0.5, 0.0), height - 1.0)
    left, low = int(x), int(y)
    right, high = min(left + 1, width - 1), min(low + 1, height - 1)
    below = clearance[low, left] + (x - left) * (clearance[low, right] - clearance[low, left])
    above = clearance[high, left] + (x - left) * (clearance[high, right] - clearance[high, left])
    return float(below + (y - low) * (above - below))


@inner
def _appraise(points: Floats2, clearance: Singles2, prices: Singles2) -> tuple[float, float]:
    """The cost of a stretch, and the least clearance between its ends."""
    cost, least = 0.0, np.inf
    for i in range(1, len(points)):
        x, y = points[i]
        cost += prices[int(y), int(x)] * math.hypot(x - points[i - 1, 0], y - points[i - 1, 1])
        least = min(least, _clearance_at(clearance, x, y))
    return cost, least


@kernel
def _straighten(points: Floats2, clearance: Singles2, prices: Singles2, tightest: float) -> None:
    """Replace stretches, long ones first, by their chords where those are no dearer or tighter."""
    span = len(points) - 1
    while span >= 2:
        chord = np.empty((span + 1, 2))
        for first in range(0, len(points) - span, max(1, span // 4)):
            stretch = points[first : first + span + 1]
            for axis in range(2):
                chord[:, axis] = np.linspace(stretch[0, axis], stretch[-1, axis], span + 1)
            cost, least = _appraise(stretch, clearance, prices)
            chord_cost, chord_least = _appraise(chord, clearance, prices)
            if chord_cost < cost and chord_least >= max(least, tightest):
                stretch[1:-1] = chord[1:-1]
        span = span * 2 // 3


@inner
def _floors(points: Floats2, clearance: Singles2) -> Floats1:
    own = np.array([_clearance_at(clearance, x, y) for x, y in points])
    reach = NEIGHBOURHOOD
    return np.array([own[max(0, i - reach) : i + reach + 1].min() for i in range(len(own))])


@kernel
def _round_corners(points: Floats2, clearance: Singles2, tightest: float) -> None:
    """Draw each point towards its neighbours, as far as its clearance allows."""
    floors = np.maximum(_floors(points, clearance), tightest)
    for _ in range(ROUNDING_PASSES):
        for i in range(1, len(points) - 1):
            x = (points[i - 1, 0] + 2 * points[i, 0] + points[i + 1, 0]) / 4
            y = (points[i - 1, 1] + 2 * points[i, 1] + points[i + 1, 1]) / 4
            here = _clearance_at(clearance, points[i, 0], points[i, 1])
            if _clearance_at(clearance, x, y) >= min(floors[i], here):
                points[i, 0], points[i, 1] = x, y
