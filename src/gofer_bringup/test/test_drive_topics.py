"""The drive as ROS users meet it, and the mistakes that they make in starting it."""

import math
import time
from pathlib import Path

import numpy as np
import pytest
import yaml
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger

from gofer_bringup import shipped
from gofer_bringup.session import simulate
from gofer_bringup.stack import ros_arguments
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.pose import Pose, Velocity
from gofer_core.scan import Scan
from gofer_drive.node import DriveNode
from gofer_ros import convert, frames, qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process


def robot_with(folder, **sections):
    robot = yaml.safe_load(shipped.robot_file("default").read_text())
    path = folder / "robot.yaml"
    path.write_text(yaml.safe_dump(robot | sections))
    return str(path)


def metres_in(session, seconds, each_tick=lambda: None):
    before = session.operator.truth.poses[-1]
    session.wait(each_tick, seconds)
    return before.distance_to(session.operator.truth.poses[-1])


def test_an_emergency_stop_holds_an_errand_until_it_is_released(office):
    with simulate(office(), lockstep=True) as session:
        operator, reasons = session.operator, []
        operator.subscribe(String, "stop_reason", qos.LATCHED, lambda m: reasons.append(m.data))
        press = operator.publisher(Bool, "emergency_stop")
        release = operator.service_client(Trigger, "release_emergency_stop")
        call = operator.send(Pose(10, 4.9))
        assert metres_in(session, 4) > 0.8
        press(Bool(data=True))
        metres_in(session, 0.7)
        assert metres_in(session, 3, lambda: press(Bool(data=False))) < 0.001
        assert "emergency stop" in reasons[-1]
        operator.call(release, Trigger.Request(), lambda _: None)
        session.wait(lambda: call.done, 60)
    assert call.succeeded


@pytest.mark.parametrize("profile", [qos.SENSOR, qos.LATCHED])
def test_any_kind_of_button_stops_even_a_base_that_gofer_is_not_moving(office, profile):
    given = ["--ros-args", *ros_arguments(office()[-1:]), "-p", "drive:external:=true"]
    with private_domain(), Process([*given, "-p", "drive:use_sim_time:=false"]) as process:
        button, heard = process.add(lambda **options: Node("button", **options)), []
        press = button.publisher(Bool, "emergency_stop", profile)
        press(Bool(data=True))
        if profile is qos.SENSOR:
            button.every(0.1, lambda: press(Bool(data=True)))
        button.subscribe(Twist, "cmd_vel", qos.RELIABLE, heard.append)
        process.add(DriveNode)
        deadline = time.monotonic() + 60
        process.spin_until(lambda: len(heard) > 5 or time.monotonic() > deadline)
    assert heard[:5] == [Twist()] * 5


def test_a_parameter_of_the_wrong_type_is_named():
    refusal = pytest.raises(BadInput, match="watch .* takes a list, not 'lidar'")
    with private_domain(), Process(["--ros-args", "-p", "watch:=lidar"]) as process, refusal:
        process.add(DriveNode)


def test_a_stamp_of_zero_means_now_and_an_old_one_is_dropped(office, tmp_path):
    robot = robot_with(tmp_path, motors={"stamped": True})
    with simulate(office(robot=robot), lockstep=True) as session:
        operator = session.operator
        publish = operator.publisher(TwistStamped, "cmd_vel")

        def send(stamp):
            command = convert.twist(Velocity(0.3))
            publish(TwistStamped(header=convert.header(stamp, ""), twist=command))

        metres_in(session, 3)
        assert metres_in(session, 1, lambda: send(operator.time - 0.6)) == 0
        assert metres_in(session, 1, lambda: send(operator.time - 2.0)) == 0
        assert metres_in(session, 1, lambda: send(0)) > 0.15


def complaint(office, provoke, *arguments):
    """What a lone drive node says on `diagnostics` when another participant does something."""
    drive, heard = office()[-1], []
    given = ["--ros-args", *ros_arguments([drive]), "-p", "drive:use_sim_time:=false", *arguments]
    with private_domain(), Process(given) as ours, Process() as theirs:
        ours.add(DriveNode)
        node = theirs.add(lambda **options: Node("stranger", **options))
        node.subscribe(
            DiagnosticArray, "diagnostics", qos.RELIABLE, lambda m: heard.extend(m.status)
        )
        node.every(0.1, provoke(node))
        deadline = time.monotonic() + 60
        while not (found := [each.message for each in heard if each.name.startswith("drive: ")]):
            assert time.monotonic() < deadline
            ours.executor.spin_once(0.01)
            theirs.executor.spin_once(0.01)
    return found[0]


def scans(offset=0.0, frame=frames.LIDAR, clock=time.time):
    def provoke(node):
        publish = node.publisher(LaserScan, "scan")
        beams = np.linspace(-1, 1, 9), np.ones(9), 0.1, 12
        return lambda: publish(convert.scan_message(Scan(clock() + offset, *beams), frame, 0.1))

    return provoke


@pytest.mark.parametrize(
    ("provoke", "arguments", "words"),
    [
        (scans(frame="laser"), (), "no transform from 'base_footprint' to 'laser'"),
        (scans(offset=-90 * 86_400), (), "90 days behind this machine's wall clock"),
        (scans(clock=lambda: 12.0), (), "the sender has use_sim_time on"),
        (scans(), ("-p", "drive:use_sim_time:=true"), "days ahead of simulated time"),
    ],
)
def test_a_missing_transform_or_a_wrong_clock_is_named(office, provoke, arguments, words):
    assert words in complaint(office, provoke, *arguments)


@pytest.mark.parametrize(
    ("kind", "stamped", "words"),
    [
        (TwistStamped, False, "has TwistStamped where Gofer has Twist; set motors.stamped to true"),
        (Twist, True, "has Twist where Gofer has TwistStamped; set motors.stamped to false"),
    ],
)
def test_the_wrong_kind_of_twist_is_named(office, tmp_path, kind, stamped, words):
    def provoke(node):
        publish = node.publisher(kind, "cmd_vel")
        return lambda: publish(kind())

    robot = robot_with(tmp_path, motors={"stamped": stamped})
    assert words in complaint(lambda: office(robot=robot), provoke)


@pytest.mark.parametrize("mount", [{"upside_down": True}, {"yaw": math.pi / 2, "x": 0.1}])
def test_however_the_lidar_is_mounted_the_map_is_the_same(office, tmp_path, mount):
    robot = robot_with(tmp_path, lidar={"mount": mount})
    with simulate(office(robot=robot, mapping=True), lockstep=True) as session:
        assert session.go(Pose(3.5, 4.9, 3.0)).success
        session.save_map(tmp_path / "map.yaml")
    made, world = load_map(tmp_path / "map.yaml"), load_map(Path(shipped.map_file("office")))
    walls = made.centres(made.occupied())
    columns, rows = world.to_cells(walls).astype(int).T
    assert len(walls) > 400
    assert world.occupied()[rows, columns].mean() > 0.9
