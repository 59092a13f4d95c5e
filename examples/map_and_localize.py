"""Map a simulated room, and then find the robot on that map without telling it where it is."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gofer_core.deskew import deskew
from gofer_core.map_file import load_map
from gofer_core.pose import Pose, Velocity
from gofer_core.pose_history import PoseHistory
from gofer_core.robot import load_robot
from gofer_core.scan import Sweep
from gofer_localization.localizer import Estimate, Localizer
from gofer_mapping.mapper import Mapper
from gofer_odometry.odometer import Odometer
from gofer_sim.simulation import Simulation
from gofer_sim.world import World

ROOT = Path(__file__).parents[1]
ROBOT = load_robot(ROOT / "config/robots/default.yaml")
WORLD = World(load_map(ROOT / "maps/office.yaml"))


def circle(simulation: Simulation, seconds: float) -> Iterator[Sweep]:
    """Drive round. A sweep is a scan as points, with the odometry's pose: all that either needs."""
    odometer, history = Odometer(ROBOT), PoseHistory(1.0)
    tick = math.tau / ROBOT.wheels.ticks_per_turn
    while simulation.chassis.time < seconds:
        simulation.chassis.command(*ROBOT.wheels.speeds(Velocity(0.3, 0.6)))
        readings = simulation.tick()
        odometer.read_gyro(readings.time, readings.turn_rate)
        odometer.read_wheels(readings.time, *(tick * count for count in readings.counts))
        history.add(readings.time, odometer.reckoning.odom_from_base)
        for scan in readings.scans:
            yield deskew(scan, ROBOT.lidar.mount.planar(), history)


def main() -> tuple[Estimate, Pose]:
    lobby = Pose(3.0, 2.2)
    mapper = Mapper(start=lobby)  # so that the new map lies as the world does
    for sweep in circle(Simulation(ROBOT, WORLD, lobby, seed=1), 11):
        mapper.update(sweep)
    grid = mapper.grid()
    print(f"mapped {grid.free().sum() * grid.resolution**2:.0f} m² of floor")

    localizer = Localizer(grid, np.random.default_rng(0))
    later = Simulation(ROBOT, WORLD, Pose(3.5, 3.0, 2.5), seed=2)
    for sweep in circle(later, 5):
        estimate = localizer.update(sweep)
    truth = later.chassis.world_from_base
    miss = estimate.map_from_base.distance_to(truth)
    print(f"{estimate.state.value}, {100 * miss:.1f} cm from the truth")
    return estimate, truth


if __name__ == "__main__":
    main()
