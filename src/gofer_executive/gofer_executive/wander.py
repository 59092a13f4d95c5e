"""Where a robot that does not know where it is can safely go to see something new."""

import math

import numpy as np

from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep

HEADINGS = np.linspace(-math.pi, math.pi, 72, endpoint=False)
BERTH = 0.12  # metres kept from every return
LEGS = (0.3, 2.0)  # metres: the shortest that is worth driving, and the longest
_SEEN = 0.05  # radians; a heading is known only if some beam went this near to it
_TURN_PRICE = 0.15  # metres of new ground that a radian of turning costs


def next_stop(sweep: Sweep, radius: float, visited: Array) -> Pose | None:
    """The end of a straight leg through space that `sweep` shows free, in the odometry's frame.

    `visited` are the (N, 2) places there of earlier stops, which it keeps away from.
    """
    directions = np.column_stack([np.cos(HEADINGS), np.sin(HEADINGS)])
    along, aside = directions @ sweep.hits.T, (directions[:, ::-1] * (-1, 1)) @ sweep.hits.T
    depth = np.sqrt(np.maximum((radius + BERTH) ** 2 - aside**2, 0))
    room = np.where((depth > 0) & (along > 0), along - depth, math.inf).min(
        axis=1, initial=math.inf
    )
    beams = np.vstack([sweep.hits, sweep.misses])
    gaps = np.abs(wrap(HEADINGS[:, None] - np.arctan2(beams[:, 1], beams[:, 0])))
    usable = (room > LEGS[0]) & (gaps.min(axis=1, initial=math.pi) < _SEEN)
    if not usable.any():
        return None
    lengths = np.clip(room, 0, LEGS[1])
    ends = sweep.odom_from_base.apply(directions * lengths[:, None])
    known = np.vstack([visited, sweep.odom_from_base.position])
    novelty = np.linalg.norm(ends[:, None] - known, axis=-1).min(axis=1)
    promise = novelty + 0.1 * np.minimum(room, 8.0) - _TURN_PRICE * np.abs(HEADINGS)
    best = int(np.where(usable, promise, -math.inf).argmax())
    return Pose.of([*ends[best], wrap(sweep.odom_from_base.yaw + float(HEADINGS[best]))])
