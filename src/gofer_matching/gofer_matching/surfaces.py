"""Walls as small oriented patches, which place them more finely than cells can."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated

import cv2
import numba
import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import Grid
from gofer_core.kernels import Floats1, Floats2, inner, kernel
from gofer_core.pose import Array, Pose

Indices2 = Annotated[NDArray[np.int32], numba.int32[:, ::1]]

_SMOOTHING = 1.2  # cells; enough for the staircase of a slanted wall to get the wall's normal
_NEIGHBOURHOOD = 0.15  # metres either side of a return, from which its normal is fitted
_WIDEST_GAP = 0.6  # metres between two returns from one wall, seen far off or at a grazing angle
_ROUGHNESS = 0.02  # metres rms; returns that stray further from their line are not on a flat


@dataclass(frozen=True, eq=False)
class Surfaces:
    """Patches of wall, at most one a cell, and a grid through which to find those near a point."""

    index: NDArray[np.int32]  # [row, column]: a row of `patches`, or 0, which is never a patch
    patches: Array  # x, y and the unit normal towards free space (zero if none), in the grid frame
    resolution: float
    origin: Pose  # map_from_grid

    @staticmethod
    def of(grid: Grid) -> Surfaces:
        """The faces at which the free space of `grid` ends. A thin wall has one on each side."""
        free = np.pad(grid.free(), 1)
        walled = ~(free[1:-1, 2:] & free[1:-1, :-2] & free[2:, 1:-1] & free[:-2, 1:-1])
        rows, columns = np.nonzero(free[1:-1, 1:-1] & walled)
        index = np.zeros(grid.cells.shape, np.int32)
        index[rows, columns] = np.arange(1, len(rows) + 1)

        steps = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])
        faces = ~free[rows[:, None] + 1 + steps[:, 1], columns[:, None] + 1 + steps[:, 0]]
        inwards = faces @ steps / faces.sum(axis=1, keepdims=True)
        places = (np.column_stack([columns, rows]) + 0.5 + inwards / 2) * grid.resolution
        patches = np.zeros((len(rows) + 1, 4))
        patches[1:, :2], patches[1:, 2:] = places, -inwards
        weights = cv2.getGaussianKernel(7, _SMOOTHING).ravel().astype(float)
        patches[:, 2:] = _smooth_normals(index, patches, weights)
        return Surfaces(index, patches, grid.resolution, grid.origin)


@kernel
def _smooth_normals(index: Indices2, patches: Floats2, weights: Floats1) -> Floats2:
    """Average each normal with those around it that do not face the other way."""
    height, width = index.shape
    reach = len(weights) // 2
    normals = np.zeros((len(patches), 2))
    for row, column in np.argwhere(index):
        own = patches[index[row, column]]
        if own[2] == 0 and own[3] == 0:  # a slit one cell wide faces no way
            continue
        x = y = 0.0
        for r in range(max(row - reach, 0), min(row + reach + 1, height)):
            for c in range(max(column - reach, 0), min(column + reach + 1, width)):
                other = patches[index[r, c]]
                if own[2] * other[2] + own[3] * other[3] > 0:
                    weight = weights[r - row + reach] * weights[c - column + reach]
                    x, y = x + weight * other[2], y + weight * other[3]
        normals[index[row, column]] = x / math.hypot(x, y), y / math.hypot(x, y)
    return normals


@inner
def _gap(points: Floats2, i: int, j: int) -> float:
    return math.sqrt((points[i, 0] - points[j, 0]) ** 2 + (points[i, 1] - points[j, 1]) ** 2)


@inner
def _neighbourhood(points: Floats2, i: int) -> tuple[int, int]:
    """The first and last return that may share a wall with return `i`."""
    first = last = i
    while first > 0 and _gap(points, first - 1, i) < _NEIGHBOURHOOD:
        first -= 1
    while last < len(points) - 1 and _gap(points, last + 1, i) < _NEIGHBOURHOOD:
        last += 1
    if last - first < 2 and 0 < i < len(points) - 1:
        # Sparse returns from one wall are evenly spaced; those across an edge are not.
        before, after = _gap(points, i - 1, i), _gap(points, i, i + 1)
        if max(before, after) < min(_WIDEST_GAP, 2 * min(before, after)):
            return i - 1, i + 1
    return first, last


@kernel
def scan_normals(points: Floats2, sensor: Floats1) -> Floats2:
    """For returns in beam order, the unit normals towards `sensor`; zero where it is not flat."""
    normals = np.zeros_like(points)
    for i in range(len(points)):
        first, last = _neighbourhood(points, i)
        count = last - first + 1
        if count < 3 or _gap(points, first, last) < _NEIGHBOURHOOD * 2 / 3:
            continue
        x = y = xx = xy = yy = 0.0
        for j in range(first, last + 1):
            dx, dy = points[j, 0] - points[i, 0], points[j, 1] - points[i, 1]
            x, y, xx, xy, yy = x + dx, y + dy, xx + dx * dx, xy + dx * dy, yy + dy * dy
        xx, xy, yy = xx - x * x / count, xy - x * y / count, yy - y * y / count
        across = (xx + yy) / 2 - math.hypot((xx - yy) / 2, xy)
        if across < (count - 1) * _ROUGHNESS**2:
            along = math.atan2(2 * xy, xx - yy) / 2
            nx, ny = -math.sin(along), math.cos(along)
            facing = nx * (sensor[0] - points[i, 0]) + ny * (sensor[1] - points[i, 1])
            normals[i] = (nx, ny) if facing > 0 else (-nx, -ny)
    return normals
