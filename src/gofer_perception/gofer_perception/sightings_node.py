"""Pictures in, `sightings` of wall markers out."""

import numpy as np
from nav_msgs.msg import Odometry

from gofer_core.pose import Pose, wrap
from gofer_core.pose_history import PoseHistory
from gofer_core.sight import LINK_FROM_OPTICAL, Camera, WallMarkers
from gofer_msgs import msg
from gofer_perception.feed_node import Shot
from gofer_perception.wall_markers import sight
from gofer_ros import convert, qos, sightings
from gofer_ros.node import Node

HISTORY = 1.5  # seconds of odometry; longer than any picture takes to arrive
LOOK_AHEAD = 0.2  # seconds by which a picture may be newer than the newest odometry
PERIOD = 0.09  # seconds; more pictures of one place say little more
GLANCE = 0.1  # seconds over which the turn rate is taken


class MarkerWatch:
    def __init__(self, node: Node, camera: Camera, markers: WallMarkers) -> None:
        self._node, self._markers, self._time = node, markers, 0.0
        self._base_from_optical = camera.mount.carrier_from_link @ LINK_FROM_OPTICAL
        self._history = PoseHistory(HISTORY)
        self._publish = node.publisher(msg.Sightings, sightings.TOPIC)
        node.subscribe(Odometry, "odom", qos.SENSOR, self._hear_odometry)

    def hear(self, shot: Shot) -> None:
        self._node.check_stamp(time := shot.time)
        if not self._history or abs(time - self._time) < PERIOD:
            return
        oldest, newest = self._history.span
        if oldest <= time <= newest + LOOK_AHEAD:
            self._time = time
            before, (x, y, yaw) = self._history.at(np.array([time - GLANCE, time])).tolist()
            frame = Shot(shot.colour, shot.lens).frame()  # it needs no depth
            base_from_frame = self._base_from_optical @ shot.optical_from_frame
            pose, turn_rate = Pose(x, y, wrap(yaw)), (yaw - before[2]) / GLANCE
            seen = sight(frame, self._markers, base_from_frame, time, pose, turn_rate)
            self._publish(sightings.sightings_message(seen))

    def _hear_odometry(self, message: Odometry) -> None:
        self._history.add(convert.seconds(message.header.stamp), convert.pose_of(message.pose.pose))
