"""Finds what moves in a run of sweeps, and how fast."""

import math
from collections import deque

import numpy as np

from gofer_control.views import seen_past
from gofer_core.kernels import Floats1, Floats2, kernel
from gofer_core.pose import Array
from gofer_core.scan import Sweep

RANGE = 5.0  # metres
APART = 0.15  # metres between neighbouring returns that belong to different things
WIDEST = 0.9  # metres; anything wider is taken for furniture
LEAST_RADIUS = 0.2  # metres, of a person
BASELINE = 0.4  # seconds over which a velocity is measured
PACES = (0.25, 2.0)  # m/s; slower is noise, and faster is two things mistaken for one
EMPTY_BY = 0.12  # metres that beams must pass a place by for it to have been empty


class Tracker:
    """Something moves if it stands where there was nothing, or has left an empty place behind.

    A wall that comes out from behind a corner seems to slide, but does neither.
    """

    def __init__(self) -> None:
        self._past: deque[tuple[float, Array, Array]] = deque()

    def update(self, sweep: Sweep, view: Array) -> Array:
        """A row for each mover, in the odometry frame: x, y, their rates, and a radius."""
        blobs = _blobs(sweep.odom_from_base.apply(sweep.hits), view)
        past = self._past
        while past and not 0 < sweep.time - past[0][0] <= BASELINE + 0.02:
            past.popleft()
        past.append((sweep.time, view, blobs))
        time, old_view, old_blobs = past[0]
        if sweep.time - time < BASELINE / 3:
            return np.empty((0, 5))
        return _movers(blobs, view, old_blobs, old_view, sweep.time - time)


@kernel
def _blobs(hits: Floats2, view: Floats1) -> Floats2:
    """Of each small run of returns: its mean x and y, its middle return, and half its width."""
    blobs, count, first = np.empty((len(hits), 5)), 0, 0
    if not len(hits):
        return blobs
    steps = np.hypot(hits[1:, 0] - hits[:-1, 0], hits[1:, 1] - hits[:-1, 1])
    for last in range(len(hits)):
        if last < len(steps) and steps[last] < APART:
            continue
        run, first = hits[first : last + 1], last + 1
        x, y = run[:, 0].mean(), run[:, 1].mean()
        width = math.hypot(run[-1, 0] - run[0, 0], run[-1, 1] - run[0, 1])
        if len(run) >= 3 and width < WIDEST and math.hypot(x - view[0], y - view[1]) < RANGE:
            blobs[count] = x, y, run[len(run) // 2, 0], run[len(run) // 2, 1], width / 2
            count += 1
    return blobs[:count].copy()


def _movers(blobs: Array, view: Array, old_blobs: Array, old_view: Array, seconds: float) -> Array:
    if not (len(blobs) and len(old_blobs)):
        return np.empty((0, 5))
    shifts = blobs[:, None, :2] - old_blobs[:, :2]
    paces = np.hypot(shifts[..., 0], shifts[..., 1]) / seconds
    movers = []
    for new, old in enumerate(paces.argmin(axis=1).tolist()):
        if PACES[0] < paces[new, old] < PACES[1] and (
            _is_empty(old_view, *blobs[new, 2:4]) or _is_empty(view, *old_blobs[old, 2:4])
        ):
            radius, away = max(blobs[new, 4], LEAST_RADIUS), blobs[new, :2] - view[:2]
            centre = blobs[new, :2] + away * (math.pi / 4 * radius / math.hypot(*away))
            movers.append([*centre, *shifts[new, old] / seconds, radius])
    return np.reshape(movers, (-1, 5))


def _is_empty(view: Array, x: float, y: float) -> bool:
    """With a little to each side, since a beam that grazes a wall reaches far past it."""
    near = EMPTY_BY / 2
    spots = ((x, y), (x + near, y), (x - near, y), (x, y + near), (x, y - near))
    return all(seen_past(view, *spot) > near for spot in spots)
