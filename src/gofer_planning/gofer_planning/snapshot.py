"""The costmap at one instant. Nothing changes it, so any thread may plan on it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.footprint import Footprint
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.kernels import Cells2, Floats1, Floats2, Singles2, kernel
from gofer_core.pose import Array, Pose

INSCRIBED = 99  # the published cost of a cell where the robot does not fit, as in Nav2

# A cell's price is 1, plus a gentle term that centres paths in corridors, plus a steep one that
# makes a squeeze worth a detour of many metres. These are their sizes where the robot just fits.
_GENTLE, _STEEP = 4.0, 40.0
_TRESPASS = 50.0  # added to the price of the keep-out zone that a robot is leaving


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Clearance is the distance in metres from a place to the nearest solid, up to `ample`."""

    grid: Grid  # FREE, OCCUPIED, or UNKNOWN where unknown space may be crossed
    mapped_clearance: NDArray[np.float32]  # of each cell's centre, from the map alone
    obstacles: Array  # (N, 2) map points that the map does not show
    touching: float  # with less clearance the robot collides, whatever its heading
    needed: float  # the least clearance that a path is planned with
    ample: float  # more clearance than this is no better
    unknown_price: float | None  # None if unknown space is solid
    footprint: Footprint | None = None  # None for a disc
    delays: NDArray[np.float32] | None = None  # added to each cell's price, for slow zones
    wall_clearance: NDArray[np.float32] | None = None  # without keep-out zones, if there are any

    @cached_property
    def outline(self) -> Footprint:
        return self.footprint or Footprint.disc(self.touching)

    @property
    def is_round(self) -> bool:
        return self.outline.outer_radius <= self.touching + 1e-6

    @cached_property
    def clearance(self) -> NDArray[np.float32]:
        """Of each cell's centre. Only the cells around live obstacles are worked out anew."""
        if not len(self.obstacles):
            return self.mapped_clearance
        clearance = self.mapped_clearance.copy()
        _stamp(clearance, self.grid.to_cells(self.obstacles), self.grid.resolution, self.ample)
        return clearance

    def prices(self) -> NDArray[np.float32]:
        """What a metre through each cell costs: 1 on open floor, infinite where it is too tight."""
        prices = np.empty_like(self.mapped_clearance)
        surcharge = (self.unknown_price or 1.0) - 1.0
        _price(prices, self.clearance, self.grid.cells, self.needed, self.ample, surcharge)
        if self.delays is not None:
            prices += self.delays
        return prices

    def costs(self) -> Grid:
        """To publish: 100 solid, 99 too tight, down to 0 on open floor; -1 crossable unknown."""
        costs = np.empty_like(self.grid.cells)
        solid = 0.49 * self.grid.resolution  # the neighbours of a solid cell have half a cell
        _grade(costs, self.clearance, self.grid.cells, solid, self.needed, self.ample)
        return replace(self.grid, cells=costs)

    def mapped_clearance_at(self, points: Array) -> Array:
        """Of the cells under (N, 2) map points, from the map alone."""
        beyond = 0.0 if self.unknown_price is None else self.ample
        return _look_up(self.mapped_clearance, self.grid.to_cells(points), beyond)

    def wall_clearance_at(self, points: Array) -> Array:
        """As `mapped_clearance_at`, but from what a lidar can see: keep-out zones do not count."""
        if self.wall_clearance is None:
            return self.mapped_clearance_at(points)
        return replace(self, mapped_clearance=self.wall_clearance).mapped_clearance_at(points)

    def is_kept_out(self, pose: Pose) -> bool:
        """Whether `pose`, which is on the grid, is on the floor of a keep-out zone."""
        column, row = (int(index) for index in self.grid.to_cells(pose.position))
        walls, mapped = self.wall_clearance, self.mapped_clearance
        return walls is not None and bool(mapped[row, column] == 0 < walls[row, column])

    def letting_out(self, start: Pose) -> Snapshot:
        """With the keep-out zone that `start` is in, if any, dear rather than solid."""
        walls, mapped = self.wall_clearance, self.mapped_clearance
        if walls is None or not self.is_kept_out(start):
            return self
        column, row = (int(index) for index in self.grid.to_cells(start.position))
        reach = self.outline.outer_radius + self.needed  # so that the outline clears its edge
        zone = region_of((mapped < reach) & (mapped < walls), (column, row))
        delays = np.float32(_TRESPASS) * (zone & (mapped < self.needed))
        return replace(
            self,
            mapped_clearance=np.where(zone, walls, mapped),
            delays=delays if self.delays is None else delays + self.delays,
        )

    def clearance_at(self, points: Array) -> Array:
        """Of (N, 2) map points, without working out the whole of `clearance`."""
        live = _nearest(np.array(points, float, order="C"), self.obstacles)
        return np.minimum(self.mapped_clearance_at(points), live)

    def grown(self, low: tuple[int, int], high: tuple[int, int]) -> Snapshot:
        """With more (columns, rows) of open unknown space before the first and after the last."""
        widths = ((low[1], high[1]), (low[0], high[0]))
        walls, delays = self.wall_clearance, self.delays
        return replace(
            self,
            wall_clearance=None
            if walls is None
            else np.pad(walls, widths, constant_values=self.ample),
            delays=None if delays is None else np.pad(delays, widths),
            grid=padded(self.grid, low, high, UNKNOWN),
            mapped_clearance=np.pad(self.mapped_clearance, widths, constant_values=self.ample),
        )


def region_of(mask: NDArray[np.bool_], cell: tuple[int, int]) -> NDArray[np.bool_]:
    """The cells of `mask` that are joined, side to side, to the (column, row) `cell` in it."""
    filled = mask.astype(np.uint8)
    cv2.floodFill(filled, np.zeros(np.add(mask.shape, 2), np.uint8), cell, (2,), flags=4)
    return np.equal(filled, 2)


def padded(grid: Grid, low: tuple[int, int], high: tuple[int, int], value: int) -> Grid:
    """`grid` with more (columns, rows) of `value` before its first and after its last."""
    cells = np.pad(grid.cells, ((low[1], high[1]), (low[0], high[0])), constant_values=value)
    shift = Pose(-low[0] * grid.resolution, -low[1] * grid.resolution)
    return Grid(cells, grid.resolution, grid.origin @ shift)


@kernel
def _stamp(clearance: Singles2, obstacles: Floats2, resolution: float, ample: float) -> None:
    height, width = clearance.shape
    reach = ample / resolution
    for i in range(len(obstacles)):
        x, y = obstacles[i, 0] - 0.5, obstacles[i, 1] - 0.5
        for row in range(max(0, int(y - reach)), min(height, int(y + reach) + 1)):
            for column in range(max(0, int(x - reach)), min(width, int(x + reach) + 1)):
                distance = math.sqrt((column - x) ** 2 + (row - y) ** 2) * resolution
                clearance[row, column] = min(clearance[row, column], distance)


@kernel
def _price(
    prices: Singles2,
    clearance: Singles2,
    cells: Cells2,
    needed: float,
    ample: float,
    surcharge: float,
) -> None:
    per_metre = 1 / (ample - needed)
    for row in range(prices.shape[0]):
        for column in range(prices.shape[1]):
            tightness = max(0.0, (ample - clearance[row, column]) * per_metre)
            price = 1 + _GENTLE * tightness**2 + _STEEP * tightness**8
            price += surcharge * (cells[row, column] == UNKNOWN)
            prices[row, column] = price if tightness <= 1 else np.inf


@kernel
def _grade(
    costs: Cells2, clearance: Singles2, cells: Cells2, solid: float, needed: float, ample: float
) -> None:
    per_metre = 1 / (ample - needed)
    for row in range(costs.shape[0]):
        for column in range(costs.shape[1]):
            room = clearance[row, column]
            if room < needed:
                costs[row, column] = OCCUPIED if room < solid else INSCRIBED
            else:
                cost = int((INSCRIBED - 1) * ((ample - room) * per_metre) ** 2)
                costs[row, column] = cells[row, column] if cost == FREE else cost


@kernel
def _look_up(clearance: Singles2, cells: Floats2, beyond: float) -> Floats1:
    height, width = clearance.shape
    values = np.full(len(cells), beyond)
    for i in range(len(cells)):
        if 0 <= cells[i, 0] < width and 0 <= cells[i, 1] < height:
            values[i] = clearance[int(cells[i, 1]), int(cells[i, 0])]
    return values


@kernel
def _nearest(points: Floats2, obstacles: Floats2) -> Floats1:
    squares = np.full(len(points), np.inf)
    for j in range(len(obstacles)):
        x, y = obstacles[j]
        for i in range(len(points)):
            squares[i] = min(squares[i], (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2)
    return np.asarray(np.sqrt(squares))
