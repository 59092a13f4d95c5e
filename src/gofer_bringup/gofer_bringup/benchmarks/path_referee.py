"""Judges the paths of a round robot by a map's cells alone, sharing nothing with the planners."""

import numpy as np
from scipy import ndimage
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree

from gofer_core.grid import Grid
from gofer_core.pose import Array

STEP = 0.005  # metres between the points at which a path is measured


class Referee:
    """Whatever is not free is a solid square, and so is all beyond the map."""

    def __init__(self, grid: Grid, radius: float) -> None:
        """Ways are judged for a disc of `radius`."""
        self._grid, self._free = grid, np.pad(grid.free(), 1)
        shore = ~self._free & ndimage.binary_dilation(self._free, np.ones((3, 3)))
        self._solids = KDTree(np.argwhere(shore)[:, ::-1] - 0.5)
        # A disc passes from one Delaunay triangle of the solids' corners to the next just if their
        # common side is as long as its diameter.
        squares = self._solids.data[:, None] + np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]) / 2
        self._mesh = mesh = Delaunay(np.unique(squares.reshape(-1, 2), axis=0))
        corners = mesh.points[mesh.simplices]
        sides = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2)
        is_gate = (sides * grid.resolution >= 2 * radius) & (mesh.neighbors >= 0)
        gates = np.nonzero(is_gate)[0], mesh.neighbors[is_gate]
        links = csr_matrix((np.ones(len(gates[0])), gates), (len(corners),) * 2)
        _, self._floor_of = connected_components(links, directed=False)

    def clearances(self, points: Array) -> Array:
        """Metres from (N, 2) map points to the nearest solid."""
        cells = self._grid.to_cells(points)
        _, near = self._solids.query(cells, k=8)  # the nearest centre may not be the nearest square
        gaps = np.maximum(np.abs(self._solids.data[near] - cells[:, None]) - 0.5, 0)
        columns, rows = np.clip(cells + 1, 0, np.array(self._free.shape[::-1]) - 1).astype(int).T
        least = np.linalg.norm(gaps, axis=2).min(axis=1)
        return np.asarray(least * self._free[rows, columns] * self._grid.resolution)

    def along(self, corners: Array) -> tuple[Array, Array]:
        """Points all along a path, and their clearances."""
        gone = np.append(0, np.linalg.norm(np.diff(corners, axis=0), axis=1).cumsum())
        stations = np.append(np.arange(0, gone[-1], STEP), gone[-1])
        points = np.column_stack([np.interp(stations, gone, axis) for axis in corners.T])
        return points, self.clearances(points)

    def has_way(self, start: Array, goal: Array) -> bool:
        """Whether the disc can get from one place where it fits to another. This is exact."""
        first, last = self._floor_of[self._mesh.find_simplex(self._grid.to_cells([start, goal]))]
        return bool(first == last)
