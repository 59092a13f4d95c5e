"""What is solid: every cell of a map that is not free, and discs and walls that no map shows."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from typing import Protocol

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from gofer_core.footprint import Footprint
from gofer_core.grid import Grid, distance_to
from gofer_core.kernels import Floats1, Floats2, Singles2, inner, kernel
from gofer_core.pose import Array, Pose
from gofer_sim import segments

_DIAGONAL = math.sqrt(2)  # cells; how much nearer two cells can be than their centres are
_NUDGE = 1e-6  # cells; carries a ray over the border that it has just reached


class Body(Protocol):
    """Another robot, wherever it is just now."""

    footprint: Footprint
    world_from_base: Pose


class World:
    """Beyond the map's edge there is nothing."""

    def __init__(
        self, grid: Grid, discs: ArrayLike = (), walls: ArrayLike = (), glass: ArrayLike = ()
    ) -> None:
        self.grid = grid
        self.discs = np.asarray(discs, float).reshape(-1, 3)  # x, y, radius
        self.walls = np.array(walls, float).reshape(-1, 4)  # x1, y1, x2, y2
        self.glass = np.array(glass, float).reshape(-1, 4)  # walls that light passes
        self.bodies: Sequence[Body] = ()
        self._clearance = distance_to(~grid.free())

    def view(self) -> World:
        """The same world for one of several robots, with the others as its `bodies`."""
        return copy.copy(self)

    def ranges(self, rays: Array, reach: float, by_sound: bool = False) -> Array:
        """How far each of the (N, 3) rays, given as poses, gets. Infinite beyond `reach`."""
        grid = self.grid
        starts, headings = grid.to_cells(rays[:, :2]), rays[:, 2] - grid.origin.yaw
        ranges = _cast(self._clearance, starts, headings, reach / grid.resolution) * grid.resolution
        discs, walls = self._shapes(with_glass=by_sound)
        if len(discs):
            ranges = np.minimum(ranges, _ranges_to_discs(discs, rays))
        if len(walls):
            ranges = np.minimum(ranges, segments.cast(walls, np.array(rays, float, order="C")))
        return np.where(ranges < reach, ranges, math.inf)

    def clearance(self, points: Array) -> Array:
        """Of (..., 2) points from all but the discs, to about a cell. None beyond the edge."""
        grid = self.grid
        cells = _look_up(self._clearance, grid.to_cells(points).reshape(-1, 2))
        room = cells.reshape(np.shape(points)[:-1]) * grid.resolution
        if len(self.walls) or len(self.glass):
            walls = np.vstack([self.walls, self.glass])
            room = np.minimum(room, segments.distances(walls, points).min(axis=-1))
        return np.asarray(room)

    def floor_around(self, place: Pose) -> NDArray[np.bool_]:
        """The free cells that are joined to the one at `place`."""
        _, regions = cv2.connectedComponents(self.grid.free().view(np.uint8), connectivity=4)
        column, row = self.grid.to_cells(place.position).astype(int)
        return np.asarray(regions == regions[row, column])

    def touches(self, footprint: Footprint, world_from_base: Pose) -> bool:
        discs, walls = self._shapes()
        if len(walls) and segments.touch(walls, footprint, world_from_base):
            return True
        base_from_world = world_from_base.inverse()
        if len(discs):
            gaps = footprint.clearance(base_from_world.apply(discs[:, :2]))
            if (gaps < discs[:, 2]).any():
                return True
        cells = self._solid_near(world_from_base, footprint.outer_radius)
        if cells is None:
            return False
        gaps = footprint.clearance(base_from_world.apply(cells))
        return bool((gaps < self.grid.resolution / 2).any())

    def _shapes(self, with_glass: bool = True) -> tuple[Array, Array]:
        """The discs and the walls, with the outlines of the other robots among them."""
        discs, walls = self.discs, self.walls
        if with_glass and len(self.glass):
            walls = np.vstack([walls, self.glass])
        for body in self.bodies:
            corners = body.world_from_base.apply(body.footprint.corners)
            if len(corners) == 1:
                discs = np.vstack([discs, [*corners[0], body.footprint.rounding]])
            else:
                walls = np.vstack([walls, np.hstack([corners, np.roll(corners, -1, axis=0)])])
        return discs, walls

    def _solid_near(self, place: Pose, radius: float) -> Array | None:
        """The centres of solid cells, among them all within `radius`; None if there is none."""
        grid = self.grid
        local = grid.origin.inverse() @ place
        column, row = math.floor(local.x / grid.resolution), math.floor(local.y / grid.resolution)
        reach = math.ceil(radius / grid.resolution + _DIAGONAL)
        inside = 0 <= row < grid.height and 0 <= column < grid.width
        if inside and self._clearance[row, column] > reach:
            return None
        low, left = max(0, row - reach), max(0, column - reach)
        window = self._clearance[low : max(0, row + reach + 1), left : max(0, column + reach + 1)]
        return grid.to_map(np.argwhere(window == 0)[:, ::-1] + (left + 0.5, low + 0.5))


def _ranges_to_discs(discs: Array, rays: Array) -> Array:
    dx, dy = discs[:, 0] - rays[:, :1], discs[:, 1] - rays[:, 1:2]
    cos, sin = np.cos(rays[:, 2:]), np.sin(rays[:, 2:])
    along, aside = dx * cos + dy * sin, dy * cos - dx * sin
    inside = discs[:, 2] ** 2 - aside**2
    entry = along - np.sqrt(np.maximum(inside, 0))
    return np.asarray(np.where((inside > 0) & (entry > 0), entry, math.inf).min(axis=1))


@kernel
def _look_up(clearance: Singles2, places: Floats2) -> Floats1:
    """In cells, and to the side of the nearest solid one."""
    height, width = clearance.shape
    room = np.zeros(len(places))
    for index, (x, y) in enumerate(places):
        if 0 <= x < width and 0 <= y < height:
            room[index] = clearance[int(y), int(x)] - 0.5
    return room


@inner
def _to_next_border(at: float, direction: float) -> float:
    if direction == 0:
        return math.inf
    return (math.floor(at) + (direction > 0) - at) / direction


@kernel
def _cast(clearance: Singles2, starts: Floats2, headings: Floats1, reach: float) -> Floats1:
    """Leap through open space by its clearance, and walk from border to border near a wall."""
    height, width = clearance.shape
    ranges = np.full(len(headings), math.inf)
    for ray in range(len(headings)):
        cos, sin = math.cos(headings[ray]), math.sin(headings[ray])
        gone = 0.0
        while gone < reach:
            x, y = starts[ray, 0] + gone * cos, starts[ray, 1] + gone * sin
            room = clearance[int(y), int(x)] if 0 <= x < width and 0 <= y < height else 1.0
            if room == 0:
                ranges[ray] = gone
                break
            border = min(_to_next_border(x, cos), _to_next_border(y, sin))
            gone += max(border + _NUDGE, room - _DIAGONAL)
    return ranges
