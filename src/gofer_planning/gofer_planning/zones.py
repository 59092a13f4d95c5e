"""Keep-out and speed masks, laid over the cells of a map."""

import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import OCCUPIED, Grid
from gofer_core.masks import kept_out, speed_share
from gofer_core.pose import Pose


class Zones:
    """They are laid anew only when the map's size or place changes."""

    def __init__(self, keep_out: Grid | None = None, speed_mask: Grid | None = None) -> None:
        self._keep_out, self._speed_mask = keep_out, speed_mask
        self._laid_on: tuple[tuple[int, ...], float, Pose] | None = None
        self.forbidden: NDArray[np.bool_] | None = None
        self.delays: NDArray[np.float32] | None = None  # extra time, in times that at full speed

    def lay_over(self, grid: Grid) -> None:
        shape = grid.cells.shape
        layout = shape, grid.resolution, grid.origin
        if layout == self._laid_on or not (self._keep_out or self._speed_mask):
            return
        self._laid_on, centres = layout, grid.centres(np.ones(shape, np.bool_))
        if self._keep_out:
            self.forbidden = kept_out(self._keep_out, centres).reshape(shape)
            if self._keep_out.resolution < grid.resolution:  # a zone may lie between the centres
                places = self._keep_out.centres(self._keep_out.cells == OCCUPIED)
                cells = np.floor(grid.to_cells(places)).astype(int)[:, ::-1]
                rows, columns = cells[((cells >= 0) & (cells < shape)).all(axis=1)].T
                self.forbidden[rows, columns] = True
        if self._speed_mask:
            shares = speed_share(self._speed_mask, centres).reshape(shape)
            self.delays = (1 / shares - 1).astype(np.float32)
