"""Sonar and infrared sensors in the collision guard, against the simulator."""

import math

import pytest

from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.rangers import Ranger
from gofer_core.robot import Lidar
from gofer_drive.arbiter import Source
from gofer_drive.drive import Drive
from gofer_sim.simulation import Simulation
from gofer_sim.world import World

PANE = [(2.0, -2.0, 2.0, 2.0)]


def ram(robot, world, seed=0, heard_until=math.inf):
    """Full speed ahead for 8 s."""
    simulation, drive = Simulation(robot, world, Pose(), seed), Drive(robot)
    for _ in range(160):
        readings = simulation.tick()
        for scan in readings.scans:
            drive.see(scan, robot.lidar.mount.planar())
        for echo in readings.echoes * (readings.time < heard_until):
            drive.hear_echo(echo)
        drive.feel(readings.time, simulation.chassis.velocity)
        drive.command(Source.TELEOPERATION, readings.time, Velocity(0.5, 0))
        output = drive.output(readings.time)
        simulation.chassis.command(*robot.wheels.speeds(output.velocity))
    return simulation.chassis, output


def fitted(robot, kind="sonar", **more):
    return robot.model_copy(update={"rangers": {"nose": Ranger(kind=kind, x=0.18)}, **more})


@pytest.mark.parametrize("seed", range(3))
def test_a_sonar_stops_the_robot_before_glass_that_the_lidar_sees_through(
    default_robot, room, seed
):
    assert ram(default_robot, World(room, glass=PANE), seed)[0].contacts
    chassis, _ = ram(fitted(default_robot), World(room, glass=PANE), seed)
    assert not chassis.contacts
    assert 1.7 < chassis.world_from_base.x < 1.82


@pytest.mark.parametrize("kind", ["sonar", "infrared"])
def test_with_no_lidar_a_ranger_alone_guards(default_robot, room, kind):
    robot = fitted(default_robot, kind, lidar=Lidar(fitted=False))
    chassis, _ = ram(robot, World(room, walls=PANE))
    assert not chassis.contacts
    assert chassis.world_from_base.x > 1.65


def test_a_ranger_that_falls_silent_stops_the_robot(default_robot, room):
    chassis, output = ram(fitted(default_robot), World(room), heard_until=1.0)
    assert (output.velocity, output.stop_reason) == (STILL, "nothing fresh from the ranger nose")
    assert chassis.world_from_base.x < 0.7
