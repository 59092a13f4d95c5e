"""The ends of a path: on the map, out of the inflated zone, and joined by open floor."""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from gofer_core.pose import Pose
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.heading import fits_somehow
from gofer_planning.search import Cell
from gofer_planning.snapshot import Snapshot, region_of

MAX_GROWN_CELLS = 16_000_000  # of a map grown to hold a far goal: 200 m square at 5 cm
ESCAPE_REACH = 1.0  # metres that a robot may drive to get out of the inflated zone


def holding(snapshot: Snapshot, pose: Pose, failure: Failure, name: str) -> Snapshot:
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
        failure, f"The {name} {place(pose)} is outside the map; check its numbers and its frame."
    )


def join(
    snapshot: Snapshot, prices: NDArray[np.float32], start: Pose, goal: Pose, tolerance: float
) -> tuple[list[Cell], Pose]:
    """The way out to where the robot fits, and the nearest spot to `goal` that it can reach."""
    spots = _spots(snapshot, prices, goal, tolerance)
    if not spots:
        at = goal.position[None]
        if snapshot.clearance_at(at)[0] < snapshot.needed <= snapshot.mapped_clearance_at(at)[0]:
            # Not the goal's fault, and worth waiting for: it may be a person.
            raise PlanningFailed(
                Failure.NO_PATH,
                f"Something that is not on the map is at the goal {place(goal)}; clear the place.",
            )
        fault = _fault(snapshot, goal)
        raise PlanningFailed(
            Failure.GOAL_OCCUPIED, f"The goal {place(goal)} {fault}; choose open floor."
        )
    way_out = _way_out(snapshot, prices, cell_of(snapshot, start))
    if not way_out:
        raise PlanningFailed(
            Failure.START_OCCUPIED,
            f"The start {place(start)} is in an obstacle or hemmed in; "
            "check the robot's pose on the map, or move it to open floor.",
        )
    # Far quicker than a search that fails. With no corner cut, diagonals join nothing new.
    reachable = region_of(np.isfinite(prices), way_out[-1])
    for spot in spots:
        if reachable[cell_of(snapshot, spot)[::-1]]:
            return way_out, spot
    raise PlanningFailed(
        Failure.NO_PATH,
        f"No way from {place(start)} to {place(goal)} is {2 * snapshot.needed:.2f} m wide; "
        "clear the way or choose another goal.",
    )


def cell_of(snapshot: Snapshot, pose: Pose) -> Cell:
    column, row = snapshot.grid.to_cells(pose.position)
    return int(column), int(row)


def place(pose: Pose) -> str:
    return f"({pose.x:.2f}, {pose.y:.2f})"


def _fault(snapshot: Snapshot, goal: Pose) -> str:
    """Why the robot does not fit at `goal`."""
    cell, walls = cell_of(snapshot, goal)[::-1], snapshot.wall_clearance
    if snapshot.clearance[cell] >= snapshot.needed:
        return "has no room for the robot's corners, whichever way it faces"
    if walls is not None and snapshot.mapped_clearance[cell] < snapshot.needed <= walls[cell]:
        return "is in a keep-out zone, or too near one"
    return (
        f"is {snapshot.clearance[cell]:.2f} m from an obstacle or unmapped space, "
        f"and the robot needs {snapshot.needed:.2f} m"
    )


def _spots(
    snapshot: Snapshot, prices: NDArray[np.float32], goal: Pose, tolerance: float
) -> list[Pose]:
    """`goal` if the robot fits there; or else the places near it where it does, nearest first."""
    grid, (column, row) = snapshot.grid, cell_of(snapshot, goal)
    if math.isfinite(prices[row, column]) and (
        snapshot.is_round or fits_somehow(snapshot, goal.position)
    ):
        return [goal]
    reach = math.ceil(tolerance / grid.resolution)
    left, low = max(0, column - reach), max(0, row - reach)
    window = np.isfinite(prices[low : row + reach + 1, left : column + reach + 1])
    points = grid.to_map(np.argwhere(window)[:, ::-1] + [left + 0.5, low + 0.5])
    gaps = np.hypot(*(points - goal.position).T)
    return [
        Pose(float(point[0]), float(point[1]), goal.yaw)
        for point in points[np.argsort(gaps)[: np.count_nonzero(gaps <= tolerance)]]
        if snapshot.is_round or fits_somehow(snapshot, point)
    ]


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
