"""A log-odds grid that grows, and that knows where in its cells the walls lie.

A plain grid loses walls that are seen at a grazing angle, as beams cross their cells on the way to
somewhere else. Here a cell with a wall in it keeps the mean of its returns and their normal, and
only a beam that really passes through that patch speaks against it.
"""

import math

import cv2
import numpy as np

from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.kernels import Bytes2, Floats1, Floats2, Singles2, inner, kernel
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_mapping.beams import open_beams, outline, wall_samples
from gofer_mapping.growth import SPARE, padding_for
from gofer_matching.surfaces import Indices2

MAX_SIDE = 16_000  # cells

_HIT, _PASS, _SUREST = 0.85, -0.4, 5.0  # log-odds: 70% and 40% for a sweep, 99% at most
_OFTEN, _STRAY = 40, -1.6  # after so many beams a cell's patch starts this low: it needs two sweeps
_BORDER = 4  # cells of unknown around everything seen
_SAME_WALL = 0.8  # cells; a return this near to a patch's line belongs to it
_PATCH_RADIUS = 0.4  # cells
_MEMORY = 200.0  # returns that a patch averages; older ones fade
_SINK = 0.25  # cells by which a patch is drawn inside its wall, so a face on a border has one cell

# The columns of a patch's evidence: how many returns, their mean normal and mean direction to the
# sensor (two columns each), its log-odds, and the last sweep that changed those.
_COUNT, _NORMAL, _VIEW, _LOG_ODDS, _SWEEP = 0, 1, 3, 5, 6


class OccupancyMap:
    def __init__(self, resolution: float, centre: Array) -> None:
        self._resolution = resolution
        self._corner = np.floor(centre / resolution).astype(int) - SPARE  # in cells
        self._seen = np.zeros((2 * SPARE, 2 * SPARE), np.uint8)  # passes, up to _OFTEN
        self._index = np.zeros(self._seen.shape, np.int32)
        self._patches: Array = np.zeros((1, 4))
        self._evidence = np.zeros((1, _SWEEP + 1), np.float32)
        self._used = 1  # rows of the two tables; row 0 is never a patch
        self._sweeps = 0

    @property
    def _origin(self) -> Pose:
        return Pose.of([*(self._corner * self._resolution), 0])

    def add(self, sweep: Sweep, map_from_base: Pose, reach: float, miss_reach: float) -> None:
        """Returns count up to `reach` metres; beams that saw nothing clear up to `miss_reach`."""
        cell = self._resolution
        bearings, lengths = open_beams(sweep, reach, miss_reach)
        if not len(bearings):
            return
        bearings = bearings + map_from_base.yaw
        directions = np.column_stack([np.cos(bearings), np.sin(bearings)])
        sensor = map_from_base.apply(sweep.sensor)
        self.cover(np.vstack([sensor, sensor + directions * lengths[:, None]]))
        points, normals = wall_samples(sweep, reach, 0.7 * cell)
        self._make_room(len(points))
        self._sweeps += 1

        grid_from_base = self._origin.inverse() @ map_from_base
        sensor, points = grid_from_base.apply(sweep.sensor), grid_from_base.apply(points)
        normals = Pose(yaw=map_from_base.yaw).apply(normals)
        tables = self._index, self._patches, self._evidence, cell, self._sweeps
        self._used = _add_returns(*tables, self._seen, self._used, sensor, points, normals)
        clear = _trace_beams(*tables, self._seen, sensor, directions, lengths)
        corners = (sensor + outline(bearings, np.maximum(clear - 2 * cell, 0))) / cell
        left, low, width, height = cv2.boundingRect(corners := corners.astype(np.int32))
        swept = np.zeros((height, width), np.uint8)
        cv2.fillPoly(swept, [corners], (1,), offset=(-left, -low))
        window = self._seen[low : low + height, left : left + width]
        np.maximum(window, swept, out=window)

    def grid(self) -> Grid:
        """What is known, as free, occupied and unknown cells, without the spare border."""
        cells = np.where(self._seen, np.int8(FREE), np.int8(UNKNOWN))
        standing = self._evidence[:, _LOG_ODDS] > 0
        places = self._patches[standing, :2] / self._resolution
        normals, views = self._patches[standing, 2:], self._evidence[standing, _VIEW : _VIEW + 2]
        tangents = normals[:, ::-1] * (-1, 1)
        fronts = np.where(normals.any(axis=1, keepdims=True), normals, views)  # a leg has no normal
        strokes = [(out, FREE) for out in (0.5, 1.0, 1.5)] + [(-_SINK, OCCUPIED)]
        for out, value in strokes:  # beams stop short of a wall, so its front is filled in too
            for along in (-_PATCH_RADIUS, 0, _PATCH_RADIUS):
                columns, rows = (places + out * fronts + along * tangents).astype(int).T
                cells[rows, columns] = value
        left, low, width, height = cv2.boundingRect((cells != UNKNOWN).view(np.uint8))
        known = cells[low : low + height, left : left + width]
        x, y = (self._corner + np.array([left, low]) - _BORDER) * self._resolution
        framed = np.pad(known, _BORDER, constant_values=UNKNOWN)
        return Grid(framed, self._resolution, Pose(round(float(x), 9), round(float(y), 9)))

    def cover(self, points: Array) -> None:
        """Grow until `points`, in the map frame, lie well inside."""
        cells = points / self._resolution - self._corner
        low, high = cells.min(axis=0) - _BORDER, cells.max(axis=0) + _BORDER
        if (padding := padding_for(self._seen.shape, low, high, MAX_SIDE)).any():
            self._seen, self._index = np.pad(self._seen, padding), np.pad(self._index, padding)
            self._corner -= padding[::-1, 0]
            self._patches[:, :2] += padding[::-1, 0] * self._resolution

    def _make_room(self, count: int) -> None:
        """Have `count` spare rows, dropping the patches that have been seen through."""
        if self._used + count <= len(self._patches):
            return
        kept = self._evidence[:, _COUNT] > 0
        kept[0] = True
        self._index = (np.cumsum(kept) - 1).astype(np.int32)[self._index]
        self._used = int(kept.sum())
        spare = ((0, self._used + 4 * count), (0, 0))
        self._patches = np.pad(self._patches[kept], spare)
        self._evidence = np.pad(self._evidence[kept], spare)


@inner
def _patch_for(
    index: Indices2, patches: Floats2, cell: float, point: Floats1, normal: Floats1
) -> int:
    """The patch to which a return belongs, else 0. Noise must not double a wall on a border."""
    column, row = int(point[0] / cell), int(point[1] / cell)
    if index[row, column]:
        return int(index[row, column])
    for r, c in ((row, column - 1), (row, column + 1), (row - 1, column), (row + 1, column)):
        k = index[r, c]
        nx, ny = patches[k, 2], patches[k, 3]
        if k and (abs(nx) > abs(ny)) == (r == row) and nx * normal[0] + ny * normal[1] >= 0:
            dx, dy = point[0] - patches[k, 0], point[1] - patches[k, 1]
            if (nx or ny) and abs(nx * dx + ny * dy) < _SAME_WALL * cell:
                return int(k)
    return 0


@kernel
def _add_returns(
    index: Indices2,
    patches: Floats2,
    evidence: Singles2,
    cell: float,
    sweep: int,
    seen: Bytes2,
    used: int,
    sensor: Floats1,
    points: Floats2,
    normals: Floats2,
) -> int:
    """Average each return into its patch, or start one. Give the new number of rows in use."""
    for i in range(len(points)):
        k = _patch_for(index, patches, cell, points[i], normals[i])
        if not k:
            k, used = used, used + 1
            row, column = int(points[i, 1] / cell), int(points[i, 0] / cell)
            index[row, column], evidence[k, _LOG_ODDS] = k, _STRAY * seen[row, column] / _OFTEN
        patch, known = patches[k], evidence[k]
        if known[_SWEEP] != sweep:
            known[_LOG_ODDS], known[_SWEEP] = min(known[_LOG_ODDS] + _HIT, _SUREST), sweep
        if patch[2] * normals[i, 0] + patch[3] * normals[i, 1] < -0.5:
            continue  # the other side of a thin wall
        known[_COUNT] = min(known[_COUNT] + 1, _MEMORY)
        distance = max(math.hypot(sensor[0] - points[i, 0], sensor[1] - points[i, 1]), cell)
        for axis in range(2):
            view = (sensor[axis] - points[i, axis]) / distance
            known[_VIEW + axis] += (view - known[_VIEW + axis]) / known[_COUNT]
            patch[axis] += (points[i, axis] - patch[axis]) / known[_COUNT]
            known[_NORMAL + axis] += (normals[i, axis] - known[_NORMAL + axis]) / known[_COUNT]
        agreement = math.hypot(known[_NORMAL], known[_NORMAL + 1])
        for axis in range(2):
            patch[2 + axis] = known[_NORMAL + axis] / agreement if agreement > 0.4 else 0.0
    return used


@kernel
def _pierces(
    patch: Floats1, cell: float, sensor: Floats1, direction: Floats1, length: float
) -> bool:
    """Whether a beam goes through the patch and ends well behind it."""
    dx, dy = patch[0] - sensor[0], patch[1] - sensor[1]
    beyond = length - (dx * direction[0] + dy * direction[1])
    aside = abs(dx * direction[1] - dy * direction[0])
    if patch[2] == 0 and patch[3] == 0:
        return bool(aside < _PATCH_RADIUS * cell and beyond > 2 * cell)
    squareness = abs(patch[2] * direction[0] + patch[3] * direction[1])
    return bool(aside < _PATCH_RADIUS * cell * squareness and beyond * squareness > 0.6 * cell)


@kernel
def _trace_beams(
    index: Indices2,
    patches: Floats2,
    evidence: Singles2,
    cell: float,
    sweep: int,
    seen: Bytes2,
    sensor: Floats1,
    directions: Floats2,
    lengths: Floats1,
) -> Floats1:
    """Weaken the patches that beams pierce. Give how far each got before one that still stands.

    Space behind that is not marked as seen: a dark wall returns nothing, but it is there.
    """
    clear = lengths.copy()
    stride = 0.7 * cell
    for i in range(len(lengths)):
        for step in range(int(lengths[i] / stride)):
            distance = step * stride
            column = int((sensor[0] + distance * directions[i, 0]) / cell)
            row = int((sensor[1] + distance * directions[i, 1]) / cell)
            k = index[row, column]
            if k:
                pierced = _pierces(patches[k], cell, sensor, directions[i], lengths[i])
                if pierced and evidence[k, _SWEEP] != sweep:
                    evidence[k, _LOG_ODDS] += _PASS
                    evidence[k, _SWEEP] = sweep
                    if evidence[k, _LOG_ODDS] <= 0:
                        index[row, column], evidence[k, _COUNT] = 0, 0
                if evidence[k, _LOG_ODDS] > 0:
                    clear[i] = min(clear[i], distance + cell)
            if distance < clear[i] - cell:
                seen[row, column] = min(seen[row, column] + 1, _OFTEN)
    return clear
