"""A grid drawn from the cones of range sensors.

An echo proves that its cone is empty up to the arc, but only hints that each point of the arc is
solid. So the patches of `OccupancyMap`, which take every return for a wall, would not do. Here a
cell is occupied only if it was on near arcs more than it was inside cones.
"""

import math

import numpy as np

from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.pose import Array, Pose
from gofer_core.rangers import STEP
from gofer_core.scan import Sweep
from gofer_mapping.growth import SPARE, padding_for

MAX_SIDE = 4000  # cells
NEAR = 1.4  # metres; a sonar's arc beyond this is as wide as a door, and marks nothing

_VAGUE = 0.2  # what a cone with a far echo or none counts: a smooth wall at a slant returns none
_PROOF = 2.0  # arcs that one cone outweighs
_ENOUGH = 1.0  # cones or arcs, for a cell to be known
_MEMORY = 40.0  # of either, so that a door that opens is believed in the end
_SECTORS = round(math.tau / (STEP / 2))


class EchoMap:
    def __init__(self, resolution: float, centre: Array) -> None:
        self._resolution = resolution
        self._corner = np.floor(centre / resolution).astype(int) - SPARE  # in cells
        self._counts = np.zeros((2 * SPARE, 2 * SPARE, 2), np.float32)  # of cones and arcs

    def add(self, sweep: Sweep, map_from_base: Pose) -> None:
        cell = self._resolution
        sensor = map_from_base.apply(sweep.sensor)
        hits, misses = (map_from_base.apply(each) - sensor for each in (sweep.hits, sweep.misses))
        window, offsets = self._window(sensor, max(NEAR, np.abs(hits).max(initial=0)))
        ranges, sectors = np.hypot(*offsets), _sector(*offsets)
        echoes, silences = _depths(hits)[sectors], _depths(misses)[sectors]
        inside = ranges < echoes - cell
        silent = (echoes == 0) & (ranges < np.minimum(silences, NEAR))
        window[..., 0] += inside * np.where(echoes < NEAR, 1.0, _VAGUE) + _VAGUE * silent
        window[..., 1] += ~inside & (ranges < echoes + cell) & (echoes > 0) & (echoes < NEAR)
        window *= _MEMORY / np.maximum(window.max(axis=2, keepdims=True), _MEMORY)

    def grid(self) -> Grid:
        cones, arcs = np.moveaxis(self._counts, 2, 0)
        cells = np.where(cones >= _ENOUGH, np.int8(FREE), np.int8(UNKNOWN))
        cells[(arcs >= _ENOUGH) & (arcs > _PROOF * cones)] = OCCUPIED
        x, y = (self._corner * self._resolution).round(9).tolist()
        return Grid(cells, self._resolution, Pose(x, y))

    def _window(self, centre: Array, reach: float) -> tuple[np.ndarray, tuple[Array, Array]]:
        """The counts within `reach`, grown to hold them; and each cell's offset from `centre`."""
        low = np.floor((centre - reach) / self._resolution) - 1 - self._corner
        high = np.ceil((centre + reach) / self._resolution) + 1 - self._corner
        padding = padding_for(self._counts.shape, low, high, MAX_SIDE)
        before = padding[::-1, 0]
        if padding.any():
            self._counts = np.pad(self._counts, [*padding, (0, 0)])
            self._corner -= before
        (left, bottom), (right, top) = (low + before).astype(int), (high + before).astype(int)
        x = (np.arange(left, right) + self._corner[0] + 0.5) * self._resolution - centre[0]
        y = (np.arange(bottom, top) + self._corner[1] + 0.5) * self._resolution - centre[1]
        return self._counts[bottom:top, left:right], (x[None, :], y[:, None])


def _sector(x: Array, y: Array) -> np.ndarray:
    return np.asarray(np.rint(np.arctan2(y, x) * (_SECTORS / math.tau)).astype(int) % _SECTORS)


def _depths(ends: Array) -> Array:
    """For each sector the nearest of the ends that lie in or beside it, or zero."""
    depths = np.full(_SECTORS, math.inf)
    for aside in (-1, 0, 1):
        np.minimum.at(depths, (_sector(*ends.T) + aside) % _SECTORS, np.hypot(*ends.T))
    return np.where(np.isinf(depths), 0.0, depths)
