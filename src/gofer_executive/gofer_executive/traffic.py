"""Right of way between robots that block each other: the one with the shorter retreat gives way."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

import cv2
import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gofer_core.footprint import Footprint
from gofer_core.grid import Grid, clearance_of, distance_to
from gofer_core.polyline import resampled
from gofer_core.pose import Array, Pose
from gofer_core.settings import Metres, Settings
from gofer_executive.paths import nearest_along

IN_THE_WAY = 0.08  # metres; with less between two outlines, one robot cannot pass the other
BERTHS = (0.35, 0.15)  # metres that a lay-by leaves between them: gladly, and at the least
ELBOW_ROOM = 0.1  # metres from a lay-by's robot to the walls
LONGEST_RETREAT = 15.0  # metres
PASSED = 0.6  # metres beyond a lay-by
CELL = 0.05  # metres; a finer map is searched in strides
MOST_POINTS = 2000  # of a way

Mask = NDArray[np.bool_]
Point = tuple[Metres, Metres]


class Claim(Settings):
    """A robot is blocked by another."""

    against: str
    way: tuple[Point, ...] = Field(min_length=1, max_length=MOST_POINTS)  # if the floor were clear
    retreat: float | None = None  # metres to its lay-by, once it knows the other's way
    yielding: bool = False


class Notice(Settings):
    """What a robot tells the others of itself. Places are on the map, which they must share."""

    version: Literal[1] = 1
    name: str
    place: Point
    radius: float = Field(gt=0, le=10)
    errand: int = 0  # a new number for each; zero while it has none
    claim: Claim | None = None

    def claim_against(self, name: str) -> Claim | None:
        return self.claim if self.claim and self.claim.against == name else None

    def blocks(self, way: Sequence[Point], radius: float) -> bool:
        """Whether it stands in the `way` of a robot of that radius."""
        _, aside = nearest_along(np.array(way), np.array(self.place))
        return aside < self.radius + radius + IN_THE_WAY

    def has_passed(self, way: Sequence[Point], spot: Pose) -> bool:
        """Whether it has left `spot` behind on its `way`."""
        points = np.array(way)
        gone, _ = nearest_along(points, np.array(self.place))
        return gone > nearest_along(points, spot.position)[0] + PASSED


NO_RETREAT = 1e6  # metres; what a robot with no lay-by offers


def gives_way(name: str, retreat: float, other: str, others_retreat: float) -> bool:
    """Both robots ask this of the same two offers, so exactly one gets a yes, if either can go."""
    return retreat < NO_RETREAT and (retreat, name) < (others_retreat, other)


def lay_by(
    grid: Grid,
    footprint: Footprint,
    start: Pose,
    rival: Notice,
    robots: Sequence[Notice],
    spent: Sequence[Pose] = (),
) -> tuple[Pose, float] | None:
    """The nearest place off the way that `rival` claims, and about how far the drive there is.

    The drive leads past none of `robots`, and does not end near a `spent` place.
    """
    assert rival.claim
    if not grid.contains(start.position):
        return None
    floor, room = _window(grid, start)
    rows, columns = np.indices(room.shape)
    centres = floor.to_map(np.stack([columns, rows], axis=-1).reshape(-1, 2) + 0.5)

    def distances(place: Array) -> Array:
        return np.asarray(np.hypot(*(centres - place).T).reshape(room.shape))

    here = distances(start.position)
    drivable = room >= footprint.inner_radius
    open_spots = room >= footprint.outer_radius + ELBOW_ROOM
    for robot in robots:
        gaps = distances(np.array(robot.place)) - robot.radius
        drivable &= gaps >= footprint.inner_radius
        open_spots &= gaps >= footprint.outer_radius + BERTHS[-1]
    for place in spent:
        open_spots &= distances(place.position) > 2 * footprint.outer_radius
    aside = _distances_from(floor, np.array(rival.claim.way))
    aside -= rival.radius + footprint.outer_radius
    for berth in BERTHS:
        spots = open_spots & (aside >= berth)
        found, cells = _spread(here <= 2 * floor.resolution, drivable, spots, floor.resolution)
        if found.any():
            x, y = centres[np.where(found, here, np.inf).argmin()].tolist()
            return Pose(x, y), cells * floor.resolution
    return None


def _window(grid: Grid, start: Pose) -> tuple[Grid, Array]:
    """The map around `start`, and how far each cell of that is from what is not free."""
    reach, stride = LONGEST_RETREAT / grid.resolution, max(1, round(CELL / grid.resolution))
    left, low = np.maximum(grid.to_cells(start.position) - reach, 0).astype(int).tolist()
    right, high = (grid.to_cells(start.position) + reach).astype(int).tolist()
    room = clearance_of(grid.free()[low:high, left:right])[::stride, ::stride]
    room = (room - 0.5) * grid.resolution
    corner = (np.array([left, low]) - (stride - 1) / 2) * grid.resolution
    cells = grid.cells[low:high:stride, left:right:stride]
    return Grid(cells, grid.resolution * stride, grid.origin @ Pose(*corner)), np.asarray(room)


def _distances_from(floor: Grid, way: Array) -> Array:
    spacing = max(floor.resolution, float(np.abs(np.diff(way, axis=0)).sum()) / 1e5)
    cells = np.floor(floor.to_cells(resampled(way, spacing))).astype(int)
    columns, rows = cells[((cells >= 0) & (cells < (floor.width, floor.height))).all(axis=1)].T
    line = np.zeros(floor.cells.shape, bool)
    line[rows, columns] = True
    return np.asarray(distance_to(line) * floor.resolution, float)


def _spread(seeds: Mask, drivable: Mask, spots: Mask, resolution: float) -> tuple[Mask, int]:
    """Flood until some of `spots` are wet: those, and the steps taken. Two shapes of step in turn
    make an octagon, which is within a tenth of a circle."""
    shapes = [cv2.getStructuringElement(kind, (3, 3)) for kind in (cv2.MORPH_CROSS, cv2.MORPH_RECT)]
    wet = seeds
    for steps in range(math.ceil(LONGEST_RETREAT / resolution)):
        if (found := wet & spots).any():
            return found, steps
        wet = cv2.dilate(wet.view(np.uint8), shapes[steps % 2]).view(bool) & drivable
    return np.zeros_like(spots), 0
