"""The best pose of a scan in a window of any size, by branch and bound (Hess et al., ICRA 2016)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import cv2
import numba
import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.grid import OCCUPIED, Grid, distance_to
from gofer_core.kernels import Floats1, Floats2, Ints1, Ints2, inner, kernel
from gofer_core.pose import Array, Pose, wrap

Bytes3 = Annotated[NDArray[np.uint8], numba.uint8[:, :, ::1]]

MAX_SIDE = 16_000  # cells

_LEVELS = 6  # the coarsest bounds a block of 32 by 32 cells
_MARGIN = 1 << _LEVELS - 1
_SPREAD = 1.2  # cells: how far from its wall a point may fall (one sigma)
_FULL = 255  # the score of a point on a wall
_SAME_PLACE = (0.6, 0.15)  # metres and radians within which two poses are one answer


@dataclass(frozen=True)
class Window:
    """The poses within `metres` of `centre`, along each axis of the grid, and within `radians`."""

    centre: Pose
    metres: float
    radians: float = math.pi


@dataclass(frozen=True)
class Found:
    map_from_base: Pose  # to a cell; refine it by matching
    score: float  # 1 if every point lies on a wall, 0 if none is near one


class Search:
    """Searches among the occupied cells of a grid. Cells of about 0.1 m serve well."""

    def __init__(self, grid: Grid) -> None:
        cells = distance_to(np.pad(grid.occupied(), _MARGIN))
        np.minimum(cells, 5 * _SPREAD, out=cells)
        scores = np.rint(_FULL * np.exp(-0.5 * (cells / _SPREAD) ** 2)).astype(np.uint8)
        self._bounds, self._cell = _pyramid(scores), grid.resolution
        self._free = np.pad(grid.free(), _MARGIN)
        self._origin = grid.origin @ Pose(-_MARGIN * self._cell, -_MARGIN * self._cell)

    @staticmethod
    def among(points: Array, cell: float = 0.1) -> "Search":
        """A search among walls given as points, of which there must be some."""
        corner = points.min(axis=0) - cell / 2
        columns, rows = ((points - corner) / cell).astype(int).T
        if max(rows.max(), columns.max()) >= MAX_SIDE:
            raise BadInput(
                f"the walls are more than {MAX_SIDE * cell:,.0f} m apart; map a smaller part"
            )
        cells = np.zeros((rows.max() + 1, columns.max() + 1), np.int8)
        cells[rows, columns] = OCCUPIED
        return Search(Grid(cells, cell, Pose.of([*corner, 0])))

    @property
    def everywhere(self) -> Window:
        height, width = (side * self._cell / 2 for side in self._bounds.shape[1:])
        return Window(self._origin @ Pose(width, height), max(width, height))

    def best(
        self, points: Array, window: Window, least: float, apart_from: Pose | None = None
    ) -> Found | None:
        """The best pose for `points`, given in the base frame, if it scores above `least`.

        With `apart_from`, the best rival of that pose. The time goes with the number of points,
        so thin them to about 200.
        """
        if not len(points):
            return None
        centre = self._origin.inverse() @ window.centre
        turns = self._turns(points, window.radians) + centre.yaw
        barred = np.zeros((len(turns), 3))  # a disc of shifts at each turn: x, y and radius
        if apart_from is not None:
            other = self._origin.inverse() @ apart_from
            barred[:, :2] = (other.position - centre.position) / self._cell
            barred[np.abs(wrap(turns - other.yaw)) < _SAME_PLACE[1], 2] = (
                _SAME_PLACE[0] / self._cell
            )
        whole = _FULL * len(points)
        total, turn, x, y = _branch_and_bound(
            self._bounds,
            np.ascontiguousarray(points / self._cell, float),
            centre.position / self._cell,
            turns,
            math.ceil(window.metres / self._cell),
            barred,
            int(least * whole),
        )
        if turn < 0:
            return None
        pose = Pose(centre.x + x * self._cell, centre.y + y * self._cell, float(turns[turn]))
        return Found(self._origin @ pose, total / whole)

    def places(self, points: Array, least: float, share: float, most: int) -> list[Found]:
        """Distinct poses on free cells anywhere that score above `least` and above `share` of the
        best: the `most` best of them, best first.
        """
        if not len(points):
            return []
        whole, turns = _FULL * len(points), self._turns(points, math.pi)[1:]
        far_first = points[np.argsort(-np.hypot(*points.T))] / self._cell  # these fail soonest
        same = np.array([_SAME_PLACE[0] / self._cell, 2 * _SAME_PLACE[1]])
        kept = np.zeros((most, 4))
        _gather(self._bounds, self._floor, far_first, turns, least * whole, share, same, kept)
        return [
            Found(self._origin @ Pose(x * self._cell, y * self._cell, yaw), total / whole)
            for total, x, y, yaw in sorted(kept.tolist(), reverse=True)
            if total > share * kept[:, 0].max()
        ]

    @cached_property
    def _floor(self) -> Bytes3:
        return _pyramid(self._free.view(np.uint8))

    def _turns(self, points: Array, radians: float) -> Array:
        """Either way, in steps that move most points by less than a cell."""
        far = max(float(np.percentile(np.hypot(*points.T), 80)), 10 * self._cell)
        count = math.ceil(min(radians, math.pi) * far / self._cell)
        return np.asarray(np.linspace(-1, 1, 2 * count + 1) * min(radians, math.pi))


def _pyramid(scores: NDArray[np.uint8]) -> Bytes3:
    """At each level, each cell gets the best of the block that starts at it."""
    levels = [scores]
    for level in range(_LEVELS - 1):
        half, bounds = 1 << level, levels[-1].copy()
        bounds[:-half] = cv2.max(bounds[:-half], bounds[half:])
        bounds[:, :-half] = cv2.max(bounds[:, :-half], bounds[:, half:])
        levels.append(bounds)
    return np.stack(levels)


@inner
def _cells(points: Floats2, centre: Floats1, turn: float) -> Ints2:
    cos, sin = math.cos(turn), math.sin(turn)
    cells = np.empty((len(points), 2), np.int64)
    for i in range(len(points)):
        cells[i, 0] = math.floor(centre[0] + cos * points[i, 0] - sin * points[i, 1])
        cells[i, 1] = math.floor(centre[1] + sin * points[i, 0] + cos * points[i, 1])
    return cells


@inner
def _bound(bounds: Bytes3, cells: Ints2, level: int, x: int, y: int) -> int:
    """No shift in the block of this level that starts at (x, y) scores more."""
    total = 0
    for i in range(len(cells)):
        column, row = cells[i, 0] + x, cells[i, 1] + y
        if 0 <= row < bounds.shape[1] and 0 <= column < bounds.shape[2]:
            total += int(bounds[level, row, column])
    return total


@inner
def _descend(
    bounds: Bytes3, cells: Ints2, root: Ints1, reach: int, barred: Floats1, best: Ints1
) -> None:
    """Search a block (bound, turn, x, y) depth first; keep any better leaf in `best`."""
    stack = [(root[0], _LEVELS - 1, root[2], root[3])]
    while stack:
        total, level, x, y = stack.pop()
        if total <= best[0]:
            continue
        if level == 0:
            if math.hypot(x - barred[0], y - barred[1]) >= barred[2]:
                best[0], best[1], best[2], best[3] = total, root[1], x, y
            continue
        half, first = 1 << level - 1, len(stack)
        for u, v in ((x, y), (x + half, y), (x, y + half), (x + half, y + half)):
            if u <= reach and v <= reach:
                stack.append((_bound(bounds, cells, level - 1, u, v), level - 1, u, v))
        for i in range(first, len(stack) - 1):  # the most promising goes on top
            if stack[i][0] > stack[-1][0]:
                stack[i], stack[-1] = stack[-1], stack[i]


@kernel
def _branch_and_bound(
    bounds: Bytes3,
    points: Floats2,
    centre: Floats1,
    turns: Floats1,
    reach: int,
    barred: Floats2,
    least: int,
) -> tuple[int, int, int, int]:
    """The best score above `least`, the index of its turn (else -1), and its shift in cells."""
    starts = range(-reach, reach + 1, _MARGIN)
    roots, count = np.empty((len(turns) * len(starts) ** 2, 4), np.int64), 0
    turned = [_cells(points, centre, turn) for turn in turns]
    for turn in range(len(turns)):
        for y in starts:
            for x in starts:
                roots[count] = _bound(bounds, turned[turn], _LEVELS - 1, x, y), turn, x, y
                count += roots[count, 0] > least
    best = np.array([least, -1, 0, 0])
    for k in np.argsort(-roots[:count, 0]):
        _descend(bounds, turned[roots[k, 1]], roots[k], reach, barred[roots[k, 1]], best)
    return best[0], best[1], best[2], best[3]


@inner
def _bound_above(bounds: Bytes3, cells: Ints2, level: int, x: int, y: int, bar: float) -> int:
    """As `_bound`, but 0 as soon as it cannot exceed `bar`."""
    total, scores = _FULL * len(cells), bounds[level]
    height, width = np.uint64(scores.shape[0]), np.uint64(scores.shape[1])
    for i in range(len(cells)):
        column, row = np.uint64(cells[i, 0] + x), np.uint64(cells[i, 1] + y)
        total -= _FULL - (int(scores[row, column]) if row < height and column < width else 0)
        if i & 7 == 7 and total <= bar:
            return 0
    return total


@inner
def _keep(kept: Floats2, total: float, x: float, y: float, yaw: float, same: Floats1) -> None:
    """Put a pose among the rows (score, x, y, yaw), unless a better one stands for its place."""
    alike = np.zeros(len(kept), np.bool_)
    for k in range(len(kept)):
        if abs(kept[k, 1] - x) < same[0] and abs(kept[k, 2] - y) < same[0]:
            alike[k] = math.cos(kept[k, 3] - yaw) > math.cos(same[1])
            if alike[k] and kept[k, 0] >= total:
                return
    kept[alike, 0] = 0
    kept[kept[:, 0].argmin()] = total, x, y, yaw


@kernel
def _gather(
    bounds: Bytes3,
    floor: Bytes3,
    points: Floats2,
    turns: Floats1,
    least: float,
    share: float,
    same: Floats1,
    kept: Floats2,
) -> None:
    """Search every block that has some floor, depth first, raising the bar as `kept` fills."""
    _, height, width = bounds.shape
    corner, top = np.zeros(2), _LEVELS - 1
    turned = [_cells(points, corner, yaw) for yaw in turns]
    stack = [(0, 0, 0, 0, 0)]  # bound, level, turn, x, y; this first one is below any bar
    for turn in range(len(turns)):
        for y in range(0, height, _MARGIN):
            for x in range(0, width, _MARGIN):
                if floor[top, y, x]:
                    total = _bound_above(bounds, turned[turn], top, x, y, least)
                    if total > least:
                        stack.append((total, top, turn, x, y))
    stack.sort()
    bar = least
    while stack:
        total, level, turn, x, y = stack.pop()
        if total <= bar:
            continue
        if level == 0:
            _keep(kept, total, x, y, turns[turn], same)
            bar = max(bar, share * total, kept[:, 0].min())
            continue
        half, cells = 1 << level - 1, turned[turn]
        for u, v in ((x, y), (x + half, y), (x, y + half), (x + half, y + half)):
            if u < width and v < height and floor[level - 1, v, u]:
                total = _bound_above(bounds, cells, level - 1, u, v, bar)
                if total > bar:
                    stack.append((total, level - 1, turn, u, v))
