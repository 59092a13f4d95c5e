"""The transform tree on `tf` and `tf_static`, as far as a robot on a floor needs it.

It holds the newest transform of each frame. Data that needs its pose of an earlier instant carries
that pose along, as a Sweep does.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from geometry_msgs.msg import PoseStamped, Quaternion, TransformStamped
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.robot import Placement
from gofer_core.scan import Mount, Sweep
from gofer_ros import convert, qos
from gofer_ros.frames import MAP, ODOM
from gofer_ros.node import Node

# tf2 refuses to look past the newest transform, so `map -> odom` is stamped ahead, as AMCL does.
CORRECTION_LASTS = 0.2  # seconds


class NoTransform(BadInput):
    """Two frames are not connected, or not freshly enough."""


@dataclass(frozen=True, slots=True)
class _Link:
    parent: str
    mount: Mount
    time: float  # infinite for a static transform


class Transforms:
    def __init__(self, node: Node, moving: bool = True) -> None:
        """Listen to fixed transforms, and to moving ones too unless told otherwise."""
        self._node = node
        self._links: dict[str, _Link] = {}
        node.subscribe(TFMessage, "tf_static", qos.ALL_LATCHED, lambda tf: self._hear(tf, True))
        if moving:
            node.subscribe(TFMessage, "tf", qos.RELIABLE, lambda tf: self._hear(tf, False))

    def pose(self, target: str, source: str, max_age: float = math.inf) -> Pose:
        """The newest `target_from_source`."""
        return self.mount(target, source, max_age).base_from_sensor

    def mount(self, target: str, source: str, max_age: float = math.inf) -> Mount:
        """`target_from_source`, and whether one is upside down in the other."""
        up, down = self._ancestry(target), self._ancestry(source)
        if up[-1] != down[-1]:
            raise NoTransform(
                f"no transform from {target!r} to {source!r}; publish one, or correct the frame"
            )
        while up and down and up[-1] == down[-1]:
            del up[-1], down[-1]
        mount = Mount()
        for frame in up:
            mount @= self._fresh(frame, max_age).inverse()
        for frame in reversed(down):
            mount @= self._fresh(frame, max_age)
        return mount

    def in_map(self, message: PoseStamped) -> Pose:
        """A pose given in any known frame. No frame at all means the map."""
        return self.pose(MAP, message.header.frame_id or MAP) @ convert.pose_of(message.pose)

    def _ancestry(self, frame: str) -> list[str]:
        frames = [frame.lstrip("/")]
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames

    def _fresh(self, frame: str, max_age: float) -> Mount:
        link = self._links[frame]
        if link.time < self._node.now - max_age:
            raise NoTransform(f"the transform from {link.parent!r} to {frame!r} has stopped coming")
        return link.mount

    def _hear(self, message: TFMessage, static: bool) -> None:
        for each in message.transforms:
            shift, q = each.transform.translation, each.transform.rotation
            pose = Pose(shift.x, shift.y, convert.yaw_of(q))
            if not pose.is_finite():
                raise BadInput(f"the transform to {each.child_frame_id!r} is not finite")
            mount = Mount(pose, upside_down=q.x * q.x + q.y * q.y > q.z * q.z + q.w * q.w)
            time = math.inf if static else convert.seconds(each.header.stamp)
            parent = each.header.frame_id.lstrip("/")
            self._links[each.child_frame_id.lstrip("/")] = _Link(parent, mount, time)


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


def map_from_odom(sweep: Sweep, map_from_base: Pose) -> TFMessage:
    """The correction that puts `sweep` at `map_from_base`."""
    correction = map_from_base @ sweep.odom_from_base.inverse()
    return moving_transform(sweep.time + CORRECTION_LASTS, MAP, ODOM, correction)
