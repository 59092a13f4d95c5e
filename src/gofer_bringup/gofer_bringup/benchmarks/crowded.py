"""Localization in a simulated office whose furniture has moved, among people who walk about."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from gofer_bringup import shipped
from gofer_bringup.benchmarks.contest import Table
from gofer_core.deskew import deskew
from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.map_file import load_map
from gofer_core.pose import Pose, Velocity, wrap
from gofer_core.pose_history import PoseHistory
from gofer_core.robot import load_robot
from gofer_core.scan import Sweep
from gofer_localization.localizer import Localizer, State
from gofer_odometry.odometer import Odometer
from gofer_sim.simulation import Simulation
from gofer_sim.world import World

MINUTES, PEOPLE, MOVED_SHARE = 30.0, 10, 0.2
START = Pose(7.0, 9.3, 0.0)

_ELLIPSE = 5.991  # squared sigmas that hold 95% in two dimensions
_WALL = 7  # cells; what stands at a wall is furniture where it is this thick
_RIM = 16  # cells along the map's edge that hold the outer wall
_SHIFT = (0.4, 1.0)  # metres by which a piece moves
_SPEED, _TURN_RATE, _LOOK = 0.4, 1.0, 1.0  # m/s, rad/s and metres ahead
_HEADINGS = np.linspace(-math.pi, math.pi, 36, endpoint=False)


def run(data: Path) -> Table:
    method = (
        f"The default robot roams maps/office for {MINUTES:g} simulated minutes with no start "
        f"given, among {PEOPLE} people, after {MOVED_SHARE:.0%} of the furniture was moved by "
        f"{_SHIFT[0]} to {_SHIFT[1]} m. All is counted from the first sweep that is tracked."
    )
    return Table("the simulator's truth", method, [trial(MINUTES * 60, seed=0)])


def trial(seconds: float, seed: int) -> dict[str, str | float]:
    grid, rng = load_map(shipped.map_file("office")), np.random.default_rng(seed)
    world, localizer = World(refurnished(grid, rng)), Localizer(grid, rng)
    states: list[State] = []
    errors, sigmas, driven, last = [], [], 0.0, START
    for sweep, truth in roam(world, START, seconds, seed, PEOPLE):
        estimate = localizer.update(sweep)
        driven, last = driven + last.distance_to(truth), truth
        if states or estimate.state is State.TRACKING:
            error = estimate.map_from_base.position - truth.position
            errors.append(math.hypot(*error))
            sigmas.append(error @ np.linalg.solve(estimate.covariance[:2, :2], error))
            states.append(estimate.state)
    return {
        "world": "office",
        "metres": round(driven),
        "sweeps": len(states),
        "lost": states.count(State.LOST),
        "ambiguous": states.count(State.AMBIGUOUS),
        "rmse_mm": 1e3 * math.sqrt(np.mean(np.square(errors))),
        "worst_mm": 1e3 * max(errors, default=math.nan),
        "in_95%_ellipse": float(np.mean(np.less(sigmas, _ELLIPSE))),
    }


def refurnished(grid: Grid, rng: np.random.Generator) -> Grid:
    """The map with some furniture moved: what stands free, and what is thicker than walls."""
    solid = grid.occupied().view(np.uint8)
    _, parts, sizes, _ = cv2.connectedComponentsWithStats(solid)
    small = sizes[:, cv2.CC_STAT_AREA] * grid.resolution**2 < 2.0
    inside = np.pad(solid[_RIM:-_RIM, _RIM:-_RIM], _RIM)
    thick = cv2.morphologyEx(inside, cv2.MORPH_OPEN, np.ones((_WALL, _WALL), np.uint8))
    count, pieces = cv2.connectedComponents(
        np.maximum(thick, small[np.asarray(parts, int)] & solid)
    )
    cells = grid.cells.copy()
    for piece in 1 + rng.choice(count - 1, math.ceil(MOVED_SHARE * (count - 1)), replace=False):
        own = np.argwhere(pieces == piece)
        cells[tuple(own.T)] = FREE
        for _ in range(100):  # if it fits nowhere, it is gone
            way, far = rng.uniform(0, math.tau), rng.uniform(*_SHIFT) / grid.resolution
            moved = own + np.rint(far * np.array([math.cos(way), math.sin(way)])).astype(int)
            spot = tuple(np.clip(moved, 0, np.array(cells.shape) - 1).T)
            if (cells[spot] == FREE).all():
                cells[spot] = OCCUPIED
                break
    return replace(grid, cells=cells)


def roam(
    world: World, start: Pose, seconds: float, seed: int, people: int = 0
) -> Iterator[tuple[Sweep, Pose]]:
    """The sweeps of a robot that heads for open space, each with the true pose."""
    robot = load_robot(shipped.robot_file("default"))
    simulation, odometer = Simulation(robot, world, start, seed, people=people), Odometer(robot)
    odometry, truth, rng = PoseHistory(1.0), PoseHistory(1.0), np.random.default_rng(seed)
    width, whim = robot.body.footprint().outer_radius + 0.08, start.yaw
    while simulation.chassis.time < seconds:
        readings = simulation.tick()
        angles = (count * math.tau / robot.wheels.ticks_per_turn for count in readings.counts)
        odometer.read_gyro(readings.time, readings.turn_rate)
        odometer.read_wheels(readings.time, *angles)
        odometry.add(readings.time, odometer.reckoning.odom_from_base)
        truth.add(readings.time, simulation.chassis.world_from_base)
        for scan in readings.scans:
            sweep = deskew(scan, robot.lidar.mount.planar(), odometry)
            if rng.random() < 0.01:
                whim = rng.uniform(-math.pi, math.pi)
            command = _steer(sweep, width, wrap(whim - sweep.odom_from_base.yaw))
            simulation.chassis.command(*robot.wheels.speeds(command))
            yield sweep, Pose.of(truth.at(np.array([sweep.time]))[0])


def _steer(sweep: Sweep, width: float, liked: float) -> Velocity:
    x, y = sweep.hits.T
    cos, sin = np.cos(_HEADINGS)[:, None], np.sin(_HEADINGS)[:, None]
    ahead, aside = cos * x + sin * y, cos * y - sin * x
    room = np.where((ahead > 0) & (np.abs(aside) < width), ahead, _LOOK).min(axis=1, initial=_LOOK)
    turn = _HEADINGS[
        (8 * room - np.abs(_HEADINGS) - 0.6 * np.abs(wrap(_HEADINGS - liked))).argmax()
    ]
    clear = room[len(room) // 2] > width + 0.2
    return Velocity(
        _SPEED * clear * max(math.cos(turn), 0), np.clip(2 * turn, -_TURN_RATE, _TURN_RATE)
    )
