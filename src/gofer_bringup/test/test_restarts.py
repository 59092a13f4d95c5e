"""Nodes that take over from dead ones. test_up.py kills a real process."""

import signal
import sys
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav2_msgs.srv import LoadMap
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from gofer_bringup import children, shipped
from gofer_bringup.children import Children
from gofer_bringup.restarts import DELAYS, FORGIVEN_AFTER, Restarts, handover_arguments
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, NodeSpec, Simulated, describe
from gofer_core.errors import BadInput, ProcessDied
from gofer_core.map_file import load_map, save_map
from gofer_core.pose import Pose
from gofer_drive.node import DriveNode
from gofer_mapping.node import MapperNode
from gofer_mapping.saving import load_graph
from gofer_odometry.node import OdometryNode
from gofer_ros import convert, frames, qos
from gofer_ros.domain import private_domain
from gofer_ros.ledger import Ledger
from gofer_ros.lockstep import Lockstep
from gofer_ros.node import Node
from gofer_ros.process import Process

PLANNER, KILLED = [NodeSpec("planner", "autonomy")], -signal.SIGKILL
START = Pose(-1.0, -0.5, 0.5)


def test_restarts_back_off_end_and_are_forgiven():
    restarts = Restarts(PLANNER)
    assert [restarts.delay_after(KILLED, time) for time in range(6)] == [1, 2, 4, 8, 8, None]
    assert restarts.delay_after(1, 6 + FORGIVEN_AFTER) == 1
    assert Restarts(PLANNER).delay_after(2, 0) is None
    assert Restarts([NodeSpec("simulator", "simulator")]).delay_after(KILLED, 0) is None


def test_children_wait_before_each_restart_and_give_up_at_last(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(children, "time", clock)
    monkeypatch.setattr(sys, "executable", "false")
    with Children(PLANNER) as family:
        pids = family.pids
        for delay in DELAYS:
            dead = family.processes["autonomy"]
            dead.wait()
            for pause in (0, delay - 0.25, 0.25):
                assert pids == {"autonomy": dead.pid}
                clock.now += pause
                family.check()
            assert pids["autonomy"] != dead.pid
        family.processes["autonomy"].wait()
        with pytest.raises(ProcessDied, match="autonomy process ended with status 1"):
            family.check()


@pytest.fixture
def life(room, tmp_path, monkeypatch):
    """A stack that is told START, whatever the truth. The next one takes over from it."""
    save_map(room, world := tmp_path / "room.yaml")
    monkeypatch.setattr(MapperNode, "stop", lambda _: None)  # as when it is killed

    @contextmanager
    def life(place, mapping=False):
        mode = Mode(None if mapping else world, START, save_in=tmp_path / "saved")
        nodes = describe(shipped.robot_file("default"), Simulated(world, place), mode)
        given = {"handover": str(tmp_path)}
        nodes = [replace(node, parameters=node.parameters | given) for node in nodes]
        with simulate(nodes, lockstep=True) as session:
            heard = []
            session.operator.subscribe(
                PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED, heard.append
            )
            assert session.wait(lambda: len(heard) > 3, 10)
            session.belief = lambda: convert.pose_of(heard[-1].pose.pose)
            yield session

    return life


def test_the_map_the_pose_and_an_emergency_stop_are_taken_over(life, room, tmp_path, ask):
    """The room is the same after a half turn, so START fits where the robot ends up, too."""
    twin, trimmed = Pose(yaw=3.1416) @ START, replace(room, cells=room.cells[:-1])
    save_map(trimmed, other := tmp_path / "other.yaml")
    with life(START) as session:
        assert ask(session, LoadMap, "map_server/load_map", map_url=str(other)).result == 0
        assert session.go(twin).success
        ask(session, Trigger, "trigger_emergency_stop")
        ended = session.operator.truth.poses[-1]
    other.unlink()
    with life(ended) as session:
        operator = session.operator
        assert operator.map.height == trimmed.height
        assert session.belief().distance_to(ended) < 0.05
        stale = PoseWithCovarianceStamped(header=convert.header(0.1, frames.MAP))
        stale.pose.pose = convert.pose_message(START)
        operator.publisher(PoseWithCovarianceStamped, "initialpose")(stale)
        operator.send(START)
        session.wait(lambda: False, 1)
        assert session.belief().distance_to(ended) < 0.05
        assert operator.truth.poses[-1] == ended
        ask(session, Trigger, "release_emergency_stop")
        assert session.wait(lambda: operator.truth.poses[-1].distance_to(ended) > 0.05, 5)


def test_a_mapper_goes_on_with_its_map_from_where_the_robot_is(life, tmp_path, monkeypatch):
    with life(START, mapping=True) as session:
        assert session.go(Pose(yaw=3.1416) @ START).success
        ended, before = session.operator.truth.poses[-1], session.operator.map
    monkeypatch.undo()
    with life(ended, mapping=True) as session:
        assert session.belief().distance_to(ended) < 0.05
    graph = load_graph(tmp_path / "saved", 25.0)
    assert graph.pose(0).distance_to(START) < 0.01
    assert len(graph) > 10
    assert load_map(tmp_path / "saved" / "map.yaml").free().sum() > 0.95 * before.free().sum()


@contextmanager
def alone(kind, folder):
    """Gives a second node to talk through, and the function that lets messages arrive."""
    robot = f"robot:={shipped.robot_file('default')}"
    given = [
        "--ros-args",
        "-p",
        robot,
        "-p",
        "watch:=[controller]",
        *handover_arguments(str(folder)),
    ]
    with private_domain(), Process(given) as process:
        ledger = Ledger()
        process.add(kind, lockstep=ledger)
        yield process.add(partial(Node, "other"), lockstep=ledger), Lockstep(process, ledger)


def test_odometry_counts_what_the_wheels_rolled_while_it_was_away(default_robot, tmp_path):
    heard = []
    for readings in ([(0.1, 50.0), (0.2, 51.0)], [(0.9, 54.0)]):
        with alone(OdometryNode, tmp_path) as (node, lockstep):
            tell = node.publisher(JointState, "joint_states")
            node.subscribe(Odometry, "odom", qos.RELIABLE, heard.append)
            lockstep.start()
            for time, angle in readings:
                header = convert.header(time, "")
                tell(JointState(header=header, name=frames.WHEEL_JOINTS, position=[angle] * 2))
                lockstep.settle()
    assert heard[-1].pose.pose.position.x == pytest.approx(4 * default_robot.wheels.radius)


def test_navigation_is_not_active_while_a_node_is_away(tmp_path):
    with alone(DriveNode, tmp_path) as (node, lockstep):
        client, answers = node.service_client(Trigger, "lifecycle_manager_navigation/is_active"), []
        lockstep.start()
        node.call(client, Trigger.Request(), answers.append)
        lockstep.settle()
    assert not answers[0].success
    assert "the controller node" in answers[0].message


def test_a_drive_that_cannot_tell_whether_it_was_stopped_does_not_start(tmp_path):
    (tmp_path / "drive.note").write_text("")
    for folder in (tmp_path, tmp_path / "gone"):
        with pytest.raises(BadInput, match="cannot be read"), alone(DriveNode, folder):
            pass
