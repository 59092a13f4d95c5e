"""What the leaves that handle things share. Things are placed in `odom`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gofer_core.arm import Arm, Gripper, Jaws
from gofer_core.errors import BadInput
from gofer_core.models.fitted import frame_of
from gofer_core.pose import Array, Pose
from gofer_core.rigid import apply
from gofer_core.settings import checked
from gofer_core.sight import Appearance
from gofer_executive.leaves.base import Leaf
from gofer_msgs.msg import Thing
from gofer_ros import frames, spatial


def parse_appearance(text: str) -> Appearance:
    """A colour, or `name=value;name=value`."""
    if "=" not in text:
        return checked(Appearance, {"colour": text.strip() or None}, "the appearance")
    pairs = [pair.split("=", 1) for pair in text.split(";")]
    given: dict[str, Any] = {name.strip(): value.strip() for name, value in pairs}
    for name in given.keys() & {"marker", "width", "smaller_than", "larger_than"}:
        given[name] = (int if name == "marker" else float)(given[name])
    return checked(Appearance, given, "the appearance")


@dataclass(frozen=True, eq=False)
class Seen:
    """A thing, a table or a spot, with the points of all that was in view."""

    looks: Appearance
    thing: Thing
    points: Any

    @property
    def is_thing(self) -> bool:
        """And not a mere spot."""
        return bool(self.thing.marked or len(self.thing.outline))

    @property
    def pose(self) -> Array:
        return spatial.rigid_of(self.thing.pose)

    @property
    def size(self) -> Array:
        return spatial.vector_of(self.thing.size)

    @property
    def top(self) -> Array:
        return apply(self.pose, (0, 0, self.size[2] / 2))

    @property
    def outline(self) -> Array:
        if not len(self.thing.outline):
            raise BadInput("its shape is not known; the camera has to see all of it, with depth")
        return np.reshape(self.thing.outline, (-1, 2))


class Handler(Leaf):
    @property
    def arm(self) -> Arm:
        if not (arm := self.context.node.robot.arm):
            raise BadInput("the robot file has no arm")
        return arm

    @property
    def gripper(self) -> tuple[Gripper, Jaws]:
        if not ((gripper := self.arm.gripper) and gripper.jaws):
            raise BadInput("the robot file has no arm.gripper.jaws")
        return gripper, gripper.jaws

    @property
    def tool(self) -> str:
        return frame_of(self.arm.tip)

    @property
    def has_eye_in_hand(self) -> bool:
        camera = self.context.node.robot.camera
        return bool(camera and camera.mount.link)

    def lookup(self, target: str, source: str) -> Array:
        return spatial.lookup(self.context.transforms, target, source)

    def shoulder(self) -> Array:
        """The x and y of the arm's mount."""
        return (self.context.pose(frames.ODOM) @ Pose(self.arm.mount.x, self.arm.mount.y)).position

    def bearing_of(self, point: Array) -> float:
        x, y = point[:2] - self.shoulder()
        return math.atan2(y, x)
