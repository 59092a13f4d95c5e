"""The topic on which perception tells the wall markers that it sees."""

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.sightings import Sightings
from gofer_msgs import msg
from gofer_ros import convert, frames

TOPIC = "sightings"


def sightings_message(sightings: Sightings) -> msg.Sightings:
    return msg.Sightings(
        header=convert.header(sightings.time, frames.BASE),
        odom_from_base=sightings.odom_from_base.as_array(),
        numbers=list(sightings.numbers),
        points=sightings.points.ravel().tolist(),
        covariances=sightings.covariances.reshape(-1, 4)[:, [0, 1, 3]].ravel().tolist(),
    )


def sightings_of(message: msg.Sightings) -> Sightings:
    count = len(message.numbers)
    points, covariances = np.array(message.points), np.array(message.covariances)
    if (len(points), len(covariances)) != (2 * count, 3 * count):
        raise BadInput("a sighting needs two numbers in `points` and three in `covariances`")
    if not np.isfinite([*points, *covariances, *message.odom_from_base]).all():
        raise BadInput("a sighting is not finite; check what publishes it")
    return Sightings(
        convert.seconds(message.header.stamp),
        Pose.of(message.odom_from_base),
        tuple(message.numbers),
        points.reshape(-1, 2),
        covariances.reshape(-1, 3)[:, [0, 1, 1, 2]].reshape(-1, 2, 2),
    )
