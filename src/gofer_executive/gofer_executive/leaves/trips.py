"""What the executive puts around a goal's tree: the search for a lost pose, and waypoints."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import MissedWaypoint
from py_trees.common import Status

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.polyline import distances_along
from gofer_core.pose import Pose
from gofer_executive.leaves.base import ActionLeaf, Leaf
from gofer_executive.leaves.context import Context
from gofer_executive.leaves.driving import Spin
from gofer_executive.leaves.poses import points_of
from gofer_executive.leaves.remote import RESTART_PATIENCE
from gofer_executive.paths import nearest_along
from gofer_executive.tree import Blackboard, Run, TreeNode
from gofer_executive.tree.basics import Sleep
from gofer_executive.tree.controls import Fallback, Sequence
from gofer_executive.tree.loader import Blueprint
from gofer_executive.tree.nodes import reset
from gofer_executive.wander import next_stop
from gofer_msgs.msg import Sweep
from gofer_ros import convert, frames
from gofer_ros.doubt import Doubt

POSE_PATIENCE = RESTART_PATIENCE  # seconds that a goal waits for any pose at all
SEARCH_PATIENCE = 180.0  # seconds of doubt, in all, after which a goal is given up


class Wander(ActionLeaf):
    """One straight leg towards new ground, by lidar and odometry alone."""

    action_type, server = FollowPath, "follow_path"
    repeatable = False

    def prepare(self) -> None:
        super().prepare()
        self._sweep = self.context.latest(Sweep, "sweep")
        self._visited: list[Pose] = []

    def run(self) -> Run:
        if not (yield from self.await_first(self._sweep)):
            return self.fail("no scan on `sweep`")
        return (yield from super().run())

    def request(self) -> Any:
        sweep, context = convert.sweep_of(self._sweep.message), self.context
        if context.zones.forbids and not context.doubt:
            pose = context.transforms.pose(frames.MAP, frames.ODOM) @ sweep.odom_from_base
            sweep = replace(sweep, hits=context.zones.fenced(sweep.hits, pose))
        visited = np.reshape([pose.position for pose in self._visited], (-1, 2))
        self._visited.append(sweep.odom_from_base)
        stop = next_stop(sweep, self.context.node.robot.body.footprint().outer_radius, visited)
        if stop is None:
            raise BadInput("there is no room to drive")
        leg = np.array([tuple(sweep.odom_from_base), tuple(stop)])
        path = convert.path_message(leg, self.now, frames.ODOM)
        return FollowPath.Goal(path=path, goal_checker_id=convert.ANY_HEADING)


def search(context: Context, move: bool) -> TreeNode:
    """Run over and over while the pose is in doubt. Standing still is often enough."""
    board = Blackboard(context)
    look = Fallback(board, Wander(board), Spin(board, spin_dist=math.pi / 2), name="Look")
    return Sequence(board, Sleep(board, msec=2000), *[look] * move, name="Search")


class Trip(Leaf):
    """Runs a tree only while the pose is known, and afresh once that is found again."""

    child_counts = (2, 2)

    def __init__(
        self, context: Context, tree: Blueprint, doubt: Doubt, move: bool, **entries: Any
    ) -> None:
        board = Blackboard(context, initial_pose_received=True, **entries)
        super().__init__(board, tree.build(board), search(context, move))
        self._doubt = doubt
        self.pose: Pose | None = None  # while the tree runs

    def run(self) -> Run:
        tree, searching = self.children
        located_at = ticked_at = self.steady
        searched = 0.0
        while True:
            self.pose = None
            try:
                pose, located_at = self.context.pose(), self.steady
            except NoTransform as error:
                reset(tree)
                reset(searching)
                if abs(self.steady - located_at) > self.context.pose_patience:
                    return self.fail(f"the robot does not know where it is: {error}")
            else:
                if self._doubt:
                    reset(tree)
                    searching.tick_once()
                    if (searched := searched + abs(self.steady - ticked_at)) > SEARCH_PATIENCE:
                        mend = "check the map, or give a pose on `initialpose`"
                        return self.fail(f"{self._doubt}; {mend}")
                else:
                    self.pose = pose
                    reset(searching)
                    tree.tick_once()
                    if tree.status is not Status.RUNNING:
                        return tree.status is Status.SUCCESS
            ticked_at = self.steady
            yield

    def failure(self) -> tuple[int, str]:
        record = self.board.record
        return record.cause or (record.code, record.why or f"{self.children[0].name} failed")

    def remaining(self, pose: Pose) -> float:
        """Metres along the tree's `path`, or as the crow flies until there is one."""
        with suppress(AttributeError, IndexError):  # a tree may keep anything under these names
            if (path := self.board.get("path")) and path.poses:
                points = points_of(path.poses)
                along, aside = nearest_along(points, pose.position)
                return max(0.0, float(distances_along(points)[-1]) - along) + aside
            goals = points_of(self.board.get("goals") or [self.board.get("goal")])
            return float(distances_along(np.vstack([pose.position, goals]))[-1])
        return 0.0


class Waypoints(Leaf):
    """A trip to each stop in turn. One that cannot be reached is noted, and passed over."""

    def __init__(
        self,
        context: Context,
        trip_to: Callable[[PoseStamped], Trip],
        stops: list[PoseStamped],
        first: int,
        loops: int,
    ) -> None:
        super().__init__(Blackboard(context))
        self._trip_to, self._stops, self._loops = trip_to, stops, loops
        self.index = first
        self.missed: list[MissedWaypoint] = []

    def run(self) -> Run:
        for loop in range(self._loops + 1):
            for self.index in range(0 if loop else self.index, len(self._stops)):  # noqa: B020
                stop = self._stops[self.index]
                trip = self._trip_to(stop)
                if not (yield from self.do(trip)):
                    code, why = trip.failure()
                    self.context.node.get_logger().warning(f"missed waypoint {self.index}: {why}")
                    self.missed.append(MissedWaypoint(index=self.index, goal=stop, error_code=code))
                yield
        return True


NODES = (Wander,)
