"""The bounds of a grid that grows as the robot drives."""

import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.pose import Array

SPARE = 64  # cells that are added beyond the need, so that the grid is seldom copied


def padding_for(
    shape: tuple[int, ...], low: Array, high: Array, max_side: int
) -> NDArray[np.int64]:
    """What `np.pad` must add to rows and columns, to hold the (column, row) `low` and `high`."""
    size = np.array(shape[1::-1])
    lacking = np.array([-low, high - size])
    before, after = np.where(lacking <= 0, 0, np.ceil(lacking) + SPARE)
    if not (size + before + after <= max_side).all():
        raise BadInput(
            f"the map would be more than {max_side:,} cells across; "
            "check the odometry for a jump, or choose a coarser resolution"
        )
    return np.column_stack([before, after])[::-1].astype(np.int64)
