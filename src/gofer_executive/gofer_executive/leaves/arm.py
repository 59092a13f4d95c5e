"""Leaves for the arm. A pose is `x;y;z;roll;pitch;yaw` on the base, or Nav2's nine fields."""

import math
from typing import Any

from control_msgs import action as control
from geometry_msgs.msg import PoseStamped, Vector3
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from gofer_core.errors import BadInput
from gofer_core.rigid import from_rpy
from gofer_executive.leaves.base import ActionLeaf, ServiceLeaf
from gofer_executive.leaves.poses import parse_pose
from gofer_executive.tree import Input, Output
from gofer_msgs import action, srv
from gofer_ros import arm_topics, convert, spatial


def parse_tool_pose(text: str) -> PoseStamped:
    """`x;y;z` points the tool's z axis straight down."""
    if text.count(";") not in (2, 5):
        if text.count(";") != 8:
            raise ValueError(text)
        return parse_pose(text)
    numbers = _numbers(text)
    return spatial.stamped(from_rpy(numbers[:3], numbers[3:] or (0, math.pi, 0)), 0, "")


def parse_joints(text: str) -> JointState:
    """`name=position;name=position`."""
    names, positions = zip(*(pair.split("=") for pair in text.split(";")), strict=True)
    return JointState(name=[name.strip() for name in names], position=_numbers(";".join(positions)))


def parse_size(text: str) -> Vector3:
    x, y, z = _numbers(text)
    return Vector3(x=x, y=y, z=z)


def parse_trajectory(text: str) -> JointTrajectory:
    """Points with `|` between them, each `seconds: name=position;name=position`."""
    message = JointTrajectory()
    for point in text.split("|"):
        seconds, joints = point.split(":")
        state, (time,) = parse_joints(joints), _numbers(seconds)
        if time < 0 or message.joint_names not in ([], state.name):
            raise ValueError(text)
        timed = JointTrajectoryPoint(
            positions=state.position, time_from_start=convert.duration(time)
        )
        message.joint_names, message.points = state.name, [*message.points, timed]
    return message


def _numbers(text: str) -> list[float]:
    numbers = [float(word) for word in text.split(";")]
    if not all(map(math.isfinite, numbers)):
        raise ValueError(text)
    return numbers


class MoveArm(ActionLeaf):
    """To a named `posture`, to `joints`, or to a `pose` of the tool."""

    action_type, server = action.MoveArm, arm_topics.MOVE
    repeatable = False  # a pose may be given in the tool's own frame
    posture = Input(str, "")
    joints = Input(JointState, None, parse=parse_joints)
    pose = Input(PoseStamped, None, parse=parse_tool_pose)
    match = Input(str, "")
    straight = Input(bool, False)
    pace = Input(float, 1.0, least=0)

    def request(self) -> Any:
        if bool(self.posture or self.joints) == bool(self.pose):
            raise BadInput("give either a posture or joints, or a pose")
        return self.action_type.Goal(
            posture=self.posture,
            joints=self.joints or JointState(),
            pose=self.pose or PoseStamped(),
            match=self.match,
            straight=self.straight,
            pace=self.pace,
        )


class FollowJointTrajectory(ActionLeaf):
    action_type = control.FollowJointTrajectory
    server = arm_topics.FOLLOW
    repeatable = False
    trajectory = Input(JointTrajectory, parse=parse_trajectory)

    def request(self) -> Any:
        return self.action_type.Goal(trajectory=self.trajectory)


class GripperCommand(ActionLeaf):
    """`position` is `open`, `closed` or a number. `stalled` says whether it holds something."""

    action_type, server = control.GripperCommand, arm_topics.GRIP
    position = Input(str)
    max_effort = Input(float, 0.0, least=0)
    stalled = Output(bool)

    def request(self) -> Any:
        arm, goal = self.context.node.robot.arm, self.action_type.Goal()
        if not (arm and arm.gripper):
            raise BadInput("the robot file has no arm.gripper")
        named = {"open": arm.gripper.open, "closed": arm.gripper.closed}
        try:
            goal.command.position = float(named.get(self.position, self.position))
        except ValueError:
            raise BadInput("position takes open, closed or a number") from None
        goal.command.max_effort = self.max_effort
        return goal

    def succeeded(self, result: Any) -> None:
        self.stalled = result.stalled


class FindStance(ActionLeaf):
    """Where to drive so as to reach `pose`, which is on the map unless it names a frame."""

    action_type, server = action.FindStance, arm_topics.FIND_STANCE
    pose = Input(PoseStamped, parse=parse_tool_pose)
    match = Input(str, "")
    stance = Output(PoseStamped)

    def request(self) -> Any:
        return self.action_type.Goal(pose=self.pose, match=self.match)

    def succeeded(self, result: Any) -> None:
        self.stance = result.stances[0]


class Question(ServiceLeaf):
    """Fails with its answer's `refusal`."""

    def answered(self, response: Any) -> bool:
        if response.refusal:
            return self.fail(response.refusal)
        self.keep(response)
        return True

    def keep(self, response: Any) -> None:
        """What is of use in the answer."""


class ForwardKinematics(Question):
    service_type, server = srv.ForwardKinematics, arm_topics.FORWARD_KINEMATICS
    joints = Input(JointState, None, parse=parse_joints)
    pose = Output(PoseStamped)

    def request(self) -> Any:
        return self.service_type.Request(joints=self.joints or JointState())

    def keep(self, response: Any) -> None:
        self.pose = response.pose


class InverseKinematics(Question):
    service_type, server = srv.InverseKinematics, arm_topics.INVERSE_KINEMATICS
    pose = Input(PoseStamped, parse=parse_tool_pose)
    match = Input(str, "")
    joints = Output(JointState)

    def request(self) -> Any:
        return self.service_type.Request(pose=self.pose, match=self.match)

    def keep(self, response: Any) -> None:
        self.joints = response.solutions[0]


class SetBox(Question):
    """Without a `size`, it removes the box."""

    service_type, server = srv.SetBox, arm_topics.SET_BOX
    box = Input(str)
    pose = Input(PoseStamped, None, parse=parse_tool_pose)
    size = Input(Vector3, None, parse=parse_size)
    held = Input(bool, False)

    def request(self) -> Any:
        if self.size and not self.pose:
            raise BadInput("a box with a size needs a pose")
        pose, size = self.pose or PoseStamped(), self.size or Vector3()
        return self.service_type.Request(name=self.box, pose=pose, size=size, held=self.held)


NODES = (
    FindStance,
    FollowJointTrajectory,
    ForwardKinematics,
    GripperCommand,
    InverseKinematics,
    MoveArm,
    SetBox,
)
