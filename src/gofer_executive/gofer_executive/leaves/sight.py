"""Leaves that find things with the camera, and bring the robot and its hand to them."""

import math
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PointStamped, Vector3

from gofer_core.arm import STOWED
from gofer_core.pose import Array
from gofer_core.rigid import apply, from_rotation_vector, from_rpy, inverse, rigid
from gofer_core.sight import Appearance
from gofer_executive.leaves.arm import InverseKinematics, MoveArm, parse_size
from gofer_executive.leaves.base import ActionLeaf
from gofer_executive.leaves.driving import NavigateToPose
from gofer_executive.leaves.handling import Handler, Seen, parse_appearance
from gofer_executive.tree import Input, Output, Run
from gofer_executive.tree.decorators import Timeout
from gofer_msgs import action
from gofer_ros import arm_topics, convert, frames, pictures, spatial

NOT_FOUND = action.Look.Result.NOT_FOUND
OUT_OF_REACH = action.MoveArm.Result.OUT_OF_REACH
STOPPED = action.MoveArm.Result.STOPPED

LOWEST_TABLE = 0.05  # metres; a surface below this is the floor
STAND_OFF = 0.18  # metres from the tool to a thing, for a close look
CLEAR_RAY = np.array([0, -math.sin(0.2), math.cos(0.2)])  # up in the picture, above the fingers
WORKING = 0.08  # metres above a thing, at which the tool hovers
MARGIN = 0.02  # metres of reach to spare
STANCES, DRIVING = 2, 45.0  # that are tried, and the seconds for each


def in_odom(point: Array) -> PointStamped:
    return PointStamped(
        header=convert.header(0, frames.ODOM), point=spatial.as_vector(point, Point)
    )


class Look(ActionLeaf, Handler):
    """For the nearest thing that is as `wanted`; without that, for the nearest table."""

    action_type, server = action.Look, arm_topics.LOOK
    wanted = Input(Appearance, None, parse=parse_appearance)
    near = Input(PointStamped, None)
    afresh = Input(bool, False)
    seen = Output(Seen)
    glimpse: Array | None = None  # the place of a part of what may be as wanted

    def request(self) -> Any:
        wanted = pictures.appearance_message(self.wanted or Appearance())
        near = self.near or PointStamped()
        return self.action_type.Goal(wanted=wanted, near=near, afresh=self.afresh)

    def run(self) -> Run:
        if not (yield from super().run()):
            return False
        result = self._result
        self.glimpse = next((spatial.vector_of(it.pose.position) for it in result.glimpses), None)
        if not (found := result.things if self.wanted else self._tables(result.tables)):
            what = f"nothing {self.wanted}" if self.wanted else "no table"
            return self.fail(f"there is {what} in sight", NOT_FOUND)
        self.seen = Seen(self.wanted or Appearance(), found[0], result.points)
        return True

    def succeeded(self, result: Any) -> None:
        self._result = result

    def _tables(self, surfaces: list[Any]) -> list[Any]:
        """Neither the floor, nor the robot's own back."""
        base, own = self.context.pose(frames.ODOM), self.context.node.robot.body.footprint()
        middles = np.reshape([spatial.vector_of(each.pose.position) for each in surfaces], (-1, 3))
        gaps = own.clearance(base.inverse().apply(middles[:, :2]))
        return [surfaces[i] for i in gaps.argsort() if gaps[i] > 0 and middles[i, 2] > LOWEST_TABLE]


class Search(Handler):
    """`Look` from each posture whose name begins with `look`, until it succeeds.

    The camera is turned to what may be as wanted, but is partly out of sight.
    """

    wanted = Input(Appearance, None, parse=parse_appearance)
    seen = Output(Seen)

    def run(self) -> Run:
        postures = self.arm.looking_postures
        why, code = "", 0
        for posture in postures or [""]:
            look = Look(self.board, wanted=self.wanted)
            if posture and not (yield from self.do(MoveArm(self.board, posture=posture))):
                if self.board.record.code == action.MoveArm.Result.NO_PATH:
                    continue
                return False
            yield from self.do(look)
            why, code = self.board.record.why, self.board.record.code
            if not look.seen and look.glimpse is not None and self.has_eye_in_hand:
                if (yield from self.do(MoveArm(self.board, pose=self._facing(look.glimpse)))):
                    yield from self.do(look := Look(self.board, wanted=self.wanted))
                elif self.board.record.code == STOPPED:
                    return False
            if look.seen:
                self.seen = look.seen
                return True
            if code != NOT_FOUND:
                break
        return bool(why) and self.fail(why, code)

    def _facing(self, point: Array) -> Any:
        """The tool's pose that turns the camera to a point, where it is."""
        camera = self.lookup(frames.ODOM, frames.OPTICAL)
        ray = apply(inverse(camera), point)
        axis = np.cross(CLEAR_RAY, ray)
        angle = math.atan2(sine := np.linalg.norm(axis), CLEAR_RAY @ ray)
        turned = camera @ from_rotation_vector(axis * angle / max(sine, 1e-9))
        return spatial.stamped(turned @ self.lookup(frames.OPTICAL, self.tool), 0, frames.ODOM)


class Viewer(Handler):
    seen = Input(Seen)

    def viewpoint(self, top: Array) -> Array:
        """The tool's pose for a close look. It points down."""
        tool_from_camera = self.lookup(self.tool, frames.OPTICAL)
        ray = tool_from_camera[:3, :3] @ CLEAR_RAY
        lens = tool_from_camera[:3, 3]
        in_tool = lens + ray * (STAND_OFF - lens[2]) / max(ray[2], 0.5)
        pose = from_rpy((0, 0, 0), (0, math.pi, self.bearing_of(top)))
        pose[:3, 3] = top - apply(pose, in_tool)
        return pose


class ComeWithinReach(Viewer):
    """Drives only if the arm cannot work on a thing or a spot from where the base stands.

    The work may be as far from its middle as `offset` is long.
    """

    offset = Input(Vector3, None, parse=parse_size)

    def run(self) -> Run:
        top = self.seen.top
        over = from_rpy(np.add(top, (0, 0, WORKING)), (0, math.pi, self.bearing_of(top)))
        poses = (
            [over, self.viewpoint(top)] if self.has_eye_in_hand and self.seen.is_thing else [over]
        )
        aside = float(np.linalg.norm(spatial.vector_of(self.offset or Vector3())))
        for pose in poses:
            outwards = rigid((-MARGIN - aside * (pose is over), 0, 0))
            further = spatial.stamped(pose @ outwards, 0, frames.ODOM)
            if not (yield from self.do(InverseKinematics(self.board, pose=further))):
                return (yield from self._drive(spatial.stamped(poses[-1], 0, frames.ODOM)))
        return True

    def _drive(self, pose: Any) -> Run:
        board, finder = self.board, self.context.action(action.FindStance, arm_topics.FIND_STANCE)
        outcome = yield from finder.perform(lambda: action.FindStance.Goal(pose=pose, match="axis"))
        if not outcome and outcome.code != OUT_OF_REACH:
            return self.fail(outcome.why, outcome.code)
        for stance in outcome.result.stances[:STANCES]:
            if not (yield from self.do(MoveArm(board, posture=STOWED))):
                return False
            trip = Timeout(board, NavigateToPose(board, goal=stance), msec=1000 * DRIVING)
            if (yield from self.do(trip)):  # the arm has to learn what is around it here
                return (yield from self.do(Search(board))) or board.record.code == NOT_FOUND
        return self.fail(
            "it is out of reach, from any place that the base can get to", OUT_OF_REACH
        )


class LookClosely(Viewer):
    """At a thing that was seen from afar. From then on the arm may touch it."""

    closer = Output(Seen)

    def run(self) -> Run:
        seen, board = self.seen, self.board
        there = spatial.vector_of(seen.thing.mark.pose.position) if seen.thing.marked else seen.top
        if self.has_eye_in_hand:
            pose = self.viewpoint(np.append(there[:2], seen.top[2]))
            if not (yield from self.do(MoveArm(board, pose=spatial.stamped(pose, 0, frames.ODOM)))):
                return False
        # A mark on its side, or what a network knew it by, may not show from above.
        plainly = Appearance.model_validate({"colour": seen.thing.colour or None})
        for wanted in [seen.looks, plainly] if seen.thing.marked else [plainly]:
            yield from self.do(look := Look(board, wanted=wanted, near=in_odom(there)))
            if look.seen:
                self.closer = Seen(seen.looks, look.seen.thing, look.seen.points)
                return True
        return board.record.code == NOT_FOUND and self.fail("it cannot be made out from near by")


def _parse_point(text: str) -> Point:
    point: Point = spatial.as_vector(spatial.vector_of(parse_size(text)), Point)
    return point


class Servo(ActionLeaf, Handler):
    """Steers the tool by the camera, until the top of what was `seen` is at `goal` in its frame.

    It stands aside if the camera is not on the arm.
    """

    action_type, server = action.Servo, arm_topics.SERVO
    seen = Input(Seen)
    goal = Input(Point, parse=_parse_point)
    tolerance = Input(float, 0.0005, least=0)

    def request(self) -> Any:
        seen, request = self.seen, self.action_type.Goal(goal=self.goal, tolerance=self.tolerance)
        request.target.colour, request.expected = seen.thing.colour, in_odom(seen.top)
        return request

    def run(self) -> Run:
        self.stood_aside = not self.has_eye_in_hand
        return self.stood_aside or (yield from super().run())


NODES = (ComeWithinReach, Look, LookClosely, Search, Servo)
