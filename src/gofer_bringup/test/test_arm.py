"""The arm on the graph, with the whole stack in lockstep."""

import math
from dataclasses import replace

import numpy as np
import pytest
import yaml
from control_msgs.action import FollowJointTrajectory, GripperCommand
from geometry_msgs.msg import TwistStamped, Vector3
from sensor_msgs.msg import JointState, PointCloud2, PointField
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectoryPoint

from gofer_arm.chain import Chain
from gofer_bringup import shipped
from gofer_bringup.session import simulate
from gofer_core.models.fitted import FittedArm
from gofer_core.pose import Pose
from gofer_core.rigid import from_planar, from_rpy, rigid
from gofer_core.robot import load_robot
from gofer_msgs.action import MoveArm
from gofer_msgs.srv import ForwardKinematics, InverseKinematics, SetBox
from gofer_ros import convert, spatial
from gofer_ros.action_client import Call
from gofer_ros.tf import Transforms

ROBOT = "arduino_so101"
LEFT, RIGHT = [-1.0, 0, 0, 0, 0], [1.0, 0, 0, 0, 0]
CODE, THEIRS = MoveArm.Result, FollowJointTrajectory.Result
ACTIONS = {
    MoveArm.Goal: (MoveArm, "arm/move"),
    FollowJointTrajectory.Goal: (FollowJointTrajectory, "arm_controller/follow_joint_trajectory"),
    GripperCommand.Goal: (GripperCommand, "gripper_controller/gripper_cmd"),
}


def down(x, y, z, frame=""):
    return spatial.stamped(from_rpy((x, y, z), (0, math.pi, 0)), 0, frame)


class User:
    def __init__(self, session):
        self.session, self.node = session, session.operator
        self.fitted = FittedArm(load_robot(shipped.robot_file(ROBOT)))
        self.chain = Chain(self.fitted.model, "base_link", "gripper_frame_link")
        nodes = self.node.executor.get_nodes()
        self.simulation = next(each for each in nodes if hasattr(each, "simulation")).simulation
        self.actuators, self.trace = self.simulation.arm.actuators, []
        self.clients = {goal: self.node.action_client(*ACTIONS[goal]) for goal in ACTIONS}
        assert all(client.wait_for_server(60) for client in self.clients.values())
        session.on_progress = lambda: self.trace.append(self.joints)
        self.wait(1)

    @property
    def joints(self):
        return np.array([self.actuators[name].position for name in self.chain.names])

    def tool(self, joints=None):
        return self.fitted.floor_from_arm @ self.chain.pose(
            self.joints if joints is None else joints
        )

    def wait(self, seconds):
        self.session.wait(lambda: False, seconds)

    def send(self, goal):
        return Call(self.node, self.clients[type(goal)], goal)

    def finish(self, call):
        assert self.session.wait(lambda: call.done, 60)
        return call

    def move(self, joints=None, **fields):
        if joints:
            fields["joints"] = JointState(name=self.chain.names, position=joints)
        return self.send(MoveArm.Goal(**fields))

    def moved(self, joints=None, **fields):
        call = self.finish(self.move(joints, **fields))
        assert call.succeeded, call.reason

    def follow(self, *points, names=None):
        goal = FollowJointTrajectory.Goal()
        goal.trajectory.joint_names = names or self.chain.names
        goal.trajectory.points = [
            JointTrajectoryPoint(positions=joints, time_from_start=convert.duration(time))
            for time, joints in points
        ]
        return self.finish(self.send(goal))

    def grip(self, position):
        goal = GripperCommand.Goal()
        goal.command.position = position
        return self.finish(self.send(goal))

    def publisher(self, kind, topic):
        publish = self.node.publisher(kind, topic)
        while not list(self.node.publishers)[-1].get_subscription_count():
            self.node.executor.spin_once(0.01)
        return publish

    def is_still(self):
        self.wait(0.7)
        before = self.joints
        self.wait(1)
        return np.abs(self.joints - before).max() < 1e-3


@pytest.fixture
def user(office):
    with simulate(office(robot=ROBOT), lockstep=True) as session:
        yield User(session)


def test_kinematics_are_served_and_the_links_are_on_tf(user, ask):
    def inverse(pose, **fields):
        return ask(user.session, InverseKinematics, "arm/inverse_kinematics", pose=pose, **fields)

    now = ask(user.session, ForwardKinematics, "arm/forward_kinematics")
    assert spatial.rigid_of(now.pose.pose) == pytest.approx(user.tool(), abs=0.005)
    seen = spatial.lookup(Transforms(user.node), "base_footprint", "arm_gripper_frame_link")
    assert seen == pytest.approx(user.tool(), abs=0.005)
    answer = inverse(down(0.26, 0.05, 0.15), most=3)
    assert len(answer.solutions) == 3
    for each in answer.solutions:
        expected = np.array([(0, 0.26), (0, 0.05), (-1, 0.15)])
        assert user.tool(each.position)[:3, 2:] == pytest.approx(expected, abs=1e-4)
    far = inverse(down(2, 0, 0.25), match="position")
    assert "out of reach" in far.refusal
    assert 0.45 < far.nearest.pose.position.x < 0.5
    assert "the base" in inverse(down(0.16, 0, 0.12)).refusal
    assert inverse(down(0.16, 0, 0.12), allow_collisions=True).solutions
    absurd = JointState(name=["wrist_roll"], position=[1e200])
    assert ask(user.session, ForwardKinematics, "arm/forward_kinematics", joints=absurd).refusal
    assert "no transform" in inverse(down(0, 0, 0, "moon")).refusal


def test_the_tool_goes_to_a_pose_on_the_map_and_then_straight_down(user):
    user.moved(pose=down(3.27, 2.2, 0.2, "map"))
    on_map = from_planar(user.simulation.chassis.world_from_base) @ user.tool()
    assert on_map[:3, 3] == pytest.approx([3.27, 2.2, 0.2], abs=0.02)
    above, user.trace[:] = user.tool()[:3, 3], []
    user.moved(
        pose=spatial.stamped(rigid((0, 0, 0.08)), 0, "arm_gripper_frame_link"), straight=True
    )
    places = np.array([user.tool(joints)[:3, 3] for joints in user.trace])
    assert np.abs(places[:, :2] - above[:2]).max() < 0.003
    assert places[-1, 2] == pytest.approx(above[2] - 0.08, abs=0.002)


def test_a_bad_goal_gets_its_code_and_moves_nothing(user):
    before = user.joints
    for fields, code, words in [
        ({"posture": "stowd"}, CODE.INVALID_GOAL, "did you mean"),
        ({"joints": [math.nan] * 5}, CODE.INVALID_GOAL, "finite"),
        ({"posture": "ready", "pace": 2.0}, CODE.INVALID_GOAL, "pace"),
        ({"pose": down(0, 0, 0, "moon")}, CODE.TF_ERROR, "moon"),
        ({"pose": down(250, 0, 200), "straight": True}, CODE.OUT_OF_REACH, "nearest"),
        ({"pose": down(1e30, 0, 0), "straight": True}, CODE.INVALID_GOAL, "finite"),
        ({"joints": [1e200] * 5}, CODE.INVALID_GOAL, "finite"),
        ({"pose": down(1, 0, 0.2)}, CODE.OUT_OF_REACH, "nearest"),
        ({"pose": down(0.16, 0, 0.12)}, CODE.NO_PATH, "the base"),
    ]:
        result = user.finish(user.move(**fields)).result
        assert (result.error_code, words in result.error_msg) == (code, True), result
    assert user.joints == pytest.approx(before)


def test_goals_do_not_wait_for_a_clock_that_was_set_back(user):
    simulator = next(each for each in user.node.executor.get_nodes() if hasattr(each, "simulation"))
    publish = user.publisher(PointCloud2, "arm/points")
    for ahead in (3600.0, 0.0):
        simulator.meddle = lambda read, ahead=ahead: replace(
            read,
            time=read.time + ahead,
            scans=[replace(scan, time=scan.time + ahead) for scan in read.scans],
        )
        user.session.wait(lambda ahead=ahead: ahead < user.node.now < ahead + 100)
        user.wait(1)
        publish(spatial.cloud(np.array([[0.0, 0.4, 0.6]]), user.node.now, "base_footprint"))
        user.wait(0.2)
    call = user.move(posture="ready")
    assert user.session.wait(lambda: call.succeeded, 10)


def test_boxes_are_gone_round_and_points_that_appear_stop_the_arm(user, ask):
    def box(**fields):
        assert not ask(user.session, SetBox, "arm/set_box", name="post", **fields).refusal

    user.moved(LEFT)
    box(pose=down(0.36, 0, 0.3), size=Vector3(x=0.04, y=0.04, z=0.6))
    user.moved(RIGHT)
    places = np.array([user.tool(joints)[:3, 3] for joints in user.trace])
    assert np.hypot(places[:, 0] - 0.36, places[:, 1]).min() > 0.03
    box()
    publish, call = user.publisher(PointCloud2, "arm/points"), user.move(LEFT, pace=0.5)
    user.wait(0.3)
    points = np.linspace((0.36, 0, 0.2), (0.36, 0, 0.6), 100, dtype="<f4")
    fields = [PointField(name=axis, offset=4 * n, datatype=7) for n, axis in enumerate("xyz")]
    cloud = PointCloud2(header=convert.header(user.node.now, "base_footprint"), fields=fields)
    cloud.height, cloud.width, cloud.point_step, cloud.data = 1, 100, 12, points.tobytes()
    publish(cloud)
    assert "would touch the point cloud" in user.finish(call).reason
    assert user.is_still()
    assert 0.2 < user.joints[0] < 0.99
    user.moved(LEFT)


def test_the_emergency_stop_holds_the_arm_until_it_is_released(user, ask):
    user.moved(LEFT)
    call = user.move(RIGHT)
    user.wait(0.8)
    at_the_press = user.joints
    ask(user.session, Trigger, "trigger_emergency_stop")
    assert user.finish(call).result.error_code == CODE.STOPPED
    assert "emergency stop" in user.finish(user.move(LEFT)).reason
    assert not user.grip(0.8).succeeded
    ask(user.session, Trigger, "release_emergency_stop")
    assert user.is_still()
    assert user.joints == pytest.approx(at_the_press, abs=0.15)
    assert user.actuators["gripper"].position == 0
    user.moved(RIGHT)


def test_a_cancelled_or_replaced_goal_brakes(user):
    user.moved(LEFT)
    call = user.move(RIGHT)
    user.wait(0.7)
    call.cancel()
    assert user.finish(call).reason == "cancelled"
    assert user.is_still()
    assert user.joints[0] < 0.3
    first = user.move(RIGHT)
    user.wait(0.4)
    user.moved(LEFT)
    assert first.overruled
    assert first.result.error_code == CODE.STOPPED
    assert np.abs(np.diff(user.trace, 2, axis=0)).max() / 0.05**2 < 1.1 * 1.5 / 0.4


def test_a_jammed_joint_stops_all(user):
    user.moved(LEFT)
    user.actuators["shoulder_pan"].stops = (-2, -0.5)
    result = user.finish(user.move(RIGHT)).result
    assert (result.error_code, result.error_msg[:12]) == (CODE.OFF_PATH, "shoulder_pan")
    user.actuators["shoulder_pan"].stops = (-2, 2)
    assert user.is_still()
    assert user.joints[0] == pytest.approx(-0.5, abs=0.01)


def test_trajectories_are_followed_as_ros2_control_does(user):
    user.moved(LEFT)
    backwards = user.chain.names[::-1]
    assert user.follow((2, [0.2, 0, 0, 0, 0]), (4, RIGHT[::-1]), names=backwards).succeeded
    assert user.joints == pytest.approx(RIGHT, abs=0.002)
    assert user.follow((0, RIGHT)).succeeded
    for points, names, code, words in [
        ([(3, [0.0])], ["elbow"], THEIRS.INVALID_JOINTS, "shoulder_pan"),
        ([(0.5, LEFT)], None, THEIRS.INVALID_GOAL, "speed"),
        ([(0.1, [1.08, 0, 0, 0, 0])], None, THEIRS.INVALID_GOAL, "accelerate"),
        ([(0, LEFT), (4, RIGHT)], None, THEIRS.INVALID_GOAL, "begins with shoulder_pan"),
        ([(4, LEFT), (3, RIGHT)], None, THEIRS.INVALID_GOAL, "times must rise"),
        ([(4, [0, 0.6, 0.9, 0.6, 0])], None, THEIRS.INVALID_GOAL, "would touch"),
    ]:
        result = user.follow(*points, names=names).result
        assert (result.error_code, words in result.error_string) == (code, True), result
    assert user.joints == pytest.approx(RIGHT, abs=0.002)


def test_the_gripper_tells_an_object_from_none(user):
    assert user.grip(1.0).result.reached_goal
    user.actuators["gripper"].stops = (0.4, 2)
    held = user.grip(-0.17)
    assert held.succeeded
    assert (held.result.stalled, held.result.reached_goal) == (True, False)
    assert held.result.position == pytest.approx(0.4, abs=0.002)
    assert 0.2 < user.actuators["gripper"].goal < 0.35
    goals = []
    user.session.on_progress = lambda: goals.append(user.actuators["gripper"].goal)
    assert user.grip(-0.17).result.stalled
    assert max(goals) < 0.35
    assert not user.grip(5.0).succeeded


def test_jogging_ends_a_goal_and_lasts_only_while_it_is_asked_for(user):
    user.moved(posture="ready")
    publish, call = user.publisher(TwistStamped, "arm/jog"), user.move(RIGHT, pace=0.02)
    user.wait(0.2)
    before, twist = user.tool()[:3, 3], TwistStamped()
    twist.twist.linear.z = 0.05
    for _ in range(20):
        publish(twist)
        user.wait(0.05 - 1e-6)
    assert "jogged" in user.finish(call).reason
    assert user.is_still()
    assert user.tool()[:3, 3] - before == pytest.approx([0, 0, 0.055], abs=0.012)


def test_jogging_does_not_push_on_nor_resume_after_a_stop(user, ask):
    user.moved(posture="ready")
    publish, twist, pan = (
        user.publisher(TwistStamped, "arm/jog"),
        TwistStamped(),
        user.actuators["shoulder_pan"],
    )
    twist.twist.linear.y = 0.08

    def jog(seconds):
        for _ in range(round(seconds / 0.05)):
            publish(twist)
            user.wait(0.05 - 1e-6)

    pan.stops = (0, 2)
    jog(0.15)
    assert pan.goal < 0
    user.wait(1.5)
    assert pan.goal == pytest.approx(0, abs=0.002)
    pan.stops = (-2, 2)
    jog(0.3)
    ask(user.session, Trigger, "trigger_emergency_stop")
    jog(0.5)
    stopped_at = pan.position
    ask(user.session, Trigger, "release_emergency_stop")
    jog(1)
    assert pan.position == pytest.approx(stopped_at, abs=0.002)
    user.wait(0.5)
    jog(0.5)
    assert pan.position < stopped_at - 0.05


def test_a_folded_arm_is_jogged_out_and_what_it_holds_takes_room(user, ask):
    user.simulation.arm.command(dict(zip(user.chain.names, [0, -1.74, 0.8, 1.2, 0], strict=True)))
    user.wait(1)
    publish, twist = user.publisher(TwistStamped, "arm/jog"), TwistStamped()
    twist.twist.linear.x, before = 0.05, user.tool()[0, 3]
    for _ in range(20):
        publish(twist)
        user.wait(0.05 - 1e-6)
    assert user.tool()[0, 3] > before + 0.03
    user.wait(1)
    user.moved(pose=down(0.27, 0, 0.2))
    rod = {"pose": down(0.27, 0, 0.15), "size": Vector3(x=0.02, y=0.02, z=0.1), "held": True}
    assert not ask(user.session, SetBox, "arm/set_box", name="rod", **rod).refusal
    assert "the floor" in user.finish(user.move(pose=down(0.27, 0, 0.07))).reason
    assert not ask(user.session, SetBox, "arm/set_box", name="rod").refusal
    user.moved(pose=down(0.27, 0, 0.07))


def test_the_base_creeps_while_the_arm_is_out(user):
    user.moved(LEFT)
    assert user.session.go(Pose(3.8, 2.2, 0)).seconds > 0.8 / 0.1
    user.moved(posture="stowed")
    outcome = user.session.go(Pose(4.4, 2.2, 0))
    assert outcome.success
    assert outcome.seconds < 0.6 / 0.1


TREE = """<root BTCPP_format="4"><BehaviorTree ID="Reach"><Sequence>
  <SetBox box="stool" pose="0;map;4.6;3.2;0.05;0;0;0;1" size="0.1;0.1;0.1"/>
  <FindStance pose="0;map;4.6;3.2;0.16;0;1;0;0" stance="{stance}"/>
  <NavigateToPose goal="{stance}"/>
  <GripperCommand position="open"/>
  <InverseKinematics pose="0.25;0;0.2" joints="{above}"/>
  <ForwardKinematics joints="{above}" pose="{there}"/>
  <MoveArm pose="{there}"/>
  <MoveArm joints="shoulder_pan=0; shoulder_lift=0; elbow_flex=-0.3; wrist_flex=0; wrist_roll=0"/>
  <FollowJointTrajectory trajectory="2: shoulder_pan=0.5; shoulder_lift=0; elbow_flex=-0.3;
                                        wrist_flex=0; wrist_roll=0"/>
  <MoveArm pose="0;map;4.6;3.2;0.16;0;1;0;0" match="position"/>
</Sequence></BehaviorTree></root>"""


def test_a_tree_drives_to_where_it_can_reach_and_reaches(user, tmp_path):
    (tmp_path / "reach.xml").write_text(TREE)
    steps = [{"tree": str(tmp_path / "reach.xml")}]
    (tmp_path / "reach.yaml").write_text(yaml.safe_dump({"version": 1, "steps": steps}))
    number, desk = user.session.submit(tmp_path / "reach.yaml"), user.node.desk
    assert user.session.wait(lambda: desk.missions[number].state in ("succeeded", "failed"), 120)
    assert desk.missions[number].state == "succeeded", desk.missions[number]
    on_map = from_planar(user.simulation.chassis.world_from_base) @ user.tool()
    assert on_map[:3, 3] == pytest.approx([4.6, 3.2, 0.16], abs=0.02)
    assert user.actuators["gripper"].position == pytest.approx(1.0, abs=0.03)
