import math

import numpy as np
import pytest

from gofer_core.deskew import deskew
from gofer_core.pose import Pose, Velocity
from gofer_core.pose_history import PoseHistory
from gofer_core.robot import Body, Limits, Robot, Wheels
from gofer_core.scan import Mount, Sweep
from gofer_odometry.fusion import Turn
from gofer_odometry.odometer import Odometer, OdometrySettings
from gofer_sim.flaws import FLAWLESS
from gofer_sim.simulation import Simulation
from gofer_sim.world import World


def roll(track, steps, start=(0.0, 0.0)):
    """Wheels of radius 1, so that radians are metres."""
    robot = Robot(wheels=Wheels(radius=1, track=track), body=Body(radius=1), limits=Limits(speed=2))
    odometer = Odometer(robot, OdometrySettings(wheel_variance=0.001))
    for time, angles in enumerate(np.cumsum([start, *steps], axis=0)):
        odometer.read_wheels(float(time), *angles)
    return odometer.reckoning


def test_arcs_are_exact():
    s = math.pi / 4
    reckoning = roll(1.0, [(s, s), (0, s), (-s, 0), (0, -2 * s)])
    assert tuple(reckoning.odom_from_base) == pytest.approx((0.492505, -0.707107, 0), abs=1e-6)


def test_covariance_of_a_straight_metre():
    expected = [[0.0005, 0, 0], [0, 0.00266, 0.004], [0, 0.004, 0.008]]
    assert roll(0.5, [(0.1, 0.1)] * 10).covariance == pytest.approx(np.array(expected))


def test_neither_a_first_count_nor_a_reset_makes_a_jump():
    reckoning = roll(0.5, [(1, 1), (-5001, -301), (1, 1)], start=(5000.0, 300.0))
    assert tuple(reckoning.odom_from_base) == pytest.approx((2, 0, 0))


def test_fusion_weighs_by_inverse_variance():
    fused = Turn(10, 4).fused_with(Turn(12, 1))
    assert (fused.angle, fused.variance) == pytest.approx((11.6, 0.8))


def test_deskewing_straightens_the_walls_of_a_spinning_robot(default_robot, room):
    simulation, history = (
        Simulation(default_robot, World(room), Pose(), 0, FLAWLESS),
        PoseHistory(1),
    )
    for _ in range(30):
        simulation.chassis.command(*default_robot.wheels.speeds(Velocity(0.3, 1.5)))
        readings = simulation.tick()
        history.add(readings.time, simulation.chassis.world_from_base)
    pose, (scan,) = simulation.chassis.world_from_base, readings.scans

    def off_the_walls(sweep):
        return np.abs(np.abs(pose.apply(sweep.hits)) - (5, 4)).min(axis=1).max()

    assert off_the_walls(deskew(scan, Mount(), history)) < 0.002
    assert off_the_walls(Sweep.of(scan, Mount(), pose)) > 0.3
