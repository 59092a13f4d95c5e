"""Following a target and the hand's own beads from frame to frame, in the camera's frame."""

import math

import cv2
import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from gofer_core.fiducials import CORNERS
from gofer_core.pose import Array
from gofer_core.rigid import apply, rigid, z_along
from gofer_core.sight import Appearance, Beads
from gofer_perception import colours, markers
from gofer_perception.fitting import aligning, principal_axes
from gofer_perception.flat_pose import locate, with_depth
from gofer_perception.lens import Depth, Frame

ASTRAY = 0.07  # metres from where it is expected, within which something is looked for
TOP = 0.005  # metres below its highest that count as a thing's top
SPAN = 120  # points across the window that are looked at, about
MISFIT = 0.002  # metres by which beads may be off their pattern
SAG = 0.935  # radii from the mean of a ball's middle half to its centre


def find_target(
    frame: Frame, target: Appearance, near: Array, up: Array, hand: Array
) -> Array | None:
    """Its marker's middle, or else its top's. `hand` is a point; what is above that is ignored."""
    if near[2] <= 0:
        return None
    radius = (ASTRAY + (target.width or 0)) * frame.lens.focal[0] / near[2]
    middle = frame.lens.project(near)
    low, high = (
        np.clip(middle + side * radius, 0, frame.lens.size).astype(int) for side in (-1, 1)
    )
    if (high - low).min() < 8:
        return None
    if target.marker is not None:
        found = _marker(frame, target, low, high)
    else:
        found = _top(frame, target, low, high, near, up, hand)
    return found if found is not None and math.dist(found, near) < ASTRAY else None


def hand_correction(frame: Frame, beads: Beads, expected: Array) -> Array | None:
    """The transform from where the beads should be to where they are, if all of them are seen."""
    if frame.depth is None:
        return None
    blobs = colours.blobs(colours.numbered(frame.colours), beads.colour)
    balls = [_ball(frame, frame.depth, blob, beads.radius) for blob in blobs[: 3 * len(expected)]]
    seen = np.reshape([each for each in balls if each is not None], (-1, 3))
    seen = seen[cdist(seen, expected).min(axis=1, initial=math.inf) < ASTRAY]
    if len(seen) != len(expected):
        return None
    shift = seen.mean(axis=0) - expected.mean(axis=0)
    seen = seen[linear_sum_assignment(cdist(expected + shift, seen, "sqeuclidean"))[1]]
    shows_a_turn = len(seen) > 2 and principal_axes(expected)[0][1] > 2 * beads.radius
    found = aligning(expected, seen) if shows_a_turn else rigid(shift)
    allowed = MISFIT if shows_a_turn else 3 * MISFIT
    return found if np.abs(apply(found, expected) - seen).max() < allowed else None


def _ball(frame: Frame, depth: Depth, blob: colours.Blob, radius: float) -> Array | None:
    reach = max(1, round(0.45 * math.sqrt(blob.area / math.pi)))
    x, y = np.rint(blob.middle).astype(int)
    middle = depth[max(0, y - reach) : y + reach + 1, max(0, x - reach) : x + reach + 1]
    if not middle.any():
        return None
    front = frame.lens.lift(blob.middle, middle[middle > 0].mean())
    return np.asarray(front * (1 + SAG * radius / np.linalg.norm(front)))


def _marker(frame: Frame, target: Appearance, low: Array, high: Array) -> Array | None:
    assert target.width
    window, square = frame.colours[low[1] : high[1], low[0] : high[0]], target.width * CORNERS
    for number, corners in markers.detect(window, target.family):
        if number == target.marker and (mark := locate(frame.lens, square, corners + low, square)):
            mark = mark if frame.depth is None else with_depth(mark, frame.lens, frame.depth)
            return mark.pose[:3, 3]
    return None


def _top(
    frame: Frame, target: Appearance, low: Array, high: Array, near: Array, up: Array, hand: Array
) -> Array | None:
    if frame.depth is None:
        return None
    stride = max(1, round((high - low).max() / SPAN))
    window = np.s_[low[1] : high[1] : stride, low[0] : high[0] : stride]
    (rows, columns), depth, lens = np.ogrid[window], frame.depth[window], frame.lens
    rise = up[:2] / lens.focal  # a pixel, at a depth of 1
    heights = depth * (columns * rise[0] + rows * rise[1] + (up[2] - rise @ lens.matrix[:2, 2]))
    fits = (depth > 0) & (np.abs(heights - near @ up) < ASTRAY / 2)
    if target.colour:
        numbers = colours.numbered(np.ascontiguousarray(frame.colours[window]))
        fits &= numbers == colours.NAMES.index(target.colour)
    else:
        fits &= (heights > near @ up - 2 * TOP) & (heights < hand @ up)
    count, parts, sizes, _ = cv2.connectedComponentsWithStats(fits.view(np.uint8))
    tops = []
    for part in (
        parts == number for number in range(1, count) if sizes[number, -1] >= colours.SPECK
    ):
        if not (part[[0, -1]].any() or part[:, [0, -1]].any()):
            pixels = low + stride * np.argwhere(part)[:, ::-1]
            tops.append(_middle_of_top(lens.lift(pixels, depth[part]), up))
    return min(tops, key=lambda top: math.dist(top, near), default=None)


def _middle_of_top(points: Array, up: Array) -> Array:
    """That of the rectangle around it, which neither perspective nor its sides can shift."""
    heights = points @ up
    top = points[heights > np.percentile(heights, 90) - TOP]
    axes = z_along(up)[:3, :3]
    flat = (top - top[0]) @ axes
    middle = cv2.minAreaRect(flat[:, :2].astype(np.float32))[0]
    return np.asarray(top[0] + axes @ (*middle, np.median(flat[:, 2])))
