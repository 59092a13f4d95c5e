"""The markers in a picture, as landmarks on the floor plan."""

from collections import Counter

import numpy as np

from gofer_core.fiducials import CORNERS
from gofer_core.pose import Array, Pose
from gofer_core.sight import WallMarkers
from gofer_core.sightings import Sightings
from gofer_perception.flat_pose import locate
from gofer_perception.lens import Frame
from gofer_perception.markers import detect

# What no fit of four corners shows.
SCALE_ERROR = 0.02  # share of the distance: the print's size, the focal length and blurred edges
AIM_ERROR = 0.01  # radians: the camera's mount
STAMP_ERROR = 0.01  # seconds: when the picture was really taken
LEAST_WIDTH = 12.0  # pixels; the corners of a narrower marker run into one another


def sight(
    frame: Frame,
    markers: WallMarkers,
    base_from_optical: Array,
    time: float,
    odom_from_base: Pose,
    turn_rate: float = 0.0,
) -> Sightings:
    """A number that shows twice, as in a mirror, is left out."""
    found, corners = detect(frame.colours, markers.family), markers.width * CORNERS
    counts = Counter(number for number, _ in found)
    numbers, points, covariances = [], [], []
    for number, pixels in found:
        sides = np.hypot(*(pixels - np.roll(pixels, 1, axis=0)).T)
        if counts[number] > 1 or sides.min() < LEAST_WIDTH:
            continue
        if mark := locate(frame.lens, corners, pixels, corners):
            mark = mark.seen_from(base_from_optical)
            x, y = mark.pose[:2, 3] - base_from_optical[:2, 3]
            along = SCALE_ERROR * np.array([x, y])
            across = np.hypot(AIM_ERROR, STAMP_ERROR * turn_rate) * np.array([-y, x])
            numbers.append(number)
            points.append(mark.pose[:2, 3])
            covariances.append(
                mark.covariance[:2, :2] + np.outer(along, along) + np.outer(across, across)
            )
    shaped = np.reshape(points, (-1, 2)), np.reshape(covariances, (-1, 2, 2))
    return Sightings(time, odom_from_base, tuple(numbers), *shaped)
