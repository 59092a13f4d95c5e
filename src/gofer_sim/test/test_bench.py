"""The real drivers against the emulated devices."""

import errno
import math
import time
from contextlib import ExitStack

import numpy as np
import pytest
import serial

from gofer_bridges import ldrobot, rplidar
from gofer_bridges.bno055 import BnoDriver
from gofer_bridges.encoders import LONGEST_GAP
from gofer_bridges.lidars import lidar_driver
from gofer_bridges.link import Link
from gofer_bridges.motors import MotorDriver, full_wheel_speed, top_wheel_speed
from gofer_bridges.speed_loop import PULSE
from gofer_bridges.turns import Turns
from gofer_bridges.witmotion import WitDriver
from gofer_core.deskew import deskew
from gofer_core.errors import BadInput
from gofer_core.pose import Pose, Velocity
from gofer_core.robot import Robot
from gofer_core.scan import Sweep
from gofer_sim.bench import STEP, Bench
from gofer_sim.emulators.lidars import lidar_emulator
from gofer_sim.flaws import FLAWLESS
from gofer_sim.simulation import Simulation
from gofer_sim.world import World

CROSSED = {"swapped": True, "reverse_left": True}


def fitted(robot, **devices):
    devices = {name: {"port": "unused", **settings} for name, settings in devices.items()}
    return Robot.model_validate({**robot.model_dump(), **devices})


def off_the_walls(points):
    return np.minimum(abs(abs(points[:, 0]) - 5), abs(abs(points[:, 1]) - 4))


class Rig:
    """One device on a bench, and its driver, which may have been told something else."""

    def __init__(self, bench, name, told):
        self.bench, self.readings, self.well, self.said = bench, [], False, ""
        self.chassis, self.speeds = bench.simulation.chassis, None
        robot = fitted(bench.robot, **{name: {**getattr(bench.robot, name).model_dump(), **told}})
        if name == "motors":
            self.driver = MotorDriver(robot, self.deliver)
        elif name == "lidar":
            self.driver = lidar_driver(robot.lidar, self.deliver)
        else:
            self.driver = (BnoDriver if robot.imu.model == "bno055" else WitDriver)(self.deliver)
        self.link = Link(name, getattr(robot, name), self.driver, self.tell)

    def deliver(self, *reading):
        self.readings.append(reading)

    def tell(self, well, text):
        self.well, self.said = well, text

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            assert time.monotonic() < deadline, self.said
            if self.speeds:
                self.driver.command(*self.speeds)
            time.sleep(0.01)

    def read(self, count):
        """The next `count` readings."""
        first = len(self.readings)
        self.until(lambda: len(self.readings) >= first + count)
        return self.readings[first:]

    def true_speeds(self, readings):
        before, then = np.array(self.chassis.wheel_angles), self.chassis.time
        self.read(readings)
        return (self.chassis.wheel_angles - before) / (self.chassis.time - then)


@pytest.fixture
def rig(default_robot, room, tmp_path):
    with ExitStack() as stack:

        def make(name, told=(), **truth):
            robot = fitted(default_robot, **{name: truth})
            bench = stack.enter_context(
                Bench(robot, World(room), Pose(1, 0.5, 0.3), tmp_path, 0, FLAWLESS)
            )
            made = Rig(bench, name, dict(told))
            made.link.open()
            stack.callback(made.link.close)
            return made

        yield make


@pytest.mark.parametrize(
    "motors",
    [
        {"model": "arduino"},
        {"model": "arduino_pwm", "full_speed": 0.9, "told": {"full_speed": 1.1}},
        {"model": "roboclaw", "address": 130, "wiring": CROSSED, "encoder_wiring": CROSSED},
        {"model": "roboclaw", "wiring": CROSSED, "encoder_wiring": {"reverse_right": True}},
    ],
)
def test_wheels_turn_as_told_and_stop_when_commands_cease(rig, motors):
    rig = rig("motors", **motors)
    first, uncounted = len(rig.read(1)), np.zeros(2)
    for _ in range(20):  # again after a pause of the machine, in which nothing is counted
        rig.speeds = (4.0, -2.0)
        rig.until(lambda: rig.true_speeds(15) == pytest.approx(rig.speeds, rel=0.05))
        rig.speeds = None
        rig.until(lambda: rig.bench.commands[-1][1] == (0, 0))
        rig.until(lambda: abs(rig.true_speeds(3)).max() < 0.01)
        times, angles = zip(*rig.readings[first - 1 :], strict=True)
        if np.diff(times).max() < LONGEST_GAP:
            break
        first, uncounted = len(rig.readings), np.subtract(rig.chassis.wheel_angles, angles[-1])
    else:
        pytest.fail("the readings had a gap in every try")
    assert angles[-1] + uncounted == pytest.approx(rig.chassis.wheel_angles, abs=0.01)


def test_a_command_lives_for_under_a_quarter_of_a_second(rig):
    rig = rig("motors", model="roboclaw")
    rig.read(1)
    rig.driver.command(3.0, 3.0, age=0.25 - 0.034)
    rig.read(3)
    assert {speeds for _, speeds in rig.bench.commands} == {(0, 0)}


def test_bad_speeds_never_reach_a_wheel_and_closing_stops_it(rig):
    rig = rig("motors", model="roboclaw")
    with pytest.raises(BadInput, match="finite"):
        rig.driver.command(math.nan, 1.0)
    rig.speeds, top = (1e308, -5e307), top_wheel_speed(rig.bench.robot)
    rig.until(lambda: rig.bench.commands and any(rig.bench.commands[-1][1]))
    rig.link.close()
    rig.until(lambda: rig.bench.commands[-1][1] == (0, 0))
    assert max(speeds for _, speeds in rig.bench.commands) == pytest.approx(
        (top, -top / 2), rel=1e-3
    )


@pytest.mark.parametrize(
    "fault",
    [
        {"encoder_wiring": {"reverse_left": True}},
        {"wiring": {"swapped": True}},
        {"encoders": False},
    ],
)
def test_a_miswired_loop_does_not_run_away(rig, fault):
    rig = rig(
        "motors", {"wiring": {}, "encoder_wiring": {}, "encoders": True}, model="roboclaw", **fault
    )
    rig.speeds = (2.0, -2.0)
    rig.until(lambda: "gofer doctor" in rig.said)
    rig.read(6)
    first = len(rig.bench.commands)
    rig.until(lambda: 1.0 < abs(rig.true_speeds(30)).max() < 2.0)
    powers = np.abs([speeds for _, speeds in rig.bench.commands[first:]])
    pulse = PULSE * full_wheel_speed(rig.bench.robot)
    assert powers.max() == pytest.approx(pulse, rel=1e-3)


def test_a_board_without_encoders_is_given_power_and_yields_no_angles(rig):
    rig = rig("motors", model="roboclaw", encoders=False)
    rig.speeds = (5.0, 5.0)
    rig.until(lambda: rig.chassis.wheel_angles[0] > 1)
    assert rig.well
    assert not rig.readings


@pytest.mark.parametrize("model", ["arduino", "roboclaw"])
def test_replugging_a_board_makes_no_jump(rig, model):
    rig = rig("motors", model=model)
    rig.speeds = (4.0, 4.0)
    rig.read(15)
    rig.bench.unplug("motors")
    rig.until(lambda: "does not exist" in rig.said)
    before = rig.readings[-1][1]
    rig.bench.replug("motors")
    assert rig.read(1)[0][1] == before
    rig.until(lambda: rig.readings[-1][1][0] > before[0] + 0.5)


LIDARS = [
    {"model": "ld19"},
    {"model": "rplidar_a1", "express": False},
    {"model": "rplidar_a2", "baud": 256000, "mount": {"x": 0.1, "yaw": 1.0, "upside_down": True}},
    {"model": "rplidar_c1"},
]


@pytest.mark.parametrize("lidar", LIDARS)
def test_a_lidar_sees_the_room_and_again_after_replugging(rig, lidar):
    rig = rig("lidar", **lidar)
    rig.read(1)
    rig.bench.unplug("lidar")
    rig.until(lambda: not rig.well)
    rig.bench.replug("lidar")
    scan, _ = rig.read(3)[-1]
    hits = Sweep.of(scan, rig.bench.robot.lidar.mount.planar(), Pose()).hits
    assert len(hits) > 250
    assert off_the_walls(rig.chassis.world_from_base.apply(hits)).max() < 0.05


@pytest.mark.parametrize("lidar", LIDARS)
def test_a_clockwise_lidar_on_a_spinning_robot_gives_straight_walls(default_robot, room, lidar):
    robot, world, rng = fitted(default_robot, lidar=lidar), World(room), np.random.default_rng(0)
    lidar, chassis = robot.lidar, Simulation(robot, world, Pose(), 0, FLAWLESS).chassis
    device = lidar_emulator(lidar)(lidar, chassis, world, FLAWLESS, rng)
    codec, size = ldrobot.LdrobotCodec(), ldrobot.SIZE
    if lidar.model == "rplidar_a2":
        codec, size = rplidar.ExpressCodec(), rplidar.CAPSULE_SIZE
        device.hear(rplidar.request(rplidar.MOTOR_PWM, b"\x94\x02"))
        device.hear(rplidar.request(rplidar.EXPRESS_SCAN, bytes(5)))
    elif lidar.model != "ld19":
        codec, size = rplidar.StandardCodec(), rplidar.SAMPLE.size
        device.hear(rplidar.request(rplidar.SCAN))
    turns, counts, errors, skewed = Turns(lidar, device.mark), [], [], []
    for _ in range(round(3 / STEP)):
        chassis.command(*robot.wheels.speeds(Velocity(0, 1.5)))
        chassis.step(STEP)
        device.step()
        sent = chassis.time - size * 10 / lidar.baud_rate + rng.exponential(0.003)
        for scan in turns.add(sent, codec.feed(bytes(device.output))):
            sweep = deskew(scan, lidar.mount.planar(), chassis.history)
            raw = Sweep.of(scan, lidar.mount.planar(), Pose())
            errors.append(off_the_walls(sweep.odom_from_base.apply(sweep.hits)).max())
            skewed.append(off_the_walls(sweep.odom_from_base.apply(raw.hits)).max())
            counts.append(len(scan.ranges))
        device.output.clear()
    assert len(counts) >= 2.7 * lidar.rate - 1
    assert len(set(counts)) > 2
    assert np.median(errors) < 0.04
    assert np.median(skewed) > 0.3


@pytest.mark.parametrize(("model", "up"), [("witmotion", 1), ("bno055", -1)])
def test_an_imu_gives_si_units_and_again_after_replugging(rig, model, up):
    rig = rig("imu", model=model, mount={"upside_down": up < 0})
    rig.read(1)
    rig.bench.unplug("imu")
    rig.until(lambda: not rig.well)
    rig.bench.replug("imu")
    rig.read(1)
    rig.chassis.command(*rig.bench.robot.wheels.speeds(Velocity(0, 1.0)))
    rig.until(lambda: rig.readings[-1][1].turn_rates == pytest.approx((0, 0, up), abs=0.005))
    assert rig.readings[-1][1].acceleration == pytest.approx((0, 0, 9.81 * up), abs=0.01)


def test_a_silent_port_is_named(rig):
    rig = rig("lidar", model="ld06")
    rig.read(1)
    rig.bench.silence("lidar")
    rig.until(lambda: not rig.well)
    assert "no data on" in rig.said


def test_a_wrong_baud_rate_is_named(rig):
    rig = rig("lidar", {"baud": 115200}, model="ld06")
    rig.until(lambda: rig.said)
    assert "wrong baud rate" in rig.said
    assert not rig.readings


def test_no_permission_is_named(rig, monkeypatch):
    def refuse(_):  # No mode of a file keeps root out, and containers run tests as root.
        raise serial.SerialException(errno.EACCES, "Permission denied")

    monkeypatch.setattr(serial.Serial, "open", refuse)
    rig = rig("imu", model="witmotion")
    rig.until(lambda: rig.said)
    assert "dialout" in rig.said


def test_an_rplidar_that_has_failed_is_named(rig):
    rig = rig("lidar", model="rplidar_c1")
    rig.bench.device("lidar").health = rplidar.FAILED
    rig.bench.unplug("lidar")
    rig.bench.replug("lidar")
    rig.until(lambda: "stopped with error" in rig.said)


def test_a_roboclaw_stops_by_itself_when_the_bridge_is_gone(rig):
    rig = rig("motors", model="roboclaw")
    rig.speeds = (4.0, 4.0)
    rig.until(lambda: rig.chassis.velocity.linear > 0.15)
    rig.bench.unplug("motors")
    unplugged = rig.chassis.time
    rig.until(lambda: rig.chassis.velocity.linear < 0.01)
    assert rig.chassis.wheel_angles[0] < 4.0 * (unplugged + 0.6)
