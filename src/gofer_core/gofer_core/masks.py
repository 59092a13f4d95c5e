"""Masks that are laid over a map, as Nav2's costmap filters read them.

A mask is a map file of its own, with any resolution and origin. Beyond it nothing is restricted.
"""

import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.pose import Array


def kept_out(mask: Grid, points: Array) -> NDArray[np.bool_]:
    """Which of the (N, 2) map points a keep-out mask forbids: those that it shows as occupied."""
    return np.equal(_values(mask, points), OCCUPIED)


def speed_share(mask: Grid, points: Array) -> Array:
    """The share of its top speed that a speed mask allows the robot at each point.

    A cell's percentage is taken off, as with Nav2's usual `base: 100` and `multiplier: -1`. There a
    limit of nothing means no limit, so black does not restrict.
    """
    values = _values(mask, points)
    return np.where((values > FREE) & (values < OCCUPIED), 1 - values / 100, 1.0)


def _values(mask: Grid, points: Array) -> NDArray[np.int8]:
    columns, rows = np.floor(mask.to_cells(points)).astype(int).T
    inside = (columns >= 0) & (columns < mask.width) & (rows >= 0) & (rows < mask.height)
    values = np.full(len(points), FREE, np.int8)
    values[inside] = mask.cells[rows[inside], columns[inside]]
    return values
