"""Occupancy grids, laid out as `nav_msgs/OccupancyGrid` lays them out."""

from __future__ import annotations

from dataclasses import dataclass, field

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from gofer_core.pose import Array, Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1

# Between the extremes a cell holds a percentage. These are map_server's usual thresholds.
MOSTLY_FREE, MOSTLY_OCCUPIED = 19, 65


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells[row, column]`: columns run along the origin's x axis, rows along its y axis."""

    cells: NDArray[np.int8]
    resolution: float  # metres a cell
    origin: Pose = field(default_factory=Pose)  # the outer corner of cell (0, 0), in the map

    @property
    def height(self) -> int:
        return int(self.cells.shape[0])

    @property
    def width(self) -> int:
        return int(self.cells.shape[1])

    def free(self) -> NDArray[np.bool_]:
        return (self.cells >= FREE) & (self.cells <= MOSTLY_FREE)

    def occupied(self) -> NDArray[np.bool_]:
        return self.cells >= MOSTLY_OCCUPIED

    def unknown(self) -> NDArray[np.bool_]:
        return ~(self.free() | self.occupied())

    def to_cells(self, points: ArrayLike) -> Array:
        """Map points as fractional (column, row). The centre of cell (0, 0) is (0.5, 0.5)."""
        return self.origin.inverse().apply(points) / self.resolution

    def to_map(self, cells: ArrayLike) -> Array:
        """The inverse of `to_cells`."""
        return self.origin.apply(np.asarray(cells, float) * self.resolution)

    def centres(self, mask: NDArray[np.bool_]) -> Array:
        """The centres of the cells in `mask`, as map points."""
        return self.to_map(np.argwhere(mask)[:, ::-1] + 0.5)

    def contains(self, point: ArrayLike) -> bool:
        column, row = self.to_cells(point)
        return bool(0 <= column < self.width and 0 <= row < self.height)


def clearance_of(floor: NDArray[np.bool_]) -> NDArray[np.float32]:
    """In cells, from each centre to the nearest off the floor. The floor ends with the grid."""
    return distance_to(np.pad(~floor, 1, constant_values=True))[1:-1, 1:-1]


def distance_to(mask: NDArray[np.bool_]) -> NDArray[np.float32]:
    """From each cell's centre to the nearest centre in `mask`, in cells. Huge if it is empty."""
    outside = np.logical_not(mask).view(np.uint8)
    return np.asarray(cv2.distanceTransform(outside, cv2.DIST_L2, cv2.DIST_MASK_PRECISE), "f4")
