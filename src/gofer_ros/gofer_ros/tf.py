"""The transform tree on `tf` and `tf_static`.

It holds the newest transform of each frame. Data that needs its pose of an earlier instant carries
that pose along, as a Sweep does.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from geometry_msgs.msg import PoseStamped, Quaternion, TransformStamped
from rclpy.context import Context
from tf2_msgs.msg import TFMessage

from gofer_core.frame_tree import FrameTree
from gofer_core.pose import Pose
from gofer_core.robot import Placement
from gofer_core.scan import Mount, Sweep
from gofer_core.sightings import Sightings
from gofer_ros import convert, qos
from gofer_ros.frames import MAP, ODOM
from gofer_ros.node import Node

# tf2 refuses to look past the newest transform, so `map -> odom` is stamped ahead, as AMCL does.
CORRECTION_LASTS = 0.2  # seconds
POSE_MAX_AGE = 1.0  # seconds, of a pose to plan or decide by; steering needs a fresher one

# The nodes of a process share one listener: hearing `tf` is a large part of what a node costs.
_TREES: WeakKeyDictionary[Context, dict[str, tuple[FrameTree, set[str]]]] = WeakKeyDictionary()


class Transforms:
    def __init__(self, node: Node, moving: bool = True) -> None:
        """Listen to fixed transforms, and to moving ones too unless told otherwise."""
        self._node = node
        trees = _TREES.setdefault(node.context, {})
        self._tree, heard = trees.setdefault(node.resolve_topic_name("tf"), (FrameTree(), set()))
        for topic, profile in [("tf_static", qos.ALL_LATCHED), ("tf", qos.RELIABLE)][: 1 + moving]:
            if topic not in heard:
                heard.add(topic)
                node.on_destroy.callback(heard.discard, topic)
                node.subscribe(
                    TFMessage, topic, profile, partial(self._tree.add, static=topic != "tf")
                )

    def pose(self, target: str, source: str, max_age: float = math.inf) -> Pose:
        """The newest `target_from_source`."""
        return self.mount(target, source, max_age).base_from_sensor

    def mount(self, target: str, source: str, max_age: float = math.inf) -> Mount:
        """`target_from_source`, and whether one is upside down in the other."""
        return self._tree.mount(target, source, self._node.now - max_age)

    def steps(self, target: str, source: str, max_age: float = math.inf) -> list[tuple[Any, bool]]:
        """What `spatial.lookup` makes a transform in three dimensions of."""
        return self._tree.steps(target, source, self._node.now - max_age)

    def in_map(self, message: PoseStamped) -> Pose:
        """A pose given in any known frame. No frame at all means the map."""
        return self.pose(MAP, message.header.frame_id or MAP) @ convert.pose_of(message.pose)


def moving_transform(time: float, parent: str, child: str, pose: Pose) -> TFMessage:
    transform = TransformStamped(header=convert.header(time, parent), child_frame_id=child)
    shift = transform.transform.translation
    shift.x, shift.y = float(pose.x), float(pose.y)
    transform.transform.rotation = convert.quaternion(pose.yaw)
    return TFMessage(transforms=[transform])


def fixed_transform(parent: str, child: str, place: Placement) -> TransformStamped:
    transform = TransformStamped(header=convert.header(0, parent), child_frame_id=child)
    shift = transform.transform.translation
    shift.x, shift.y, shift.z = place.x, place.y, place.z
    turn = convert.quaternion(place.yaw)
    rolled = Quaternion(x=turn.w, y=turn.z, z=0.0, w=0.0)
    transform.transform.rotation = rolled if place.upside_down else turn
    return transform


def map_from_odom(sweep: Sweep | Sightings, map_from_base: Pose) -> TFMessage:
    """The correction that puts `sweep` at `map_from_base`."""
    correction = map_from_base @ sweep.odom_from_base.inverse()
    return moving_transform(sweep.time + CORRECTION_LASTS, MAP, ODOM, correction)
