"""The executive: runs a behaviour tree for each goal, one goal at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import FollowWaypoints, NavigateThroughPoses, NavigateToPose
from py_trees.common import Status

from gofer_core.errors import BadInput
from gofer_core.zones import Zones
from gofer_executive.crashes import crash
from gofer_executive.leaves import driving, trips
from gofer_executive.leaves.context import Context
from gofer_executive.leaves.display import TreeDisplay
from gofer_executive.leaves.giving_way import Traffic
from gofer_executive.leaves.poses import has_heading
from gofer_executive.leaves.registry import load_tree
from gofer_executive.leaves.trips import POSE_PATIENCE
from gofer_executive.tree.loader import Blueprint
from gofer_ros import convert, masks, qos
from gofer_ros.action_client import Call
from gofer_ros.action_server import REPLACED, Goal, Server
from gofer_ros.node import Node
from gofer_ros.process import run

PERIOD = 0.1  # seconds between ticks
FEEDBACK_EVERY = 3  # ticks
MAX_COUNT = 2**15 - 1  # that feedback can hold

Root = trips.Trip | trips.Waypoints


@dataclass
class Job:
    goal: Goal
    kind: Any  # its action
    root: Root
    ticks: int = 0


class ExecutiveNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("executive", **options)
        self._speed = self.robot.limits.speed
        self._move_when_lost = self.parameter("move_when_lost", True, "to find out where it is")
        folder = self.parameter("trees", "", "a folder of further trees that go by their names")
        self._shared = Context(self, Path(folder) if folder else None, Zones(*masks.declare(self)))
        if self._move_when_lost and self._shared.zones.forbids:
            self.get_logger().warning(
                "a lost robot drives about, and cannot heed keep-out zones; "
                "where they hide stairs, set the executive's move_when_lost to false"
            )
        self._shared.pose_patience = self.parameter(
            "pose_patience", POSE_PATIENCE, "seconds without a pose before a goal is given up"
        )
        self._errands = 0
        if self.get_namespace() != "/":  # or there can be no other robot
            self._shared.traffic = Traffic(self._shared, lambda: self._errands if self._job else 0)
        self._to_pose = self._default_tree("navigate_to_pose")
        self._through_poses = self._default_tree("navigate_through_poses")
        self._job: Job | None = None
        self._display = TreeDisplay(self, "tree", "behavior_tree_log")
        for kind, name, root_for in (
            (NavigateToPose, "navigate_to_pose", self._go_to),
            (NavigateThroughPoses, "navigate_through_poses", self._go_through),
            (FollowWaypoints, "follow_waypoints", self._visit),
        ):
            Server(self, kind, name, partial(self._begin, kind, root_for), self._halt)
        self._navigate = self.action_client(NavigateToPose, "navigate_to_pose")
        self.subscribe(PoseStamped, "goal_pose", qos.RELIABLE, self._hear_goal)
        active = State(id=State.PRIMARY_STATE_ACTIVE, label="active")
        self.serve(
            GetState, "bt_navigator/get_state", lambda _: GetState.Response(current_state=active)
        )
        self.every(PERIOD, self._tick)

    def stop(self) -> None:
        self._halt()

    def _default_tree(self, action: str) -> Blueprint:
        name = self.parameter(f"{action}_tree", action, "the tree of goals that name none")
        tree = self._tree(name)
        self._trip(tree)  # so that its nodes have connected before a first goal
        return tree

    def _tree(self, name: str) -> Blueprint:
        tree = load_tree(name, self._shared.trees)
        for _, node in tree.walk():
            is_trip = node.kind in (driving.NavigateToPose, driving.NavigateThroughPoses)
            if is_trip and "server_name" not in node.ports:
                raise BadInput(
                    f"{name}: its {node.name} would replace the very goal that runs it; "
                    "run this tree as the step of a mission"
                )
        return tree

    def _trip(self, tree: Blueprint, **entries: Any) -> trips.Trip:
        return trips.Trip(self._shared, tree, self._shared.doubt, self._move_when_lost, **entries)

    def _on_map(self, poses: list[PoseStamped]) -> list[PoseStamped]:
        """A pose in a moving frame means the place that it has now."""
        if not poses:
            raise BadInput("it has no poses")
        placed = [convert.stamped(self._shared.transforms.in_map(p), self.now) for p in poses]
        for given, pose in zip(poses, placed, strict=True):
            if not has_heading(given):
                pose.pose.orientation = given.pose.orientation
        return placed

    def _go_to(self, request: NavigateToPose.Goal) -> Root:
        tree = self._tree(request.behavior_tree) if request.behavior_tree else self._to_pose
        (goal,) = self._on_map([request.pose])
        self.get_logger().info(f"going to ({goal.pose.position.x:.2f}, {goal.pose.position.y:.2f})")
        return self._trip(tree, goal=goal)

    def _go_through(self, request: NavigateThroughPoses.Goal) -> Root:
        tree = self._tree(request.behavior_tree) if request.behavior_tree else self._through_poses
        self.get_logger().info(f"going through {len(request.poses)} poses")
        return self._trip(tree, goals=self._on_map(request.poses))

    def _visit(self, request: FollowWaypoints.Goal) -> Root:
        stops, first = self._on_map(request.poses), request.goal_index
        if first >= len(stops):
            raise BadInput(f"goal_index is {first}, but the last waypoint is {len(stops) - 1}")
        self.get_logger().info(f"visiting {len(stops)} waypoints")

        def trip_to(stop: PoseStamped) -> trips.Trip:
            return self._trip(self._to_pose, goal=stop)

        return trips.Waypoints(self._shared, trip_to, stops, first, request.number_of_loops)

    def _hear_goal(self, message: PoseStamped) -> None:
        Call(self, self._navigate, NavigateToPose.Goal(pose=message))

    def _begin(self, kind: Any, root_for: Callable[[Any], Root], goal: Goal) -> None:
        if self._job:
            self._job.goal.abort(0, REPLACED)
        self._halt()
        self._errands += 1
        try:
            self._job = Job(goal, kind, root_for(goal.request))
        except BadInput as error:
            self._give_up(goal, _unknown(kind), f"the goal cannot be used: {error}")
        except Exception as error:  # noqa: BLE001
            self._give_up(goal, _unknown(kind), crash(error, self.get_logger().error))

    def _halt(self) -> None:
        job, self._job = self._job, None
        if job and job.root.status in (Status.RUNNING, Status.INVALID):
            try:
                job.root.stop(Status.INVALID)
            except Exception as error:  # noqa: BLE001
                crash(error, self.get_logger().error)
            self._display.show(job.root)

    def _tick(self) -> None:
        if self._shared.traffic:
            self._shared.traffic.tell_if_due()
        if (job := self._job) is None:
            return
        root = job.root
        try:
            root.tick_once()
        except Exception as error:  # noqa: BLE001
            self._give_up(job.goal, _unknown(job.kind), crash(error, self.get_logger().error))
            return
        self._display.show(root)
        if root.status is Status.RUNNING:
            if job.ticks % FEEDBACK_EVERY == 0 and (feedback := self._feedback(job)):
                job.goal.feedback(feedback)
            job.ticks += 1
        elif isinstance(root, trips.Trip) and root.status is Status.FAILURE:
            self._give_up(job.goal, *root.failure())
        elif root.status is Status.FAILURE:
            self._give_up(job.goal, _unknown(job.kind), root.feedback_message)
        else:
            self.get_logger().info("arrived")
            job.goal.succeed(missed_waypoints=getattr(root, "missed", []))
            self._halt()

    def _give_up(self, goal: Goal, code: int, why: str) -> None:
        self.get_logger().warning(f"gave up: {why}")
        goal.abort(code, why)
        self._halt()

    def _feedback(self, job: Job) -> Any:
        root = job.root
        if isinstance(root, trips.Waypoints):
            return FollowWaypoints.Feedback(current_waypoint=root.index)
        if root.pose is None:
            return None
        remaining = root.remaining(root.pose)
        feedback = job.kind.Feedback(
            current_pose=convert.stamped(root.pose, self.now),
            navigation_time=convert.duration(root.elapsed),
            estimated_time_remaining=convert.duration(remaining / self._speed),
            number_of_recoveries=min(root.board.record.recoveries, MAX_COUNT),
            distance_remaining=remaining,
        )
        if job.kind is NavigateThroughPoses:
            feedback.number_of_poses_remaining = min(len(root.board.get("goals", ())), MAX_COUNT)
        return feedback


def _unknown(kind: Any) -> int:
    """The code of a failure that has none of its own. Only `follow_waypoints` defines one."""
    return int(getattr(kind.Result, "UNKNOWN", 0))


def main() -> None:
    run(ExecutiveNode)
