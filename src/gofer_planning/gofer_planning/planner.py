"""Paths across a costmap."""

import math
from collections import deque

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.search import Cell, cheapest_path
from gofer_planning.smoothing import smoothed
from gofer_planning.snapshot import Snapshot

MAX_GROWN_CELLS = 16_000_000  # of a map grown to hold a far goal: 200 m square at 5 cm
ESCAPE_REACH = 1.0  # metres that a robot may drive to get out of the inflated zone


def plan(snapshot: Snapshot, start: Pose, goal: Pose) -> Array:
    """(N, 3) map poses about 5 cm apart, from `start` to exactly `goal`; or PlanningFailed."""
    snapshot = _holding(snapshot, start, Failure.START_OUTSIDE_MAP, "start")
    snapshot = _holding(snapshot, goal, Failure.GOAL_OUTSIDE_MAP, "goal")
    grid, prices = snapshot.grid, snapshot.prices()
    ends = grid.to_cells([start.position, goal.position])
    first, last = ((int(column), int(row)) for column, row in ends)
    if math.isinf(prices[last[::-1]]):
        raise PlanningFailed(
            Failure.GOAL_OCCUPIED,
            f"The goal {_place(goal)} is {snapshot.clearance[last[::-1]]:.2f} m from an obstacle "
            f"or unmapped space, and the robot needs {snapshot.needed:.2f} m; choose open floor.",
        )
    way_out = _way_out(snapshot, prices, first)
    if not way_out:
        raise PlanningFailed(
            Failure.START_OCCUPIED,
            f"The start {_place(start)} is in an obstacle or hemmed in; "
            "check the robot's pose on the map, or move it to open floor.",
        )
    if not _connected(prices, way_out[-1], last):
        raise PlanningFailed(
            Failure.NO_PATH,
            f"No way from {_place(start)} to {_place(goal)} is {2 * snapshot.needed:.2f} m wide; "
            "clear the way or choose another goal.",
        )
    cells = np.array(way_out[:-1] + cheapest_path(prices, way_out[-1], last).tolist())
    points = np.vstack([ends[0], cells[1:-1] + 0.5, ends[1]])
    points = smoothed(points, snapshot.clearance, prices, grid.resolution)
    return _with_headings(grid.to_map(points), goal)


def is_clear(snapshot: Snapshot, path: Array, map_from_base: Pose) -> bool:
    """Whether the robot still fits along `path`, from the point nearest to it onwards.

    Unlike `plan` it asks for no padding, so that noise does not condemn a path just made.
    """
    if not len(path):
        return False
    rest = path[np.argmin(np.hypot(*(path[:, :2] - map_from_base.position).T)) :, :2]
    clearance = snapshot.clearance_at(rest)
    slack = snapshot.grid.resolution / 2  # a point is not at its cell's centre
    least = np.full(len(rest), min(snapshot.touching, snapshot.needed - slack))
    if clearance[0] < snapshot.needed:  # on its way out of the inflated zone
        escaping = distances_along(rest) < ESCAPE_REACH
        least[escaping] = min(least[0], max(clearance[0] - 2 * slack, slack / 2))
    return bool(np.all(clearance >= least))


def _holding(snapshot: Snapshot, pose: Pose, failure: Failure, name: str) -> Snapshot:
    """`snapshot`, grown if need be and if allowed, so that `pose` is on it."""
    grid = snapshot.grid
    if pose.is_finite() and grid.contains(pose.position):
        return snapshot
    if pose.is_finite() and snapshot.unknown_price is not None:
        cell, size = grid.to_cells(pose.position), np.array([grid.width, grid.height])
        room = 2 * snapshot.ample / grid.resolution
        low, high = np.ceil(np.clip([room - cell, cell + room - size], 0, MAX_GROWN_CELLS))
        if np.prod(size + low + high) <= MAX_GROWN_CELLS:
            return snapshot.grown((int(low[0]), int(low[1])), (int(high[0]), int(high[1])))
    raise PlanningFailed(
        failure, f"The {name} {_place(pose)} is outside the map; check its numbers and its frame."
    )


def _way_out(snapshot: Snapshot, prices: NDArray[np.float32], start: Cell) -> list[Cell]:
    """Cells from `start` to the nearest where the robot fits, none tighter than `start`."""
    grid, clearance = snapshot.grid, snapshot.clearance
    least = clearance[start[::-1]]
    ways, seen = deque([[start]] if least > 0 else []), {start}
    while ways and len(ways[0]) <= 1 + ESCAPE_REACH / grid.resolution:
        way = ways.popleft()
        x, y = way[-1]
        if math.isfinite(prices[y, x]):
            return way
        for column, row in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            inside = 0 <= column < grid.width and 0 <= row < grid.height
            if inside and (column, row) not in seen and clearance[row, column] >= least:
                seen.add((column, row))
                ways.append([*way, (column, row)])
    return []


def _connected(prices: NDArray[np.float32], start: Cell, goal: Cell) -> bool:
    """Far quicker than a search that fails. With no corner cut, diagonals join nothing new."""
    floor = np.isfinite(prices).view(np.uint8)
    cv2.floodFill(floor, np.zeros(np.add(floor.shape, 2), np.uint8), goal, (2,), flags=4)
    return bool(floor[start[::-1]] == 2)


def _with_headings(points: Array, goal: Pose) -> Array:
    x, y = np.gradient(points, axis=0).T
    path = np.column_stack([points, np.arctan2(y, x)])
    path[-1] = goal.as_array()
    return path


def _place(pose: Pose) -> str:
    return f"({pose.x:.2f}, {pose.y:.2f})"
