"""Doorways are where the Voronoi skeleton is narrowest (Thrun, Artificial Intelligence 99, 1998).

A corridor is narrow too, so the floor must also widen soon on both sides. Behind a passage no wider
than a common door it need widen on one only: the other may be a room full of desks.
"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import clearance_of
from gofer_core.kernels import Bools2
from gofer_core.pose import Array
from gofer_planning.skeleton import skeleton
from gofer_planning.topology.floor import chord

NARROWEST, WIDEST = 0.5, 2.0  # metres
NEIGHBOURHOOD = 0.3  # metres, within which the skeleton is nowhere narrower
DEPTH = 1.5  # metres from a doorway, within which the floor widens
WIDENING = 1.3  # times the doorway's width
COMMON = 1.1  # metres
APART = 0.7  # metres between the middles of two doorways

_LOOKS = np.radians([-45, -22, 0, 22, 45])  # from straight through


def find_doorways(floor: Bools2, resolution: float) -> list[Array]:
    """The jambs of each as two fractional (column, row), the narrowest first."""
    clearance = clearance_of(floor)
    widths = np.where(skeleton(floor), (2 * clearance - 1) * resolution, np.inf).astype(np.float32)
    side = 2 * math.ceil(NEIGHBOURHOOD / resolution) + 1
    least = cv2.erode(widths, np.ones((side, side), np.uint8))
    cells = np.argwhere((widths <= least) & (widths >= NARROWEST) & (widths <= WIDEST))
    candidates = []
    for row, column in cells.tolist():
        if (jambs := chord(floor, row, column, clearance[row, column])) is None:
            continue
        less, more = sorted(_widening(clearance, jambs, DEPTH / resolution))
        if (more if widths[row, column] <= COMMON else less) >= WIDENING:
            candidates.append((widths[row, column], -less - more, row, column, jambs))
    found: list[Array] = []
    taken = np.zeros(floor.shape, np.uint8)
    for _, _, row, column, jambs in sorted(candidates, key=lambda each: each[:2]):
        if not taken[row, column]:
            found.append(jambs)
            cv2.circle(taken, (column, row), round(APART / resolution), (1,), cv2.FILLED)
    return found


def _widening(clearance: NDArray[np.float32], jambs: Array, depth: float) -> Array:
    """On each side, the most clearance in sight over that of the doorway."""
    x, y = jambs[1] - jambs[0]
    half = math.hypot(x, y) / 2
    bearings = math.atan2(x, -y) + np.add.outer([0, math.pi], _LOOKS)
    steps = np.arange(max(depth, 2 * half))[:, None, None, None]
    rays = jambs.mean(axis=0) + steps * np.stack([np.cos(bearings), np.sin(bearings)], axis=-1)
    columns, rows = np.moveaxis(rays.clip(0, np.subtract(clearance.shape[::-1], 1)), -1, 0)
    room = clearance[rows.astype(int), columns.astype(int)]
    in_sight = np.minimum.accumulate(room) > 1
    return np.asarray((room * in_sight).max(axis=(0, 2)) / half)
