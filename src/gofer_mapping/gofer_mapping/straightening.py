"""Undoing the bend that motion leaves in a sweep which was de-skewed wrongly, or not at all.

Some drivers list the beams in the opposite order to that of their measurement, or stamp them late.
"""

import math
from dataclasses import replace

import numpy as np

from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_matching.walls import NOISE, Walls, carried, facets_of

_BLIND = math.radians(120)  # a scanner with a wider gap has a fast mirror, and too little to go by
_SLIGHT = 0.015  # metres or radians of motion during a sweep
_WORST = 4.0  # times that motion, one sigma: ample, as de-skewing backwards doubles the bend
# Metres: the loss narrows step by step.
_SCALES = (0.25, 0.25, 0.2, 0.15, 0.1, 0.1, 0.06, 0.04, 0.03)
_POSE_DOUBT = 0.05  # metres and radians


def straightened(walls: Walls, sweep: Sweep, pose: Pose, motion: Array) -> Sweep | None:
    """The sweep bent to fit `walls`, if that is worth trying.

    `motion` is how far the robot may have driven and turned during the sweep.
    """
    if motion.max() < _SLIGHT or len(sweep.hits) < 2:
        return None
    around = np.sort(_bearings(sweep, np.vstack([sweep.hits, sweep.misses])))
    if np.diff(around, append=around[0] + math.tau).max() > _BLIND:
        return None
    bearings = _in_beam_order(_bearings(sweep, sweep.hits))
    facets = facets_of(sweep, math.inf)
    middle = (bearings[0] + bearings[-1]) / 2
    phases = (bearings - middle) / math.tau
    belief = np.diag(np.array([*[_POSE_DOUBT] * 3, *(_WORST * motion + 1e-4)]) ** -2.0)
    change = np.zeros(5)  # of the pose; then the drive and the turn from first beam to last
    for scale in _SCALES:
        bent = _bent(facets, phases, change[3:])
        paired, rows = walls.heights(bent, pose @ Pose.of(change[:3]), scale)
        slopes = np.hstack([rows[:, :3], rows[:, [0, 2]] * phases[paired, None]])
        weighted = slopes.T * (rows[:, 4] / NOISE**2)
        change -= np.linalg.solve(
            belief + weighted @ slopes, belief @ change + weighted @ rows[:, 3]
        )
    miss_phases = wrap(_bearings(sweep, sweep.misses) - middle) / math.tau
    misses = _bent(np.tile(sweep.misses, 2), miss_phases, change[3:])
    hits = _bent(facets, phases, change[3:])
    return replace(sweep, hits=hits[:, :2].copy(), misses=misses[:, :2].copy())


def _bearings(sweep: Sweep, points: Array) -> Array:
    x, y = (points - sweep.sensor).T
    return np.asarray(np.arctan2(y, x))


def _in_beam_order(bearings: Array) -> Array:
    """Unwrapped, so that they run one way even across more than half a turn without returns."""
    steps = wrap(np.diff(bearings))
    way = math.copysign(1, np.median(steps))
    steps[steps * way < -_BLIND / 4] += way * math.tau
    return np.asarray(np.cumsum(np.append(bearings[0], steps)))


def _bent(facets: Array, phases: Array, bend: Array) -> Array:
    return carried(facets, np.ones(len(facets), np.int64), phases[:, None] * (bend[0], 0, bend[1]))
