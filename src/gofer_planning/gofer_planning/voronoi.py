"""The way with the most clearance: through the widest gaps, and along the Voronoi skeleton."""

from bisect import bisect_left

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_planning.search import Cell
from gofer_planning.skeleton import skeleton
from gofer_planning.snapshot import Snapshot, region_of

END_REACH = 1.0  # metres round each end. It is as tight there as it is, whichever way is taken
AS_WIDE = 0.01  # metres of clearance that are not worth another way
OFF_SKELETON = 4.0  # added to the price, so that a path joins the skeleton nearly squarely
BESIDE_SKELETON = 0.2  # added in the next cell: little, so that smoothing can take out the steps


def skeleton_prices(
    snapshot: Snapshot, prices: NDArray[np.float32], start: Cell, goal: Cell
) -> NDArray[np.float32]:
    """`prices`, with gaps shut that are tighter than need be, and the skeleton the cheapest.

    Open floor must join `start` to `goal`.
    """
    floor = region_of(np.isfinite(prices), start)
    column, row, width, height = cv2.boundingRect(floor.view(np.uint8))
    window = np.s_[row : row + height, column : column + width]
    lanes = np.zeros(floor.shape, np.uint8)
    lanes[window] = skeleton(floor[window])
    nearness = lanes + np.asarray(cv2.dilate(lanes, np.ones((3, 3), np.uint8)), np.uint8)
    tolls = np.array([OFF_SKELETON, BESIDE_SKELETON, 0], np.float32)[nearness]
    return np.where(_widest(snapshot, floor, start, goal), prices + tolls, np.float32(np.inf))


def _widest(
    snapshot: Snapshot, floor: NDArray[np.bool_], start: Cell, goal: Cell
) -> NDArray[np.bool_]:
    """The cells of `floor` with as much clearance as any way between the ends can keep."""
    clearance = snapshot.clearance.copy()
    for end in (start, goal):
        reach = round(END_REACH / snapshot.grid.resolution)
        cv2.circle(clearance, end, reach, (np.inf,), cv2.FILLED)

    def is_too_much(least: float) -> bool:
        return not region_of(floor & (clearance >= least), start)[goal[::-1]]

    levels = [0.0, *np.arange(snapshot.needed + AS_WIDE, snapshot.ample, AS_WIDE).tolist()]
    return np.asarray(floor & (clearance >= levels[bisect_left(levels, True, key=is_too_much) - 1]))
