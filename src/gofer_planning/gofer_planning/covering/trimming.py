"""Shortening a path where it sweeps little that the rest of it does not.

Each cell has a spot that counts the legs that sweep it, so the worth of a change is known from the
legs that it touches. Spots are scattered: lanes would learn to leave gaps between regular ones.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from gofer_core.grid import distance_to
from gofer_core.kernels import Bools2, Floats1, Floats2, Floats3, inner, kernel
from gofer_planning.sampling.floor import floor_space
from gofer_planning.sampling.space import MotionCheck

# Driving is given up where it sweeps less than this share of a new lane's worth; least first.
THRIFT = (0.01, 0.03, 0.06, 0.1, 0.14, 0.18, 0.22, 0.26, 0.3, 0.35, 0.4)
BEND = 0.15  # widths of driving that a radian of turning costs
SPOTS_ACROSS = 7  # the fewest across the tool; coarser cells are split
LEG = 3.0  # widths; longer legs are divided, so that their ends can move


def trimmed(path: Floats2, floor: Bools2, wanted: Bools2, width: float, share: float) -> Floats2:
    """`path`, trimmed for as long as it sweeps `share` of what is `wanted` and in reach."""
    fine = math.ceil(SPOTS_ACROSS / width)
    centres = (np.argwhere(floor)[:, ::-1] + 0.5) * fine
    floor, wanted = (mask.repeat(fine, 0).repeat(fine, 1) for mask in (floor, wanted))
    space, width = floor_space(floor), width * fine
    rim = wanted & ~floor & (distance_to(floor) < width / 2 + 1)
    spots = _spots(wanted & floor, rim, centres.astype(float), width)
    path = divided(path * fine, LEG * width)
    spare = -math.ceil(share * np.count_nonzero(spots[2] == 0))
    spare += sum(_sweep(spots, path[i], path[i + 1], width, 1) for i in range(len(path) - 1))
    for thrift in THRIFT:
        for step in (0.0, 0.4 * width, 0.15 * width):
            path, spare = _trim(space.is_free, space.world, spots, path, width, thrift, step, spare)
    return path / fine


def _spots(floor: Bools2, rim: Bools2, centres: Floats2, width: float) -> Floats3:
    """Planes of x, y and count, which is infinite unless the tool reaches there from `centres`."""
    places = np.indices(floor.shape)[::-1] + np.random.default_rng(0).random((2, *floor.shape))
    matters = floor.copy()
    matters[rim] = KDTree(centres).query(places[:, rim].T)[0] <= width / 2
    return np.ascontiguousarray([*places, np.where(matters, 0.0, np.inf)])


def divided(path: Floats2, longest: float) -> Floats2:
    """With every corner, and with points between so that no leg is over `longest`, or empty."""
    legs = np.diff(path, axis=0)
    parts = np.ceil(np.hypot(*legs.T) / longest - 1e-9).astype(int)
    leg = np.repeat(np.arange(len(legs)), parts)
    shares = (np.arange(len(leg)) - (np.cumsum(parts) - parts)[leg]) / parts[leg]
    return np.vstack([path[leg] + shares[:, None] * legs[leg], path[-1:]])


@kernel
def _sweep(spots: Floats3, a: Floats1, b: Floats1, width: float, times: int) -> int:
    """Count the leg from a to b in (1) or out (-1). Gives the change in the spots swept."""
    radius, dx, dy, change = width / 2, b[0] - a[0], b[1] - a[1], 0
    per_square = 1 / max(dx * dx + dy * dy, 1e-12)
    left, right = int(min(a[0], b[0]) - radius), int(max(a[0], b[0]) + radius) + 1
    low, high = int(min(a[1], b[1]) - radius), int(max(a[1], b[1]) + radius) + 1
    left = max(0, left)
    for row in range(max(0, low), min(spots.shape[1], high)):
        xs, ys, counts = spots[0, row, left:], spots[1, row, left:], spots[2, row, left:right]
        for i in range(len(counts)):
            x, y, old = xs[i] - a[0], ys[i] - a[1], counts[i]
            along = min(1.0, max(0.0, (x * dx + y * dy) * per_square))
            new = old + times * ((x - along * dx) ** 2 + (y - along * dy) ** 2 <= radius**2)
            counts[i], change = new, change + (old == 0) - (new == 0)
    return change


@inner
def _effort(path: Floats2, count: int, width: float) -> float:
    """The length of the first `count` points, and the price of their turns."""
    effort = last_x = last_y = 0.0
    for i in range(count - 1):
        x, y = path[i + 1, 0] - path[i, 0], path[i + 1, 1] - path[i, 1]
        if x or y:
            effort += math.sqrt(x * x + y * y)
            if last_x or last_y:
                turn = math.atan2(last_x * y - last_y * x, last_x * x + last_y * y)
                effort += BEND * width * abs(turn)
            last_x, last_y = x, y
    return effort


@kernel
def _trim(
    is_free: MotionCheck,
    world: Floats1,
    spots: Floats3,
    path: Floats2,
    width: float,
    thrift: float,
    step: float,
    spare: int,
) -> tuple[Floats2, int]:
    """Move each corner by `step` if that pays, or with no step drop it; losing at most `spare`."""
    kept, near = 1, np.empty((5, 2))
    for i in range(1, len(path) - 1):
        for axis in range(2):
            near[0, axis], near[1, axis] = path[max(0, kept - 2), axis], path[kept - 1, axis]
            for ahead in range(3):
                near[2 + ahead, axis] = path[min(i + ahead, len(path) - 1), axis]
        a, corner, b = near[1], near[2], near[3]
        effort, x, y = _effort(near, 5, width), corner[0], corner[1]
        lifted = _sweep(spots, a, corner, width, -1) + _sweep(spots, corner, b, width, -1)
        best, best_x, best_y, best_gain, dropped = 1e-6, x, y, 0, False
        for way in range(8 if step else 1):
            corner[0] = x + step * math.cos(way * math.pi / 4) if step else a[0]
            corner[1] = y + step * math.sin(way * math.pi / 4) if step else a[1]
            if is_free(world, a, corner) and is_free(world, corner, b):
                gain = lifted + _sweep(spots, a, corner, width, 1)
                gain += _sweep(spots, corner, b, width, 1)
                _sweep(spots, a, corner, width, -1)
                _sweep(spots, corner, b, width, -1)
                worth = gain + thrift * width * (effort - _effort(near, 5, width))
                if worth > best and (gain >= 0 or spare + gain >= 0):
                    best, best_x, best_y, best_gain = worth, corner[0], corner[1], gain
                    dropped = not step
        corner[0], corner[1], spare = best_x, best_y, spare + best_gain
        _sweep(spots, corner, b, width, 1)
        if not dropped:
            _sweep(spots, a, corner, width, 1)
            path[kept, 0], path[kept, 1], kept = best_x, best_y, kept + 1
    path[kept, 0], path[kept, 1] = path[-1, 0], path[-1, 1]
    return path[: kept + 1], spare
