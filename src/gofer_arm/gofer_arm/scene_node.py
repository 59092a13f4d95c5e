"""The arm's scene on the graph: `arm/set_box`, and point clouds on `arm/points`."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import PointCloud2

from gofer_arm.collision.checker import Checker
from gofer_arm.collision.scene import Box
from gofer_arm.pilot import Pilot
from gofer_arm.rig import Rig
from gofer_arm.surroundings import Surroundings
from gofer_core.errors import BadInput
from gofer_core.pose import Array
from gofer_core.rigid import apply, inverse
from gofer_msgs.srv import SetBox
from gofer_ros import arm_topics, convert, frames, spatial
from gofer_ros.node import Node
from gofer_ros.tf import Transforms

CLOUD_INTERVAL = 0.4  # seconds; of those in between, only the last is read


class LiveScene:
    def __init__(self, node: Node, rig: Rig, pilot: Pilot) -> None:
        self._node, self._rig, self._pilot, self._transforms = node, rig, pilot, Transforms(node)
        self.surroundings = Surroundings(rig)
        self._made: tuple[Surroundings, dict[str, Array], Checker]
        self._made = self.surroundings, {}, rig.checker
        self._next_cloud, self._unfinished = -math.inf, 0
        self._cloud: PointCloud2 | None = None
        self.clouds_heard = self.clouds_read = 0  # those that were skipped count as read
        node.serve(SetBox, arm_topics.SET_BOX, self._set_box)
        node.subscribe_to_large(PointCloud2, arm_topics.POINTS, self._hear_cloud)

    @property
    def is_ready(self) -> bool:
        """Until then `checker` would keep the caller waiting."""
        return not self._unfinished

    def step(self) -> None:
        """Begin on the newest cloud, if it is time."""
        if self._cloud and self._node.steady >= self._next_cloud:
            message, self._cloud = self._cloud, None
            try:
                self._read_cloud(message)
            except BadInput as error:
                self._node.complain(arm_topics.POINTS, str(error))
                self.clouds_read = self.clouds_heard

    def arm_from(self, frame: str) -> Array:
        """No frame means the base's."""
        base_from_frame = spatial.lookup(self._transforms, frames.BASE, frame or frames.BASE)
        return inverse(self._rig.floor_from_arm) @ base_from_frame

    def in_arm(self, message: PoseStamped) -> Array:
        return self.arm_from(message.header.frame_id) @ spatial.rigid_of(message.pose)

    def anchors(self) -> dict[str, Array]:
        return {frame: self.arm_from(frame) for frame in self.surroundings.frames}

    def checker(self) -> Checker:
        """The same one, for as long as nothing has changed."""
        surroundings, anchors = self.surroundings, self.anchors()
        if self._made[0] is not surroundings or surroundings.has_shifted(self._made[1], anchors):
            self._made = surroundings, anchors, surroundings.checker(anchors)
        return self._made[2]

    def joints(self) -> Array:
        if self._pilot.measured is None:
            raise BadInput("the arm's joints have not been heard from")
        return self._pilot.measured

    def _set_box(self, request: SetBox.Request) -> SetBox.Response:
        try:
            self.surroundings = self._with(request)
        except BadInput as error:
            return SetBox.Response(refusal=str(error))
        if request.held:
            self._unfinished += 1
            self._node.in_background(lambda: self.surroundings.body, self._finished)
        return SetBox.Response()

    def _finished(self, _: object) -> None:
        self._unfinished -= 1

    def _with(self, request: SetBox.Request) -> Surroundings:
        name, size = request.name, (request.size.x, request.size.y, request.size.z)
        if not name:
            raise BadInput("a box needs a name")
        if not any(size):
            return self.surroundings.without(name)
        in_arm = Box(size, self.in_arm(request.pose))
        if request.held:
            tip_from_arm = inverse(self._rig.chain.pose(self.joints()))
            return self.surroundings.holding(name, in_arm.seen_from(tip_from_arm))
        frame = request.pose.header.frame_id or frames.BASE
        return self.surroundings.with_box(
            name, frame, Box(size, spatial.rigid_of(request.pose.pose))
        )

    def _hear_cloud(self, message: PointCloud2) -> None:
        self._node.check_stamp(convert.seconds(message.header.stamp) or self._node.now)
        self._cloud, self.clouds_heard = message, self.clouds_heard + 1
        self.step()

    def _read_cloud(self, message: PointCloud2) -> None:
        number = self.clouds_heard
        before, joints = self.surroundings, self.joints()
        arm_from_cloud = self.arm_from(message.header.frame_id)
        anchors = {**self.anchors(), frames.ODOM: self.arm_from(frames.ODOM)}

        def work() -> Callable[[], None]:
            try:
                points = apply(arm_from_cloud, spatial.points_of(message))
                points = before.strangers(points, joints, anchors)
            except BadInput as error:
                return partial(self._node.complain, arm_topics.POINTS, str(error))
            after = replace(before, points=apply(inverse(anchors[frames.ODOM]), points))
            return partial(keep, after, after.checker(anchors))

        def keep(after: Surroundings, checker: Checker) -> None:
            if self.surroundings is before:
                self.surroundings, self._made = after, (after, anchors, checker)
            else:
                self.surroundings = replace(self.surroundings, points=after.points)

        def done(conclude: Callable[[], None]) -> None:
            self._next_cloud, self.clouds_read = self._node.steady + CLOUD_INTERVAL, number
            conclude()

        self._next_cloud = math.inf
        self._node.in_background(work, done)
