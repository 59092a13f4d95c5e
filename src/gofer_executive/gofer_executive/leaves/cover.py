"""Sweeping a floor, and passing a doorway: leaves that keep to a line instead of a goal."""

from collections.abc import Generator

import numpy as np
from geometry_msgs.msg import Point, PoseStamped
from nav2_msgs import action
from nav2_msgs.srv import IsPathValid
from nav_msgs.msg import Path

from gofer_core.polyline import beyond, distances_along
from gofer_core.pose import Array, Pose
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.driving import NavigateToPose
from gofer_executive.leaves.poses import goal_at, length_of, parse_pose, points_of
from gofer_executive.leaves.remote import Outcome
from gofer_executive.tree import Input, Key, Run
from gofer_msgs.action import ComputeCoverage
from gofer_ros import convert

ON_THE_LINE = 0.3  # metres from it, within which a line is followed without a trip to it
SKIP = 0.75  # metres of a sweep that are left out at an obstacle; doubled while that is too little
MOST_SKIPS = 5  # in a row
DOORSTEP = 0.55  # metres from the body to a doorway, while it looks through
DOOR_PATIENCE = 5.0  # seconds, in which someone who stands in a doorway may leave it


def parse_area(text: str) -> list[tuple[float, float]]:
    """`x;y;x;y;…`"""
    numbers = [float(word) for word in text.split(";")]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def path_along(points: Array) -> Path:
    return convert.path_message(np.column_stack([points, np.zeros(len(points))]), 0)


class LineLeaf(Leaf):
    law = ""  # the robot's own controller

    def prepare(self) -> None:
        self.context.action(action.NavigateToPose, "navigate_to_pose")
        self._follow = self.context.action(action.FollowPath, "follow_path")
        self.metres_left = 0.0

    def follow(self, points: Array) -> Generator[None, None, Outcome]:
        self.metres_left = float(distances_along(points)[-1])
        goal = action.FollowPath.Goal(
            path=path_along(points), controller_id=self.law, goal_checker_id=convert.ANY_HEADING
        )
        return self._follow.perform(lambda: goal, repeatable=False, on_feedback=self._hear)

    def go_to(self, x: float, y: float, yaw: float | None = None) -> Run:
        return self.do(NavigateToPose(self.board, goal=goal_at(x, y, yaw)))

    def _hear(self, feedback: action.FollowPath.Feedback) -> None:
        self.metres_left = min(self.metres_left, feedback.distance_to_goal)


class Cover(LineLeaf):
    """Sweeps the floor, leaving out what is in the way. After a halt it goes on where it was."""

    law = "pursuit"  # a predictive controller trades the line for speed and room
    area = Input(list, None, parse=parse_area)
    width = Input(float, 0.0, least=0)

    def prepare(self) -> None:
        super().prepare()
        self._compute = self.context.action(ComputeCoverage, "compute_coverage")
        self._line: Array | None = None

    @property
    def rest(self) -> Array | None:
        """The (N, 2) map points that are still to be swept; None before there is a plan."""
        if self._line is None:
            return None
        return beyond(self._line, distances_along(self._line)[-1] - self.metres_left)

    @rest.setter
    def rest(self, points: Array | None) -> None:
        self._line = points
        self.metres_left = 0.0 if points is None else float(distances_along(points)[-1])

    def run(self) -> Run:
        if self._line is None:
            corners = [Point(x=float(x), y=float(y)) for x, y in self.area or ()]
            goal = ComputeCoverage.Goal(area=corners, width=self.width)
            if not (planned := (yield from self._compute.perform(lambda: goal))):
                return self.fail(planned.why, planned.code)
            self.rest = points_of(planned.result.path.poses)
        skips = 0
        while (line := self.rest) is not None and self.metres_left > 0:
            self.rest, before = line, self.metres_left
            near = np.hypot(*(line[0] - self.context.pose().position)) < ON_THE_LINE
            if (near or (yield from self.go_to(*line[0]))) and (yield from self.follow(line)):
                break
            skips = 1 if before - self.metres_left > SKIP else skips + 1
            self.metres_left = max(0.0, self.metres_left - SKIP * 2 ** (skips - 1))
            if skips > MOST_SKIPS or (skips > 2 and not self.metres_left):
                self.rest = None
                return self.fail("the rest of the floor cannot be reached")
        self.rest = None
        return True


class PassThrough(LineLeaf):
    """Crosses a doorway from its nearer side. It fails if the door is shut, and takes no detour."""

    doorway = Input(PoseStamped, Key("doorway"), parse=parse_pose)  # its middle, facing through

    def prepare(self) -> None:
        super().prepare()
        self._plan = self.context.action(action.ComputePathToPose, "compute_path_to_pose")
        self._check = self.context.service(IsPathValid, "is_path_valid")

    def run(self) -> Run:
        middle = self.context.transforms.in_map(self.doorway)
        step = self.context.node.robot.body.footprint().outer_radius + DOORSTEP
        sides = [middle @ Pose(yaw=turn) @ Pose(-step) for turn in (0, np.pi)]
        lengths = [(yield from self._metres_to(sides[0])), (yield from self._metres_to(sides[1]))]
        near, far = sides if lengths[0] <= lengths[1] else sides[::-1]
        if not (yield from self.go_to(*near)):
            return False
        line, asked_at = np.array([near.position, far.position]), self.steady
        request = IsPathValid.Request(path=path_along(line))
        while not ((answer := (yield from self._check.ask(request))) and answer.is_valid):
            if abs(self.steady - asked_at) > DOOR_PATIENCE:
                return self.fail("the doorway is blocked")
            yield from self.pause(0.5)
        crossed = yield from self.follow(line)
        return bool(crossed) or self.fail(crossed.why, crossed.code)

    def _metres_to(self, place: Pose) -> Generator[None, None, float]:
        goal = action.ComputePathToPose.Goal(goal=goal_at(*place))
        planned = yield from self._plan.perform(lambda: goal)
        return length_of(planned.result.path) if planned else np.inf


NODES = (Cover, PassThrough)
