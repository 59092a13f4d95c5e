"""The straight walls of a map, and which of them a line in a scan may be."""

import math

import cv2
import numpy as np

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose
from gofer_matching.lines import Line, fit_line, split_and_merge
from gofer_matching.surfaces import Surfaces

SHORTEST = 0.3  # metres

_ROUGHNESS = 1.2  # cells by which the face of a straight wall may stray
_GAP = 3.0  # cells
_PARALLEL = math.cos(0.4)


class WallLines:
    def __init__(self, grid: Grid, surfaces: Surfaces) -> None:
        self.lines: list[Line] = []
        cell = grid.resolution
        outlines, _ = cv2.findContours(
            grid.free().view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE
        )
        for outline in outlines:
            columns, rows = np.asarray(outline, np.int64).reshape(-1, 2).T
            faces = grid.origin.apply(surfaces.patches[surfaces.index[rows, columns], :2])
            for start, stop in split_and_merge(faces, _ROUGHNESS * cell, _GAP * cell):
                if math.dist(faces[start], faces[stop - 1]) >= SHORTEST:
                    self.lines.append(fit_line(faces[start:stop], cell / 2))
        if not self.lines:
            raise BadInput("the map has no straight wall; localize by particles")
        ends = np.array([line.ends for line in self.lines])
        spans = ends[:, 1] - ends[:, 0]
        self._middles, self._halves = ends.mean(axis=1), np.hypot(*spans.T) / 2
        self._alongs = spans / (2 * self._halves[:, None])
        self._fronts = self._alongs[:, ::-1] * (1, -1)  # an outline has free space on its right

    def near(self, seen: Line, map_from_base: Pose, reach: float) -> list[Line]:
        """Those that face the robot as `seen` does, and pass within `reach` of its middle."""
        facing = seen.normal + map_from_base.yaw + math.pi
        offsets: Array = map_from_base.apply(seen.ends.mean(axis=0)) - self._middles
        alike = self._fronts @ (math.cos(facing), math.sin(facing)) > _PARALLEL
        alike &= np.abs((offsets * self._fronts).sum(axis=1)) < reach
        alike &= np.abs((offsets * self._alongs).sum(axis=1)) < self._halves + reach / 2
        return [self.lines[index] for index in np.flatnonzero(alike)]
