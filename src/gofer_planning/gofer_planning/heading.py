"""Where a robot that is not round fits, and paths on which it does."""

import math
from functools import lru_cache

import numpy as np

from gofer_core.footprint import Footprint
from gofer_core.polyline import resampled
from gofer_core.pose import Array, Pose
from gofer_planning import lattice
from gofer_planning.search import Cell, costs_from
from gofer_planning.snapshot import Snapshot

DISC_DEPTH = 0.05  # metres inside the outline; clearance is not known well nearer to a solid
DISC_SPACING = 0.03  # metres
LEAST_ROOM = 0.01  # metres around the outline, beyond which more is only preferred
COMFORT = 0.04  # metres more than the padding, beyond which the outline's room costs nothing
ESCAPE_REACH = 0.5  # metres from a tight start, within which the robot may stay as tight
TURN_STEP = 0.1  # radians between the poses at which a turn is checked
STATES_A_SECOND = 400_000  # time is counted in states, so that a run can be repeated exactly


class OutOfTime(Exception):
    """The search was stopped before it knew whether there is a way."""


def room_at(snapshot: Snapshot, poses: Array) -> Array:
    """Metres between the outline and the nearest solid at (N, 3) map poses; negative on contact."""
    return lattice.rooms(snapshot.clearance, _discs_on(snapshot), _to_cells(snapshot, poses))


def fits_somehow(snapshot: Snapshot, point: Array) -> bool:
    """Whether the robot fits at a map point with any heading."""
    yaws = lattice.YAWS + snapshot.grid.origin.yaw
    poses = np.column_stack([np.tile(point, (len(yaws), 1)), yaws])
    return bool(room_at(snapshot, poses).max() >= LEAST_ROOM)


def fits_along(snapshot: Snapshot, path: Array, start: Pose, least: float = LEAST_ROOM) -> bool:
    """Whether the outline has room all along `path`, and in each turn from `start` on."""
    if snapshot.clearance_at(path[:, :2]).min() >= _spin(snapshot):
        return True
    if len(path) > 1 and room_at(snapshot, path[-1:])[0] < least:
        path = path[:-1]  # no other path would mend the goal's own heading
    poses = _with_turns(np.vstack([start.as_array(), path]))
    room = room_at(snapshot, poses)
    escaping = np.hypot(*(poses[:, :2] - start.position).T) < ESCAPE_REACH
    return bool(np.all(room >= np.where(escaping, min(least, room[0]), least) - 1e-6))


def drivable_path(
    snapshot: Snapshot, start: Pose, goal: Pose, first: Cell, last: Cell, seconds: float
) -> Array | None:
    """(N, 3) map poses by way of the cells `first` and `last`. It may reverse or turn in place."""
    grid, prices, discs = snapshot.grid, snapshot.prices(), _discs_on(snapshot)
    ends = _to_cells(snapshot, np.array([start.as_array(), goal.as_array()]))
    headings = np.cos(ends[:, 2:] - lattice.YAWS).argmax(axis=1)
    comfortable = snapshot.needed - snapshot.touching + COMFORT
    poses, ran_out = lattice.search(
        snapshot.clearance,
        prices,
        costs_from(prices, last),
        discs,
        np.column_stack([[first, last], headings]).astype(float),
        _spin(snapshot),
        LEAST_ROOM,
        comfortable,
        ESCAPE_REACH / grid.resolution,
        math.ceil(seconds * STATES_A_SECOND),
    )
    if not len(poses):
        if ran_out:
            raise OutOfTime
        return None
    poses[-1, :2] = ends[1, :2]
    poses = _with_turns(np.vstack([ends[0], _turning_first(poses)]))
    lattice.relax(snapshot.clearance, discs, poses, comfortable)
    yaws = np.angle(np.exp(1j * (poses[:, 2] + grid.origin.yaw)))
    return np.vstack([np.column_stack([grid.to_map(poses[:, :2]), yaws]), goal.as_array()])


def _turning_first(poses: Array) -> Array:
    """Where a step both turns and moves, the turn comes first, as the search took it."""
    changes = np.diff(poses, axis=0) != 0
    both = np.flatnonzero(changes[:, 2] & changes[:, :2].any(axis=1))
    return np.insert(poses, both + 1, np.column_stack([poses[both, :2], poses[both + 1, 2]]), 0)


def _with_turns(poses: Array) -> Array:
    """With poses between those whose headings differ by more than TURN_STEP, and no jump of 2π."""
    columns = [poses[:, 0], poses[:, 1], np.unwrap(poses[:, 2])]
    parts = np.maximum(1, np.ceil(np.abs(np.diff(columns[2])) / TURN_STEP))
    counts = np.concatenate([[0], np.cumsum(parts)])
    return np.column_stack([np.interp(np.arange(counts[-1] + 1), counts, c) for c in columns])


def _spin(snapshot: Snapshot) -> float:
    """The clearance in which the robot can turn right round."""
    return min(snapshot.ample, snapshot.outline.outer_radius + snapshot.grid.resolution + COMFORT)


def _to_cells(snapshot: Snapshot, poses: Array) -> Array:
    grid = snapshot.grid
    return np.column_stack([grid.to_cells(poses[:, :2]), poses[:, 2] - grid.origin.yaw]).copy("C")


def _discs_on(snapshot: Snapshot) -> Array:
    resolution = snapshot.grid.resolution
    return np.ascontiguousarray(_discs(snapshot.outline) / [resolution, resolution, 1])


@lru_cache(maxsize=4)
def _discs(footprint: Footprint) -> Array:
    """(x, y, radius) of discs just inside the outline, which between them reach all of it."""
    corners = footprint.corners
    if len(corners) == 1:
        return np.array([[*corners[0], footprint.rounding]])
    sides = np.stack([corners, np.roll(corners, -1, axis=0)], axis=1)
    edge = np.vstack([resampled(side, DISC_SPACING)[:-1] for side in sides])
    inwards = np.minimum(1.0, DISC_DEPTH / np.maximum(np.hypot(*edge.T), 1e-9))
    centres = edge * (1 - inwards[:, None])
    radii = -footprint.clearance(centres)
    at_corner = (edge[:, None] == corners).all(axis=2).any(axis=1)
    radii[at_corner] = np.hypot(*(edge - centres)[at_corner].T) + footprint.rounding
    return np.column_stack([centres, radii])
