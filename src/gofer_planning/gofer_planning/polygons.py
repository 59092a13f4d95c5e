"""A map's obstacles as polygons, for tools that want geometry and not cells."""

from dataclasses import dataclass

import cv2
import numpy as np

from gofer_core.grid import Grid
from gofer_core.kernels import Bools2
from gofer_core.pose import Array


@dataclass(frozen=True, eq=False)
class Polygon:
    outline: Array  # (N, 2) map points, anticlockwise
    holes: list[Array]  # each clockwise


def obstacle_polygons(grid: Grid, solid: Bools2, tolerance: float) -> list[Polygon]:
    """Round the outer edges of the `solid` cells, to within `tolerance` metres and half a cell."""
    # On a lattice of half cells the edges of cells are points too, so a thin wall keeps its width.
    lattice = np.zeros((2 * grid.height + 1, 2 * grid.width + 1), np.uint8)
    lattice[1::2, 1::2] = solid
    covered = cv2.dilate(lattice, np.ones((3, 3), np.uint8))
    rings, family = cv2.findContours(covered, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    parents = family[0, :, 3].tolist() if rings else []

    def corners(ring: "cv2.typing.MatLike", sense: int) -> Array:
        slack = 2 * tolerance / grid.resolution
        # However coarse the tolerance, a ring must not fold flat and lose its obstacle.
        while (
            cv2.contourArea(fewer := cv2.approxPolyDP(ring, slack, True))
            < cv2.contourArea(ring) / 1.5
        ):
            slack /= 2
        points = grid.to_map(fewer[:, 0] / 2)
        return points if sense * cv2.contourArea(fewer, oriented=True) > 0 else points[::-1]

    polygons = {n: Polygon(corners(rings[n], 1), []) for n, up in enumerate(parents) if up < 0}
    for ring, parent in zip(rings, parents, strict=True):
        if parent >= 0:
            polygons[parent].holes.append(corners(ring, -1))
    return list(polygons.values())
