import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.robot import Body, Lidar, Limits
from gofer_core.scan import Mount, Scan
from gofer_drive.arbiter import Source
from gofer_drive.drive import PERIOD, Drive
from gofer_sim.simulation import Simulation
from gofer_sim.world import World

NAVIGATION, TELEOPERATION = Source.NAVIGATION, Source.TELEOPERATION
OPEN_SPACE = Scan(0, np.linspace(-3, 3, 60), np.full(60, math.inf), 0.1, 12)
AHEAD = Velocity(0.3, 0)


class Rig:
    """A drive whose sensors say that all is well, unless they are told otherwise."""

    def __init__(self, robot):
        self.drive, self.time, self.last = Drive(robot, ["planner"]), 10.0, STILL

    def run(
        self, seconds, command=None, source=NAVIGATION, scan=OPEN_SPACE, wheels=None, beat=True
    ):
        outputs = []
        for _ in range(round(seconds / PERIOD)):
            self.time += PERIOD
            if scan:
                self.drive.see(replace(scan, time=self.time), Mount())
            self.drive.hear_from(self.time, ["planner"] * beat)
            self.drive.feel(self.time, wheels(self.last) if wheels else self.last)
            if command:
                self.drive.command(source, self.time, command)
            outputs.append(self.drive.output(self.time))
            self.last = outputs[-1].velocity
        return outputs


@pytest.fixture
def rig(default_robot):
    rig = Rig(default_robot)
    rig.run(0.2)
    return rig


def test_one_command_and_then_silence_stops_after_half_a_second(rig):
    outputs = rig.run(PERIOD, AHEAD) + rig.run(0.55)
    speeds = [output.velocity.linear for output in outputs]
    assert speeds == pytest.approx([0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.3, 0.3, 0.3, 0.3, 0, 0])
    assert outputs[-1].stop_reason == "no navigation command for 0.5 s"


def test_a_stamp_from_the_future_does_not_make_a_command_last(rig):
    rig.drive.command(TELEOPERATION, rig.time + 0.45, AHEAD)
    assert rig.run(0.55)[-1].velocity == STILL


def test_an_old_command_is_dropped(rig):
    rig.drive.command(TELEOPERATION, rig.time - 0.6, AHEAD)
    assert {output.velocity for output in rig.run(0.2)} == {STILL}


@given(commands=st.lists(st.builds(Velocity, st.floats(), st.floats()), max_size=8))
def test_no_command_gets_past_the_limits(default_robot, commands):
    rig = Rig(default_robot)
    for command in commands:
        for output in rig.run(0.6, command, TELEOPERATION):
            assert abs(output.velocity.linear) <= 0.5 + 1e-9
            assert abs(output.velocity.angular) <= 1.5 + 1e-9
            assert command.is_finite() or (output.velocity == STILL and output.stop_reason)


def test_a_person_overrules_navigation_for_as_long_as_they_steer(rig):
    rig.run(1, AHEAD)
    rig.drive.command(TELEOPERATION, rig.time, STILL)
    assert rig.run(0.45, AHEAD)[-1].velocity == STILL
    assert rig.run(0.5, AHEAD)[-1].velocity == AHEAD


def test_an_emergency_stop_is_instant_and_holds_until_it_is_released(rig):
    rig.run(1, AHEAD)
    rig.drive.emergency_stop()
    outputs = rig.run(5, AHEAD, TELEOPERATION)
    assert all(each.velocity == STILL and "emergency" in each.stop_reason for each in outputs)
    rig.drive.release()
    assert rig.run(0.2)[-1].velocity == STILL
    assert rig.run(1, AHEAD)[-1].velocity == AHEAD


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        ({"scan": None}, "the lidar"),
        ({"scan": replace(OPEN_SPACE, ranges=np.zeros(60))}, "the lidar"),
        ({"scan": replace(OPEN_SPACE, ranges=np.full(60, math.nan))}, "the lidar"),
        ({"scan": replace(OPEN_SPACE, ranges=np.full(60, 0.12))}, "the lidar"),
        ({"wheels": lambda _: Velocity(math.nan)}, "odometry"),
        ({"beat": False}, "the planner node"),
    ],
)
def test_silence_stops_the_robot_until_it_ends(rig, fault, name):
    rig.run(1, AHEAD)
    output = rig.run(0.45, AHEAD, **fault)[-1]
    assert (output.velocity, output.stop_reason) == (STILL, f"nothing fresh from {name}")
    assert rig.run(1, AHEAD)[-1].velocity == AHEAD


def test_a_stalled_wheel_stops_the_robot_until_the_command_changes(rig, default_robot):
    def jammed(velocity):
        return default_robot.wheels.velocity(0, default_robot.wheels.speeds(velocity)[1])

    rig.run(1.2, AHEAD, wheels=jammed)
    outputs = rig.run(5, AHEAD, wheels=jammed)
    assert all(each.velocity == STILL and "left wheel" in each.stop_reason for each in outputs)
    assert rig.run(1, AHEAD.scaled(-1))[-1].velocity == AHEAD.scaled(-1)


def test_the_robots_own_posts_do_not_stop_it(rig):
    ranges = np.where(np.arange(60) % 15 == 0, 0.14, math.inf)
    assert rig.run(1, AHEAD, scan=replace(OPEN_SPACE, ranges=ranges))[-1].velocity == AHEAD


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize(("heading", "curve"), [(0, 0), (0.7, 0), (1.45, 0), (0.3, 0.15), (3.1, 0)])
def test_full_speed_at_a_wall_never_touches_it(default_robot, room, fast, heading, curve):
    robot = default_robot
    if fast:
        limits = Limits(speed=2, acceleration=3, turn_rate=3, turn_acceleration=8)
        robot = robot.model_copy(update={"limits": limits, "body": Body(length=0.46, width=0.42)})
    assert_stops_short_and_backs_away(robot, World(room), heading, curve)


@pytest.mark.parametrize("speed", [0.05, 0.5])
@pytest.mark.parametrize("leg", [[], [(4.6, 0.03, 0.02)]])
def test_what_comes_nearer_than_the_lidar_measures_is_not_forgotten(
    default_robot, room, speed, leg
):
    small = {"body": Body(radius=0.11), "lidar": Lidar(range_min=0.2, rate=5)}
    robot = default_robot.model_copy(update=small | {"limits": Limits(speed=speed)})
    assert_stops_short_and_backs_away(robot, World(room, leg), 0, 0, start=4.0)


def assert_stops_short_and_backs_away(robot, world, heading, curve, start=3.0):
    simulation, drive = Simulation(robot, world, Pose(start, 0, heading), seed=1), Drive(robot)
    chassis, sign = simulation.chassis, 1 if heading < 3 else -1

    def steer(command, seconds):
        for _ in range(round(seconds / PERIOD)):
            readings = simulation.tick()
            for scan in readings.scans:
                drive.see(scan, Mount())
            drive.feel(readings.time, chassis.velocity)
            drive.command(TELEOPERATION, readings.time, command)
            output = drive.output(readings.time)
            chassis.command(*robot.wheels.speeds(output.velocity))
            yield output.stop_reason

    reasons = list(steer(Velocity(9 * sign, 9 * curve), 30))
    stopped = chassis.world_from_base
    assert "an obstacle is in the way" in reasons[-40:]
    assert min(5 - abs(stopped.x), 4 - abs(stopped.y)) < 0.6
    list(steer(Velocity(-0.3 * sign, 0), 2))
    assert chassis.world_from_base.distance_to(stopped) > 1.4 * min(0.3, robot.limits.speed)
    assert chassis.contacts == 0
