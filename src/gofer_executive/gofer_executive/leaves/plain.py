"""The leaves of a behaviour tree: each asks one of the other nodes to do something."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped
from nav2_msgs import action
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Path
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_executive.wander import next_stop
from gofer_ros import convert, frames
from gofer_ros.action_client import Call
from gofer_ros.node import Node

SERVER_PATIENCE = 5.0  # seconds for a server to appear, or a service to answer
PLANNING_PATIENCE = 30.0  # seconds
MOVE_ALLOWANCE = 10.0  # seconds for a spin or a reversal


class Peers:
    """The servers that leaves call."""

    def __init__(self, node: Node) -> None:
        self.node = node
        self.actions = {
            name: node.action_client(kind, name)
            for name, kind in {
                "compute_path_to_pose": action.ComputePathToPose,
                "follow_path": action.FollowPath,
                "spin": action.Spin,
                "backup": action.BackUp,
            }.items()
        }
        self.clear_costmap = node.service_client(
            ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap"
        )


@dataclass
class Errand:
    """What the leaves of one tree share."""

    goal: PoseStamped
    keep_heading: bool = True
    path: Path | None = None
    error_code: int = 0
    error: str = ""


class Leaf(Behaviour):
    def __init__(self, peers: Peers) -> None:
        super().__init__(type(self).__name__)
        self.peers = peers
        self._began = 0.0

    def initialise(self) -> None:
        self._began = self.peers.node.steady

    @property
    def elapsed(self) -> float:
        return abs(self.peers.node.steady - self._began)


class ActionLeaf(Leaf):
    """Runs as long as its goal does. Halting it cancels the goal."""

    server: str
    call: Call | None = None

    @abstractmethod
    def goal(self) -> Any: ...

    def succeeded(self, result: Any) -> None:
        """Keep what is of use in the result."""

    def failed(self, code: int, why: str) -> None:
        self.peers.node.get_logger().info(f"{self.name}: {why}")

    def update(self) -> Status:
        client, call = self.peers.actions[self.server], self.call
        if call and call.done:
            if call.succeeded:
                self.succeeded(call.result)
                return Status.SUCCESS
            self.failed(getattr(call.result, "error_code", 0), call.reason)
            return Status.FAILURE
        if not client.server_is_ready():
            if call or self.elapsed > SERVER_PATIENCE:
                self.failed(0, f"nothing serves `{self.server}`; is its node running?")
                return Status.FAILURE
        elif call is None:
            self.call = Call(self.peers.node, client, self.goal())
        return Status.RUNNING

    def terminate(self, new_status: Status) -> None:
        if self.call:
            self.call.cancel()
        self.call = None


class ErrandLeaf(ActionLeaf):
    def __init__(self, peers: Peers, errand: Errand) -> None:
        super().__init__(peers)
        self.errand = errand

    def failed(self, code: int, why: str) -> None:
        super().failed(code, why)
        self.errand.error_code, self.errand.error = code, why


class ComputePath(ErrandLeaf):
    server = "compute_path_to_pose"

    def goal(self) -> Any:
        return action.ComputePathToPose.Goal(goal=self.errand.goal)

    def succeeded(self, result: Any) -> None:
        self.errand.path = result.path

    def update(self) -> Status:
        status = super().update()
        if status is Status.RUNNING and self.elapsed > PLANNING_PATIENCE:
            self.failed(action.ComputePathToPose.Result.TIMEOUT, "the planner does not answer")
            return Status.FAILURE
        return status


class FollowPath(ErrandLeaf):
    """Follows the errand's path, and each newer one."""

    server = "follow_path"
    _sent: Path | None = None

    def goal(self) -> Any:
        self._sent = self.errand.path
        checker = "" if self.errand.keep_heading else convert.ANY_HEADING
        return action.FollowPath.Goal(path=self._sent, goal_checker_id=checker)

    def update(self) -> Status:
        if self.call and not self.call.done and self._sent is not self.errand.path:
            self.call = None  # the next goal replaces it, with no stop between
        return super().update()


class Spin(ActionLeaf):
    server = "spin"

    def __init__(self, peers: Peers, angle: float) -> None:
        super().__init__(peers)
        self._angle = angle

    def goal(self) -> Any:
        allowance = convert.duration(MOVE_ALLOWANCE)
        return action.Spin.Goal(target_yaw=self._angle, time_allowance=allowance)


class BackUp(ActionLeaf):
    server = "backup"

    def __init__(self, peers: Peers, distance: float, speed: float) -> None:
        super().__init__(peers)
        self._distance, self._speed = distance, speed

    def goal(self) -> Any:
        target, allowance = Point(x=self._distance), convert.duration(MOVE_ALLOWANCE)
        return action.BackUp.Goal(target=target, speed=self._speed, time_allowance=allowance)


class Wander(ActionLeaf):
    """One straight leg towards new ground, by lidar and odometry alone."""

    server = "follow_path"

    def __init__(self, peers: Peers, latest_sweep: Callable[[], Sweep | None]) -> None:
        super().__init__(peers)
        self._latest_sweep = latest_sweep
        self._radius = peers.node.robot.body.footprint().outer_radius
        self._visited: list[Pose] = []
        self._leg: list[Pose] = []

    def initialise(self) -> None:
        super().initialise()
        self._leg = []
        if sweep := self._latest_sweep():
            visited = np.reshape([pose.position for pose in self._visited], (-1, 2))
            self._visited.append(sweep.odom_from_base)
            if stop := next_stop(sweep, self._radius, visited):
                self._leg = [sweep.odom_from_base, stop]

    def goal(self) -> Any:
        poses = np.array([tuple(pose) for pose in self._leg])
        path = convert.path_message(poses, self.peers.node.now, frames.ODOM)
        return action.FollowPath.Goal(path=path, goal_checker_id=convert.ANY_HEADING)

    def update(self) -> Status:
        return super().update() if self._leg else Status.FAILURE


class Wait(Leaf):
    def __init__(self, peers: Peers, seconds: float) -> None:
        super().__init__(peers)
        self._seconds = seconds

    def update(self) -> Status:
        return Status.SUCCESS if self.elapsed >= self._seconds else Status.RUNNING


class ClearCostmap(Leaf):
    def initialise(self) -> None:
        super().initialise()
        self._answers: list[Any] = []
        client = self.peers.clear_costmap
        if client.service_is_ready():
            self.peers.node.call(client, ClearEntireCostmap.Request(), self._answers.append)

    def update(self) -> Status:
        if self._answers:
            return Status.SUCCESS
        return Status.RUNNING if self.elapsed < SERVER_PATIENCE else Status.FAILURE


class WouldRecoveryHelp(Behaviour):
    """No amount of shuffling about moves a goal out of a wall."""

    def __init__(self, errand: Errand) -> None:
        super().__init__(type(self).__name__)
        self._errand = errand

    def update(self) -> Status:
        codes = action.ComputePathToPose.Result
        hopeless = codes.START_OUTSIDE_MAP, codes.GOAL_OUTSIDE_MAP, codes.GOAL_OCCUPIED
        return Status.FAILURE if self._errand.error_code in hopeless else Status.SUCCESS
