"""Lines that together sweep a floor: one round each of its edges, and lanes across the rest."""

import math

import cv2
import numpy as np
from scipy import ndimage

from gofer_core.grid import clearance_of
from gofer_core.kernels import Bools2, Floats2, Ints2
from gofer_core.polyline import distances_along

PIECE = 5.0  # widths of an edge, after which the tour may leave it
TURN = 1.0  # widths of driving that another lane costs
ANGLES = np.radians(np.arange(0, 180, 3))
OFFSETS = 4  # places tried for the first lane
MOST_CELLS = 20_000  # of a region, that are used to choose its lanes' angle


def strokes(floor: Bools2, width: float) -> list[Floats2]:
    """Lines of cell centres, along the edges of `floor` and across it."""
    lines = _edges(floor, width)
    inner = clearance_of(floor) > width / 2 + 1
    labels, _ = ndimage.label(inner, np.ones((3, 3)))
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        cells = np.argwhere(labels[box] == label) + np.array([box[0].start, box[1].start])
        lines += _lanes(cells[:, ::-1] + 0.5, width)
    return lines


def _edges(floor: Bools2, width: float) -> list[Floats2]:
    pieces = []
    for contour in cv2.findContours(floor.view(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        cells = _without_diagonals(floor, np.vstack([contour[:, 0], contour[:1, 0]]))
        ring: Floats2 = cells.astype(float) + 0.5
        count = max(1, round(distances_along(ring)[-1] / (PIECE * width)))
        cuts = np.linspace(0, len(ring) - 1, count + 1).astype(int)
        pieces += [ring[cuts[i] : cuts[i + 1] + 1] for i in range(count)]
    return pieces


def _without_diagonals(floor: Bools2, cells: Ints2) -> Ints2:
    """A diagonal step would graze the cell that the contour goes round."""
    one = np.column_stack([cells[:-1, 0], cells[1:, 1]])
    other = np.column_stack([cells[1:, 0], cells[:-1, 1]])
    between = np.where(floor[one[:, 1], one[:, 0], None], one, other)
    return np.vstack([np.hstack([cells[:-1], between]).reshape(-1, 2), cells[-1:]])


def _lanes(cells: Floats2, width: float) -> list[Floats2]:
    """Parallel lanes over a region's cells, at the angle and offset that need least driving."""
    stride = math.ceil(len(cells) / MOST_CELLS)
    some, gap = cells[::stride], max(width, 1.5 * stride)
    box_angle = math.radians(cv2.minAreaRect(cells.astype(np.float32))[2])
    angles = [box_angle, box_angle + math.pi / 2, *ANGLES[:: 1 if len(cells) > width**2 else 15]]

    def driving(angle: float, offset: float) -> float:
        lanes = _runs(some, width, angle, offset, gap)
        return float(np.hypot(*(lanes[:, 1] - lanes[:, 0]).T).sum() + TURN * width * len(lanes))

    angle = min(angles, key=lambda angle: driving(angle, 0.0))
    offset = min((i / OFFSETS for i in range(OFFSETS)), key=lambda offset: driving(angle, offset))
    return list(_runs(cells, width, angle, offset, width))


def _runs(cells: Floats2, width: float, angle: float, offset: float, gap: float) -> Floats2:
    """The two ends of each lane. A lane breaks where it has no cell to sweep for `gap`."""
    axes = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    along, across = axes @ cells.T
    side, back = across.min() - offset * width - 0.1, along.min()
    apart = np.ptp(along) + 2 * gap  # lays the lanes end to end, so that one sort orders them
    places = np.sort((across - side) // width * apart + along - back + gap / 2)
    breaks = np.flatnonzero(np.diff(places) > gap)
    lane, at = np.divmod(
        np.column_stack([places[np.r_[0, breaks + 1]], places[np.r_[breaks, -1]]]), apart
    )
    return np.asarray(np.stack([at + back - gap / 2, side + (lane + 0.5) * width], axis=2) @ axes)
