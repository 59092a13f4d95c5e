"""The controller's eye for docks: it serves the goals of `enter_dock`, and publishes `docks`."""

from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseArray

from gofer_control.docking import Docking, DockNotFound
from gofer_control.step import State, Step
from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.pose import STILL, Pose
from gofer_core.scan import Sweep
from gofer_matching.docks import DockTracker
from gofer_msgs.action import EnterDock
from gofer_ros import convert, frames
from gofer_ros.action_server import Goal
from gofer_ros.node import Node
from gofer_ros.tf import Transforms

MAX_AGE = 1.0  # seconds, of the transform between the map and the odometry


class DockWatch:
    """Looks for docks only while one is being entered, or while someone listens."""

    def __init__(self, node: Node, transforms: Transforms) -> None:
        self._node, self._transforms = node, transforms
        self._tracker = DockTracker(node.robot.vee())
        self._goal: Goal | None = None
        self._publish = node.publisher(PoseArray, "docks")

    def see(self, sweep: Sweep) -> None:
        watched = self._node.is_watched("docks")
        if watched or (self._goal and self._goal.active):
            self._tracker.see(sweep)
        if watched:
            self._tell(sweep.time)

    def motion(self, goal: Goal) -> Callable[..., Step]:
        """What serves `goal`, a step at a time, in the odometry frame."""
        if not self._node.robot.lidar.fitted:
            raise BadInput("a dock is found by its shape, which needs a lidar")
        expected, stated = None, goal.request.expected
        if frame := stated.header.frame_id:
            odom_from_frame = self._transforms.pose(frames.ODOM, frame, MAX_AGE)
            expected = odom_from_frame @ convert.pose_of(stated.pose)
        self._goal = goal
        docking = Docking(self._node.robot, lambda: self._tracker.docks(self._node.now), expected)

        def step(time: float, pose: Pose, *situation: Any) -> Step:
            try:
                return docking.step(time, pose, *situation)
            except DockNotFound as error:
                goal.abort(EnterDock.Result.NOT_FOUND, str(error))
                return Step(STILL, State.NO_PROGRESS, 0.0, pose)

        return step

    def _tell(self, time: float) -> None:
        try:
            map_from_odom = self._transforms.pose(frames.MAP, frames.ODOM, MAX_AGE)
        except NoTransform:
            return
        poses = [convert.pose_message(map_from_odom @ dock) for dock in self._tracker.docks(time)]
        self._publish(PoseArray(header=convert.header(time, frames.MAP), poses=poses))
