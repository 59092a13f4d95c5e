"""What a map or a robot file holds."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from gofer_bringup.results import Result
from gofer_core.map_file import PICTURE_ENDINGS, load_map
from gofer_core.robot import Robot, load_robot
from gofer_core.yaml_file import read_yaml


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a map or a robot file")


def run(given: Namespace) -> Result:
    path = given.file
    if path.suffix.lower() not in PICTURE_ENDINGS and (
        read_yaml(path).keys() & Robot.model_fields.keys() - {"version"}
    ):
        return _robot(path)
    return _map(path)


def _map(path: Path) -> Result:
    grid = load_map(path)
    free, occupied = int(grid.free().sum()), int(grid.occupied().sum())
    counts = {"free": free, "occupied": occupied, "unknown": grid.cells.size - free - occupied}
    corners = grid.to_map([(x, y) for x in (0, grid.width) for y in (0, grid.height)])
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    turned = f", turned by {grid.origin.yaw:g} rad" if grid.origin.yaw else ""
    lines = [
        f"A map of {grid.width} x {grid.height} cells of {grid.resolution:g} m{turned}",
        f"  x from {left:.2f} to {right:.2f}, y from {bottom:.2f} to {top:.2f}",
        *(f"  {kind:<9}{count * grid.resolution**2:>10,.1f} m²" for kind, count in counts.items()),
    ]
    size = {"width": grid.width, "height": grid.height, "resolution": grid.resolution}
    return Result("\n".join(lines), {**size, "origin": list(grid.origin), **counts})


def _robot(path: Path) -> Result:
    robot = load_robot(path)
    wheels, lidar = robot.wheels, robot.lidar
    lines = [
        f"A robot that reaches {robot.body.footprint().outer_radius:.2f} m from its centre",
        f"  wheels of radius {wheels.radius:g} m, {wheels.track:g} m apart",
        f"  up to {robot.limits.speed:g} m/s and {robot.limits.turn_rate:g} rad/s",
        f"  a lidar of {lidar.range_max:g} m at {lidar.rate:g} Hz",
        "  an IMU" if robot.imu else "  no IMU",
    ]
    return Result("\n".join(lines), robot.model_dump(mode="json"))
