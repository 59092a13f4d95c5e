"""`doctor` and `calibrate`: their verdicts, and both commands on emulated and foreign drivers."""

import math
import threading
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Twist, TwistStamped
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from gofer_bringup.workshop.base_calibration import present
from gofer_bringup.workshop.checks import unmet_demand
from gofer_bringup.workshop.findings import faults_among
from gofer_bringup.workshop.verdict import Verdict
from gofer_core.devices import Wiring
from gofer_core.pose import Pose
from gofer_core.robot import Robot, load_robot
from gofer_core.scan import Scan
from gofer_core.yaml_edit import edited
from gofer_odometry.calibration import Calibration
from gofer_odometry.wiring import SOUND, Explanation
from gofer_ros import convert, qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process
from gofer_sim.bench import Bench
from gofer_sim.world import World

START = Pose(2.5, -1.5, 0.4)
SWAPPED = Wiring(swapped=True)
FILE = """# My base
wheels: {{radius: 0.05, track: 0.30, ticks_per_turn: 2048}}  # by tape
body: {{radius: 0.18}}
limits: {{speed: 0.5, acceleration: 3, turn_acceleration: 10}}
motors: {{model: {board}, port: {folder}/motors}}
lidar:
  model: ld19
  port: {folder}/lidar
imu: {{model: witmotion, port: {folder}/imu}}
"""


def robot_with(board):
    return Robot.model_validate(yaml.safe_load(FILE.format(board=board, folder="/none")))


def explanation(left=True, motors=SOUND, encoders=SOUND, gyro=False, mirrored=False):
    return Explanation(True, left, motors, encoders, gyro, mirrored, 0.0, 1.0)


def changes(findings):
    return {name: value for each in faults_among(findings) for name, value in each.changes.items()}


def test_a_mirror_image_is_settled_by_gravity_or_the_owner_and_else_left_open():
    robot = robot_with("arduino")
    both = [explanation(True, gyro=True, mirrored=True), explanation(False, SWAPPED, SWAPPED)]
    swaps = {"motors.wiring.swapped": True, "motors.encoder_wiring.swapped": True}
    flips = {"imu.mount.upside_down": True, "lidar.mount.upside_down": True}
    assert "first turn to the right, instead: motors" in Verdict(robot).findings(both)[-1].text
    assert changes(Verdict(robot, imu_hangs=False).findings(both)) == swaps
    assert changes(Verdict(robot, imu_hangs=True).findings(both)) == flips
    assert changes(Verdict(robot, imu_hangs=True).findings(both, turned_left=False)) == swaps


def test_a_board_with_its_own_speed_loop_must_be_rewired():
    found = [explanation(encoders=Wiring(reverse_left=True))]
    (fault,) = Verdict(robot_with("roboclaw")).findings(found)
    assert "swap wires A and B of the left wheel's encoder" in fault.text
    assert not fault.changes
    (fault,) = Verdict(robot_with("arduino_pwm")).findings(found)
    assert fault.changes == {"motors.encoder_wiring.reverse_left": True}


def test_what_a_robots_own_driver_holds_is_not_offered_for_the_file(default_robot):
    calibration = Calibration(np.array([0.051, 0.051, 0.3, 0.1, 0, 0]), np.eye(6) * 1e-9, 14, 0)
    measured = present(calibration, default_robot, file_places_lidar=False)
    assert "multiply it by 1.0200 in the base's driver" in measured.text
    assert not measured.changes


@pytest.fixture
def bench(tmp_path, room):
    """Writes `robot.yaml`, and emulates a robot that differs from it by `truth`."""

    def bench(board, truth):
        path, true = tmp_path / "robot.yaml", tmp_path / "true.yaml"
        path.write_text(FILE.format(board=board, folder=tmp_path))
        true.write_bytes(edited(path, truth))
        return Bench(load_robot(true), World(room), START, tmp_path)

    with private_domain():
        yield bench


def faults(facts):
    return {each["subject"]: each for each in facts["findings"] if each["level"] == "fault"}


def test_doctor_finds_every_difference_from_the_file(gofer, bench):
    truth = {
        "motors.wiring.reverse_left": True,
        "motors.encoder_wiring.swapped": True,
        "lidar.mount.upside_down": True,
        "imu.mount.upside_down": True,
    }
    with bench("arduino_pwm", truth) as robot:
        status, facts = gofer("doctor", "--robot", "robot.yaml", "--move")
    found = {name: to for each in faults(facts).values() for name, to in each["changes"].items()}
    assert (status, found) == (1, truth), facts
    assert robot.commands[-1][1] == (0, 0)


def test_doctor_names_the_setting_of_servos_that_are_not_plugged_in(gofer, bench, tmp_path):
    servos = f"{{model: sts3215, port: {tmp_path / 'absent'}}}"
    arm = (
        f"arm: {{description: so101, tip: gripper_frame_link, mount: {{z: 0.3}}, servos: {servos}}}"
    )
    with bench("roboclaw", {}), (tmp_path / "robot.yaml").open("a", buffering=1) as file:
        print(f"\n{arm}", file=file)
        status, facts = gofer("doctor", "--robot", "robot.yaml")
    assert (status, list(faults(facts))) == (1, ["servos"]), facts
    assert "set arm.servos.port" in faults(facts)["servos"]["text"]


def test_nothing_moves_without_consent(gofer, bench):
    with bench("roboclaw", {}) as robot:
        status, facts = gofer("doctor", "--robot", "robot.yaml")
        assert status == 0, facts
        status, facts = gofer("calibrate", "--robot", "robot.yaml")
        assert status == 1 and "consent" in facts["reason"]
    assert not any(any(speeds) for _, speeds in robot.commands)


def test_calibrate_offers_the_true_values(gofer, bench, tmp_path):
    truth = {"wheels.radius": 0.0525, "wheels.track": 0.285, "lidar.mount.yaw": 0.08}
    with bench("roboclaw", truth) as robot:
        before = (tmp_path / "robot.yaml").read_text()
        status, facts = gofer("calibrate", "--robot", "robot.yaml", "--move")
    assert status == 0, facts
    assert (tmp_path / "robot.yaml").read_text() == before
    offered, chassis = tmp_path / facts["file"], robot.simulation.chassis
    found = load_robot(offered)
    assert "}  # by tape\n" in offered.read_text()
    expected = pytest.approx([*chassis.radii, chassis.track], rel=0.005)
    assert [*found.wheels.radii, found.wheels.track] == expected
    assert found.lidar.mount.yaw == pytest.approx(0.08, abs=math.radians(0.5))


@contextmanager
def foreign_driver(connect):
    """A node that `connect` sets up, spinning on a thread."""
    done = threading.Event()
    with private_domain(), Process() as process:
        connect(process.add(partial(Node, "vendor")))
        thread = threading.Thread(target=process.spin_until, args=[done.is_set])
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()


def test_a_foreign_drivers_faults_are_named_beside_a_running_stack(gofer):
    def connect(node):
        def send_scan():
            scan = Scan(node.now - 3600, np.linspace(-3, 3, 90), np.full(90, 2.0), 0.1, 12)
            publish(convert.scan_message(scan, "laser", 0.1))

        publish = node.publisher(LaserScan, "scan", qos.SENSOR)
        node.every(0.1, send_scan)
        node.publisher(String, "odom")
        node.publisher(TFMessage, "tf_static")
        node.publisher(String, "stop_reason", qos.LATCHED)
        node.subscribe(TwistStamped, "cmd_vel", qos.RELIABLE, print)

    with foreign_driver(connect):
        status, facts = gofer("doctor", "--robot", "default", "--move")
    found = faults(facts)
    assert status == 1
    assert "behind this machine's wall clock" in found["scan"]["text"]
    assert "std_msgs/msg/String; Gofer needs nav_msgs/msg/Odometry" in found["odom"]["text"]
    assert "transient local" in found["tf_static"]["text"]
    assert "nobody publishes it" in found["imu"]["text"]
    assert found["cmd_vel"]["changes"] == {"motors.stamped": True}


def test_only_a_qos_that_cannot_hear_gofer_is_a_fault():
    def connect(node):
        node.subscribe(Twist, "cmd_vel", qos.RELIABLE, print)
        node.subscribe(Twist, "cmd_vel", qos.LATCHED, print)

    with foreign_driver(connect), Process() as process:
        node = process.add(partial(Node, "onlooker"))
        ends = partial(node.get_subscriptions_info_by_topic, "/cmd_vel")
        process.spin_until(lambda: len(ends()) == 2)
        demands = {unmet_demand(end.qos_profile) for end in ends()}
    assert demands == {None, "transient local durability"}
