import math

import numpy as np
import pytest

from gofer_core.grid import Grid
from gofer_core.pose import Pose, Velocity, wrap
from gofer_core.robot import Lidar
from gofer_odometry.odometer import Odometer
from gofer_sim.flaws import FLAWLESS
from gofer_sim.simulation import TICK, Simulation
from gofer_sim.world import World

PLAIN = World(Grid(np.zeros((1, 1), np.int8), 1.0))


def errands(seed):
    """After two seconds at rest: legs of 5 m, with a turn and a short halt between them."""
    rng = np.random.default_rng(seed)
    yield from [Velocity()] * 40
    for _ in range(10):
        yield from [Velocity(0.5, rng.uniform(-0.1, 0.1))] * 200
        yield from [Velocity()] * 15
        yield from [Velocity(0, rng.choice([-1, 1]))] * rng.integers(10, 50)


def drive(robot, commands, seed=0, flaws=None):
    """The heading errors over time of three odometers, and how each and the truth ended."""
    robot = robot.model_copy(update={"lidar": Lidar(beams=8, rate=1)})
    no_encoders = robot.motors.model_copy(update={"encoders": False})
    simulation = Simulation(robot, PLAIN, Pose(), seed, flaws)
    fused, wheels = Odometer(robot), Odometer(robot)
    gyro = Odometer(robot.model_copy(update={"motors": no_encoders}))
    errors = []
    for command in commands:
        speeds = robot.wheels.speeds(command)
        gyro.read_commands(simulation.chassis.time, *speeds)
        simulation.chassis.command(*speeds)
        readings = simulation.tick()
        angles = [count * math.tau / robot.wheels.ticks_per_turn for count in readings.counts]
        for odometer in (fused, gyro):
            odometer.read_gyro(readings.time, readings.turn_rate)
        for odometer in (fused, wheels):
            odometer.read_wheels(readings.time, *angles)
        yaws = np.array([each.reckoning.odom_from_base.yaw for each in (fused, wheels, gyro)])
        errors.append(wrap(yaws - simulation.chassis.world_from_base.yaw))
    return np.array(errors), fused, simulation


@pytest.mark.parametrize("seed", range(6))
def test_over_fifty_metres_fusion_has_a_fifth_of_the_wheels_heading_error(default_robot, seed):
    errors, fused, simulation = drive(default_robot, errands(seed), seed)
    with_both, wheels_alone, gyro_alone = np.sqrt((errors**2).mean(axis=0))
    assert with_both < wheels_alone / 5
    assert gyro_alone < 0.15
    assert fused.fusion.bias == pytest.approx(simulation.gyro.bias, abs=1e-3)


def test_a_standing_robot_does_not_turn_with_its_gyros_bias(default_robot):
    errors, *_ = drive(default_robot, [Velocity()] * round(60 / TICK))
    assert np.abs(errors[:, 0]).max() < 0.002


def test_skids_neither_turn_the_pose_nor_lengthen_the_way(default_robot):
    flaws = FLAWLESS.model_copy(update={"skids": 1.0})
    commands = [Velocity(min(0.5, step * 0.025), 0) for step in range(400)]
    errors, fused, simulation = drive(default_robot, commands, flaws=flaws)
    assert np.abs(errors[:, 1]).max() > 0.15
    assert fused.reckoning.odom_from_base.distance_to(simulation.chassis.world_from_base) < 0.1


def test_the_wheels_go_on_alone_when_the_gyro_falls_silent(default_robot):
    odometer = Odometer(default_robot)
    for step in range(81):
        if not 20 < step < 60:
            odometer.read_gyro(step * TICK, 0.5)
        odometer.read_wheels(step * TICK, -1.5 * step * TICK, 1.5 * step * TICK)
    assert odometer.reckoning.odom_from_base.yaw == pytest.approx(2.0)
