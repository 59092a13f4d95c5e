"""The map as the localizer asks about it: how well does this sweep suit that pose?"""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.kernels import Bools1, Floats2, kernel
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_localization.rays import Rays
from gofer_localization.settings import LocalizerSettings
from gofer_matching.likelihood_field import LikelihoodField
from gofer_matching.matcher import Match, match
from gofer_matching.search import Search
from gofer_matching.surfaces import Surfaces

_SEARCH_CELL = 0.1  # metres
_EXPLAINED = 0.1  # metres from a wall, beside half a cell
_BEND = 0.015  # metres more for each metre of range: sweeps and maps are both a little bent
_SPACING = 0.15  # metres between the returns that judge a pose, so that near things count no more
_FEWEST = 5  # of those, to say anything
_THROUGH = 0.3  # metres that a beam goes on behind an obstacle to have passed through it
_STRAY, _STRAY_SLOPE = 0.3, 0.15  # metres, and a metre of range, from any wall: not the map's
_MOST_STRAYS = 0.4  # share of the beams; with more, it is the pose that is wrong
_INDEPENDENT_BEAMS = 20  # what a whole scan is worth: neighbouring beams share their errors
_DEPTH_GAIN = 0.05  # a sweep

# What a return says against a pose, by [it ends on a wall][its beam passed through an obstacle].
# People and new furniture stop a beam short, and furniture that is gone lets it reach the wall.
_OBJECTIONS = np.array([[0.6, 1.0], [0.0, 0.25]])


class Site:
    def __init__(self, grid: Grid) -> None:
        free = grid.free()
        if not free.any():
            raise BadInput("the map has no free space to be in; check its thresholds and `negate`")
        self.surfaces = Surfaces.of(grid)
        self.search = Search(_coarse(grid))
        row, column = np.unravel_index(free.argmax(), free.shape)
        self.somewhere = Pose(*grid.to_map((column + 0.5, row + 0.5)).tolist())
        self.extent = max(grid.width, grid.height) * grid.resolution
        self._field = LikelihoodField(grid, grid.resolution)
        self._obstacles, self._unfree = Rays(grid, grid.occupied()), Rays(grid, ~free)
        self._cell = grid.resolution
        # A drawn map has its walls at the faces of its cells, a surveyed one somewhere inside
        # them. The scans tell which.
        self._wall_depth = 0.0

    def match(self, sweep: Sweep, prior: Pose, covariance: Array) -> Match:
        return match(self.surfaces, sweep, prior, covariance, depth=self._wall_depth)

    def learn_depth(self, depth: float) -> None:
        depth = self._wall_depth + _DEPTH_GAIN * (depth - self._wall_depth)
        self._wall_depth = min(max(depth, -self._cell / 2), 1.5 * self._cell)

    def has_room_for(self, particles: Array) -> NDArray[np.bool_]:
        return self._obstacles.are_clear(particles)

    def log_likelihoods(
        self, particles: Array, sweep: Sweep, expected: Pose, settings: LocalizerSettings
    ) -> Array:
        """Beams that end on something unmapped, as seen from `expected`, are left out."""
        beams = evenly(self._without_strays(sweep.hits, expected), settings.beams)
        spread = max(settings.hit_spread, self._cell)
        if settings.sensor_model == "beam":
            scores = self._unfree.log_likelihoods(particles, sweep.sensor, beams, spread)
        else:
            self._field.set_spread(spread)
            scores = self._field.log_likelihoods(particles, beams)
        return scores * (_INDEPENDENT_BEAMS / max(len(beams), _INDEPENDENT_BEAMS))

    def fit(self, sweep: Sweep, pose: Pose) -> float:
        return self._field.share_within(_EXPLAINED + self._cell / 2, pose, sweep.hits)

    def misfit(self, sweep: Sweep, pose: Pose) -> float | None:
        """From 0, if all is as mapped, to 1, if every beam defies the map. None if blind."""
        points = spaced(sweep.hits)
        if len(points) < _FEWEST:
            return None
        ranges = np.hypot(*(points - sweep.sensor).T)
        near = _EXPLAINED + self._cell / 2 + _BEND * ranges
        on_wall = self._field.distances(pose, points) <= near
        stopped = self._obstacles.ranges(pose.as_array()[None], sweep.sensor, points)[0]
        through = stopped < ranges - _THROUGH
        return float(_OBJECTIONS[on_wall.astype(int), through.astype(int)].mean())

    def _without_strays(self, hits: Array, pose: Pose) -> Array:
        apart = self._field.distances(pose, hits)
        strays = apart > _STRAY + _STRAY_SLOPE * np.hypot(*hits.T)
        return hits[~strays] if 0 < np.count_nonzero(strays) <= _MOST_STRAYS * len(hits) else hits


def evenly(points: Array, most: int) -> Array:
    count = min(len(points), most)
    return points.take(np.arange(count) * len(points) // max(count, 1), axis=0)


def spaced(hits: Array) -> Array:
    return hits[_are_spaced(np.ascontiguousarray(hits, float))]


@kernel
def _are_spaced(points: Floats2) -> Bools1:
    kept, x, y = np.zeros(len(points), np.bool_), math.inf, math.inf
    for i in range(len(points)):
        if (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2 >= _SPACING**2:
            kept[i], x, y = True, points[i, 0], points[i, 1]
    return kept


def _coarse(grid: Grid) -> Grid:
    """Cells to search on: occupied where free space ends, and free where there is only that."""
    free = np.pad(grid.free(), 1)
    edge = cv2.dilate(free.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool) & ~free
    factor = max(1, round(_SEARCH_CELL / grid.resolution))
    cells = np.full([math.ceil(side / factor) for side in free.shape], UNKNOWN, np.int8)
    for mask, value in ((free, FREE), (edge, OCCUPIED)):
        rows, columns = np.nonzero(mask)
        cells[rows // factor, columns // factor] = value
    corner = Pose(-grid.resolution, -grid.resolution)
    return Grid(cells, factor * grid.resolution, grid.origin @ corner)
