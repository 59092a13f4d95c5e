"""The executive: runs a behaviour tree for each goal on `navigate_to_pose` or `goal_pose`."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import NavigateToPose
from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Selector, Sequence

from gofer_core.errors import BadInput
from gofer_core.polyline import distances_along
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_executive import leaves
from gofer_executive.controls import Every, Pipeline, Recovery, RoundRobin
from gofer_executive.leaves import Errand, Peers
from gofer_msgs.msg import Sweep as SweepMessage
from gofer_ros import convert, frames, qos
from gofer_ros.action_client import Call
from gofer_ros.action_server import Goal, Server
from gofer_ros.doubt import Doubt
from gofer_ros.node import Node
from gofer_ros.process import run
from gofer_ros.tf import NoTransform, Transforms

PERIOD = 0.1  # seconds between ticks
POSE_MAX_AGE = 1.0  # seconds
POSE_PATIENCE = 30.0  # seconds that a goal waits for any pose at all
SEARCH_PATIENCE = 180.0  # seconds of doubt, in all, after which a goal is given up


def navigation_tree(peers: Peers, errand: Errand) -> Recovery:
    """Plan each second and follow the plan. When stuck, try the gentlest remedies first."""
    compute = Recovery("Plan", 1, leaves.ComputePath(peers, errand), leaves.ClearCostmap(peers))
    replan = Every("Replan", 1.0, lambda: peers.node.now, compute)
    drive = Pipeline("Drive", [replan, leaves.FollowPath(peers, errand)])
    remedies = RoundRobin(
        "Remedies",
        [
            leaves.Wait(peers, 1.0),
            leaves.BackUp(peers, 0.2, 0.15),
            leaves.Spin(peers, math.pi / 2),
            leaves.Wait(peers, 5.0),
        ],
    )
    recover = Sequence("Recover", True, [leaves.WouldRecoveryHelp(errand), remedies])
    return Recovery("Navigate", 8, drive, recover)


def search_tree(peers: Peers, latest_sweep: Callable[[], Sweep | None], move: bool) -> Behaviour:
    """Ticked over and over while the pose is in doubt. Standing still is often enough."""
    look = [leaves.Wander(peers, latest_sweep), leaves.Spin(peers, math.pi / 2)]
    steps = [leaves.Wait(peers, 2.0), *[Selector("Look", True, look)] * move]
    return Sequence("Search", True, steps)


@dataclass
class Trip:
    goal: Goal
    errand: Errand
    tree: Recovery
    search: Behaviour
    began: float
    located_at: float
    searched: float = 0.0

    def halt(self) -> None:
        self.tree.stop(Status.INVALID)
        self.search.stop(Status.INVALID)


class ExecutiveNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("executive", **options)
        self._speed = self.robot.limits.speed
        self._peers = Peers(self)
        self._transforms = Transforms(self)
        self._doubt = Doubt(self, self._interrupt)
        self._move_when_lost = self.parameter("move_when_lost", True, "to find out where it is")
        self._trip: Trip | None = None
        self._sweep: SweepMessage | None = None
        self.subscribe(SweepMessage, "sweep", qos.NEWEST, self._hear_sweep)
        Server(self, NavigateToPose, "navigate_to_pose", self._begin, self._halt)
        self._navigate = self.action_client(NavigateToPose, "navigate_to_pose")
        self.subscribe(PoseStamped, "goal_pose", qos.RELIABLE, self._hear_goal)
        self.every(PERIOD, self._tick)

    def stop(self) -> None:
        self._halt()

    def _hear_sweep(self, message: SweepMessage) -> None:
        self._sweep = message

    def _latest_sweep(self) -> Sweep | None:
        with suppress(BadInput):
            return convert.sweep_of(self._sweep) if self._sweep else None
        return None

    def _hear_goal(self, message: PoseStamped) -> None:
        Call(self, self._navigate, NavigateToPose.Goal(pose=message))

    def _begin(self, goal: Goal) -> None:
        self._halt()
        try:
            target = self._transforms.in_map(goal.request.pose)
        except BadInput as error:
            goal.abort(0, f"the goal cannot be used: {error}")
            return
        q = goal.request.pose.pose.orientation
        errand = Errand(convert.stamped(target, self.now), keep_heading=any((q.x, q.y, q.z, q.w)))
        search = search_tree(self._peers, self._latest_sweep, self._move_when_lost)
        self._trip = Trip(
            goal, errand, navigation_tree(self._peers, errand), search, self.now, self.now
        )
        self.get_logger().info(f"going to ({target.x:.2f}, {target.y:.2f})")

    def _interrupt(self) -> None:
        if self._trip:
            self._trip.tree.stop(Status.INVALID)

    def _halt(self) -> None:
        if self._trip:
            self._trip.halt()
        self._trip = None

    def _tick(self) -> None:
        if (trip := self._trip) is None:
            return
        try:
            pose = self._transforms.pose(frames.MAP, frames.BASE, POSE_MAX_AGE)
        except NoTransform as error:
            trip.halt()
            if abs(self.now - trip.located_at) > POSE_PATIENCE:
                self._give_up(trip, 0, f"the robot does not know where it is: {error}")
            return
        trip.located_at = self.now
        if self._doubt:
            self._search(trip)
        else:
            self._navigate_on(trip, pose)

    def _search(self, trip: Trip) -> None:
        trip.search.tick_once()
        trip.searched += PERIOD
        if trip.searched > SEARCH_PATIENCE:
            self._give_up(trip, 0, f"{self._doubt}; check the map, or give a pose on `initialpose`")

    def _navigate_on(self, trip: Trip, pose: Pose) -> None:
        trip.search.stop(Status.INVALID)
        trip.tree.tick_once()
        if trip.tree.status is Status.SUCCESS:
            self.get_logger().info("arrived")
            trip.goal.succeed()
            self._halt()
        elif trip.tree.status is Status.FAILURE:
            self._give_up(trip, trip.errand.error_code, trip.errand.error)
        elif round(self.now / PERIOD) % 3 == 0:
            trip.goal.feedback(self._feedback(trip, pose))

    def _give_up(self, trip: Trip, code: int, why: str) -> None:
        self.get_logger().warning(f"gave up: {why}")
        trip.goal.abort(code, why)
        self._halt()

    def _feedback(self, trip: Trip, pose: Pose) -> NavigateToPose.Feedback:
        ahead = trip.errand.path.poses[1:] if trip.errand.path else []
        places = [each.pose.position for each in (*ahead, trip.errand.goal)]
        points = np.array([(pose.x, pose.y), *((place.x, place.y) for place in places)])
        remaining = float(distances_along(points)[-1])
        return NavigateToPose.Feedback(
            current_pose=convert.stamped(pose, self.now),
            navigation_time=convert.duration(self.now - trip.began),
            estimated_time_remaining=convert.duration(remaining / self._speed),
            number_of_recoveries=trip.tree.recoveries,
            distance_remaining=remaining,
        )


def main() -> None:
    run(ExecutiveNode)
