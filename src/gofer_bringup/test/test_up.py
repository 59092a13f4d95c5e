"""`gofer up` as a real process, on emulated serial devices, in real time."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import pytest
import yaml
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

from gofer_bringup import shipped
from gofer_core.map_file import load_map
from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.robot import Placement, Robot, load_robot
from gofer_msgs.action import MoveArm
from gofer_ros import convert, qos, velocity_topic
from gofer_ros.action_client import Call
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process
from gofer_ros.tf import fixed_transform, moving_transform
from gofer_sim.bench import Bench
from gofer_sim.simulation import TICK, Simulation
from gofer_sim.world import World

PATIENCE = 120  # seconds; only a failure waits this long
STOPPED, OFF_PATH = MoveArm.Result.STOPPED, MoveArm.Result.OFF_PATH


class Owner:
    """Starts `gofer up` and talks to it."""

    def __init__(self, stack, folder):
        self.stack, self.folder, self.reason = stack, folder, "not started"
        self.process = stack.enter_context(Process())
        self.node = self.process.add(partial(Node, "owner"))
        self.navigator = self.node.action_client(NavigateToPose, "navigate_to_pose")
        self.node.subscribe(String, "stop_reason", qos.LATCHED, self._hear)

    def _hear(self, message):
        self.reason = message.data

    def up(self, robot, *words):
        path = self.folder / "robot.yaml"
        path.write_text(yaml.safe_dump(robot.model_dump(mode="json", exclude_none=True)))
        self.log = self.folder / "up.log"
        self.gofer = subprocess.Popen(
            [sys.executable, "-m", "gofer_bringup", "up", "--robot", path, *words],
            cwd=self.folder,
            env=os.environ | {"XDG_STATE_HOME": str(self.folder)},
            stderr=self.stack.enter_context(self.log.open("w")),
            stdout=subprocess.DEVNULL,
        )
        self.stack.callback(self.gofer.wait)
        self.stack.callback(self.gofer.terminate)
        self.stack.callback(self.gofer.send_signal, signal.SIGCONT)
        self.wait(lambda: not self.reason and self.navigator.server_is_ready())

    def wait(self, until):
        deadline = time.monotonic() + PATIENCE
        while not until():
            assert time.monotonic() < deadline, self.log.read_text()
            self.process.executor.spin_once(0.005)

    def send(self, goal):
        return Call(self.node, self.navigator, NavigateToPose.Goal(pose=convert.stamped(goal, 0)))

    def keep_turning(self):
        steer = velocity_topic.publisher(self.node, velocity_topic.TELEOPERATION, False)
        self.node.every(0.05, lambda: steer(Velocity(0, 1)))

    def processes(self):
        """By the names of their nodes."""
        found = {"supervisor": self.gofer.pid}
        for child in (
            Path(f"/proc/{self.gofer.pid}/task/{self.gofer.pid}/children").read_text().split()
        ):
            found[Path(f"/proc/{child}/cmdline").read_text().split("\0")[3]] = int(child)
        return found


@pytest.fixture
def owner(tmp_path):
    with ExitStack() as stack:
        stack.enter_context(private_domain())
        yield Owner(stack, tmp_path)


@pytest.fixture
def bench(owner, room, tmp_path):
    def bench(motors="arduino", lidar="ld19", imu="witmotion", encoders=True, **lidar_settings):
        robot = yaml.safe_load(shipped.robot_file("arduino_ld19").read_text())
        robot["motors"] |= {"model": motors, "encoders": encoders}
        robot["lidar"] |= {"model": lidar, **lidar_settings}
        robot["imu"] = imu and robot["imu"] | {"model": imu}
        made = Bench(Robot.model_validate(robot), World(room), Pose(), tmp_path / "ports")
        return owner.stack.enter_context(made)

    return bench


def test_an_so101_on_a_serial_port_reaches_a_posture(owner, armed_robot, room, tmp_path):
    bench = owner.stack.enter_context(Bench(armed_robot(), World(room), Pose(), tmp_path / "ports"))
    mover, call = owner.node.action_client(MoveArm, "arm/move"), None
    owner.up(bench.robot)
    owner.wait(mover.server_is_ready)

    def has_moved():
        """On a busy machine something falls silent now and then, which rightly ends a goal."""
        nonlocal call
        if call is None or (call.done and call.result.error_code in (STOPPED, OFF_PATH)):
            call = Call(owner.node, mover, MoveArm.Goal(posture="ready"))
        return call.done

    owner.wait(has_moved)
    assert call.succeeded, call.reason
    joints = [each.position for each in bench.simulation.arm.actuators.values()]
    assert joints[:5] == pytest.approx(bench.robot.arm.postures["ready"], abs=0.05)


def is_turning(bench):
    return len(bench.commands) > 5 and all(any(speeds) for _, speeds in bench.commands[-5:])


def await_stop(owner, bench, cause):
    """The deadlines are tested in the drive's own time. `pytest -s` shows them in real time."""
    since = time.monotonic()
    owner.wait(lambda: not any(bench.commands[-1][1]))
    stops = [when for when, speeds in bench.commands if when > since and not any(speeds)]
    print(f"{cause}: zero commanded after {min(stops, default=since) - since:.2f} s")


@pytest.mark.parametrize(
    ("motors", "lidar", "imu", "settings"),
    [
        ("arduino", "ld19", "witmotion", {}),
        ("roboclaw", "rplidar_a1", "bno055", {"express": False}),
        ("arduino_pwm", "rplidar_a2", None, {"express": True}),
        ("roboclaw", "rplidar_c1", None, {}),
        ("arduino", "ld06", None, {}),
    ],
)
def test_a_goal_is_reached_though_each_device_is_unplugged(
    owner, bench, motors, lidar, imu, settings
):
    bench = bench(motors, lidar, imu, **settings)
    chassis, goal = bench.simulation.chassis, Pose(2.5, 0.5, 0.0)
    owner.up(bench.robot)
    call = owner.send(goal)
    for name in bench.ports:
        owner.wait(lambda: chassis.velocity.linear > 0.2 and not owner.reason)
        said = len(owner.log.read_text())
        bench.unplug(name)
        owner.wait(lambda: f"{name}: " in owner.log.read_text()[said:])  # noqa: B023
        owner.wait(lambda: owner.reason or name == "imu")  # noqa: B023
        bench.replug(name)
        owner.wait(lambda: not owner.reason)
    owner.wait(lambda: call.done)
    assert call.succeeded, owner.log.read_text()
    assert chassis.world_from_base.distance_to(goal) < 0.1
    assert chassis.contacts == 0
    assert "Traceback" not in owner.log.read_text()


def test_a_robot_without_encoders_overcomes_friction_to_arrive(owner, bench):
    bench, goal = bench("arduino_pwm", encoders=False), Pose(0.6, 0.2, 1.0)
    owner.up(bench.robot)
    call = owner.send(goal)
    owner.wait(lambda: call.done)
    assert call.succeeded, owner.log.read_text()
    assert bench.simulation.chassis.world_from_base.distance_to(goal) < 0.1


def test_freezing_any_process_or_silencing_the_lidar_commands_zero(owner, bench):
    bench = bench()
    owner.up(bench.robot, "--apart")
    owner.keep_turning()
    processes = owner.processes()
    assert len(processes) == 12
    del processes["motors"]
    for name, pid in processes.items():
        owner.wait(lambda: is_turning(bench))
        os.kill(pid, signal.SIGSTOP)
        try:
            await_stop(owner, bench, f"{name} frozen")
            owner.wait(lambda: name == "drive" or f"the {name} node" in owner.reason)  # noqa: B023
        finally:
            os.kill(pid, signal.SIGCONT)
    owner.wait(lambda: is_turning(bench))
    bench.silence("lidar")
    await_stop(owner, bench, "lidar silent")
    owner.wait(lambda: "the lidar" in owner.reason)
    bench.replug("lidar")
    owner.wait(lambda: is_turning(bench))
    os.kill(processes["drive"], signal.SIGKILL)
    await_stop(owner, bench, "drive killed")


@pytest.mark.parametrize(
    ("number", "status"),
    [(signal.SIGINT, 0), (signal.SIGTERM, 0), (signal.SIGKILL, -signal.SIGKILL)],
)
def test_however_it_ends_a_stop_is_sent_and_no_process_is_left(owner, bench, number, status):
    bench, maps = bench(), []
    owner.node.subscribe(OccupancyGrid, "map", qos.LATCHED, maps.append)
    owner.up(bench.robot)
    owner.keep_turning()
    processes = owner.processes()
    owner.wait(lambda: maps and convert.grid_of(maps[-1]).occupied().sum() > 400)
    owner.wait(lambda: is_turning(bench))
    owner.gofer.send_signal(number)
    await_stop(owner, bench, number.name)

    def is_running(pid):
        try:
            return bool(Path(f"/proc/{pid}/cmdline").read_text())
        except OSError:
            return False

    owner.wait(lambda: not any(map(is_running, processes.values())))
    assert owner.gofer.wait() == status
    assert not any(bench.commands[-1][1])
    (saved,) = owner.folder.glob("runs/up/*/map.yaml")
    assert load_map(saved).occupied().sum() > 300
    assert "Traceback" not in owner.log.read_text()


def test_killed_processes_are_restarted_with_the_stop_held_and_no_jump(owner, bench):
    bench, poses = bench(), []
    owner.node.subscribe(Odometry, "odom", qos.SENSOR, lambda m: poses.append(m.pose.pose))
    press = owner.node.publisher(Bool, "emergency_stop")
    release = owner.node.service_client(Trigger, "release_emergency_stop")
    owner.up(bench.robot)
    owner.keep_turning()
    chassis = bench.simulation.chassis
    owner.wait(lambda: chassis.world_from_base.yaw > 1)
    os.kill(owner.processes()["map_server"], signal.SIGKILL)
    await_stop(owner, bench, "autonomy killed")
    owner.wait(lambda: press(Bool(data=True)) or "emergency" in owner.reason)
    owner.wait(lambda: "mapper: mapping" in owner.log.read_text().partition("starting it again")[2])
    owner.node.destroy_publisher(next(p for p in owner.node.publishers if p.msg_type is Bool))
    owner.wait(lambda: abs(chassis.velocity.angular) < 0.001)
    poses.clear()
    owner.wait(lambda: len(poses) > 30)  # more than can have been queued
    before = convert.pose_of(poses[-1]).yaw
    os.kill(owner.processes()["motors"], signal.SIGKILL)
    owner.reason = "not restarted"
    owner.wait(lambda: owner.reason != "not restarted")
    assert "emergency" in owner.reason
    poses.clear()
    owner.wait(lambda: len(poses) > 5)
    assert convert.pose_of(poses[-1]).yaw == pytest.approx(before, abs=0.05)
    assert abs(before) > 0.15
    owner.wait(release.service_is_ready)
    release.call_async(Trigger.Request())
    owner.wait(lambda: is_turning(bench))
    assert "Traceback" not in owner.log.read_text()


def test_a_robot_with_drivers_of_its_own_needs_no_bridge(owner, room):
    """Like ros2_control's: TwistStamped, no base_footprint, and a laser frame of its own."""
    robot, node = load_robot(shipped.robot_file("turtlebot3_burger")), owner.node
    laser = Placement(x=0.03, yaw=3.0)
    true = robot.model_copy(update={"lidar": robot.lidar.model_copy(update={"mount": laser})})
    simulation, began = Simulation(true, World(room), Pose()), node.now
    chassis = simulation.chassis
    odom, scan = node.publisher(Odometry, "odom"), node.publisher(LaserScan, "scan", qos.SENSOR)
    tf, tf_static = (
        node.publisher(TFMessage, "tf"),
        node.publisher(TFMessage, "tf_static", qos.LATCHED),
    )
    tf_static(TFMessage(transforms=[fixed_transform("base_link", "laser", laser)]))
    heard = [STILL]
    velocity_topic.subscribe(node, "cmd_vel", True, lambda _, velocity: heard.append(velocity))

    def drivers():
        while began + chassis.time + TICK < node.now:
            chassis.command(*robot.wheels.speeds(heard[-1]))
            readings = simulation.tick()
            now = began + readings.time
            message = Odometry(header=convert.header(now, "odom"), child_frame_id="base_link")
            message.pose.pose = convert.pose_message(chassis.world_from_base)
            message.twist.twist = convert.twist(chassis.velocity)
            odom(message)
            tf(moving_transform(now, "odom", "base_link", chassis.world_from_base))
            for each in readings.scans:
                message = convert.scan_message(each, "laser", 1 / robot.lidar.rate)
                message.header.stamp = convert.stamp(began + each.time)
                scan(message)

    node.every(TICK / 2, drivers)
    owner.up(robot)
    call = owner.send(goal := Pose(0.8, 0.3, 0.5))
    owner.wait(lambda: call.done)
    assert call.succeeded, owner.log.read_text()
    assert chassis.world_from_base.distance_to(goal) < 0.08
