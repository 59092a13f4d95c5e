"""A second look, before a refusal, at gaps that are wide enough but that the cells' centres miss.

The room in a gap is greatest midway, and a cell's centre may lie half a cell to one side of that.
"""

import math
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import distance_to
from gofer_planning.ends import MAX_GROWN_CELLS
from gofer_planning.snapshot import Snapshot

FINE_CELL = 0.9  # of the padding, so that taking a fine cell at its best leaves a third of that

Value = TypeVar("Value", bound=np.generic)


def at_best(snapshot: Snapshot) -> Snapshot:
    """With no less clearance from the map than any point of each cell has. Not one to drive by."""
    mapped, half = snapshot.mapped_clearance, np.float32(snapshot.grid.resolution / 2)
    return replace(snapshot, mapped_clearance=np.where(mapped > 0, mapped + half, mapped))


def finer(snapshot: Snapshot) -> Snapshot | None:
    """`at_best`, in cells so small that the hope stays within the padding.

    None if they would be too many, or if the robot has corners, which are given no padding.
    """
    grid, padding = snapshot.grid, snapshot.needed - snapshot.touching
    if not snapshot.is_round or padding <= 0:
        return None
    parts = math.ceil(grid.resolution / (FINE_CELL * padding))
    if parts**2 * grid.cells.size > MAX_GROWN_CELLS:
        return None

    def split(cells: NDArray[Value]) -> NDArray[Value]:
        return cells.repeat(parts, axis=1).repeat(parts, axis=0)

    is_walled, resolution = snapshot.unknown_price is None, grid.resolution / parts
    solid = np.pad(split(snapshot.mapped_clearance == 0), 1, constant_values=is_walled)
    return replace(
        snapshot,
        grid=replace(grid, cells=split(grid.cells), resolution=resolution),
        mapped_clearance=np.minimum(
            distance_to(solid)[1:-1, 1:-1] * resolution, snapshot.ample, dtype=np.float32
        ),
        delays=None if snapshot.delays is None else split(snapshot.delays),
        wall_clearance=None,
    )
