"""The floor that a robot can reach in a true world, and how much of it a map shows."""

import numpy as np

from gofer_core.grid import Grid, clearance_of, distance_to
from gofer_core.pose import Array, Pose
from gofer_planning.snapshot import region_of


def reachable_floor(world: Grid, radius: float, start: Pose) -> Array:
    """The centres of the cells that a disc can sweep from `start`, with nothing to spare."""
    to_solid = clearance_of(world.free())
    column, row = (int(index) for index in world.to_cells(start.position))
    centres = region_of((to_solid - 0.5) * world.resolution >= radius, (column, row))
    return world.centres(world.free() & ((distance_to(centres) - 0.5) * world.resolution <= radius))


def shown_free(made: Grid, points: Array) -> Array:
    """For each of the (N, 2) points, 1 if the cell of `made` at that very place is free, or 0."""
    columns, rows = np.floor(made.to_cells(points)).astype(int).T
    inside = (columns >= 0) & (columns < made.width) & (rows >= 0) & (rows < made.height)
    return np.asarray(inside & made.free()[rows * inside, columns * inside], float)
