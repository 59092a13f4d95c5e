"""What a file that Gofer reads holds, or what is wrong with it."""

import math
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from gofer_bringup.results import Result
from gofer_core.bags.bag import is_bag
from gofer_core.bags.survey import survey
from gofer_core.carmen import read_carmen
from gofer_core.errors import BadInput
from gofer_core.files import open_text
from gofer_core.map_file import PICTURE_ENDINGS, load_map
from gofer_core.marker_file import load_markers
from gofer_core.models.files import load_model
from gofer_core.models.fitted import FittedArm
from gofer_core.models.packages import find_mesh
from gofer_core.robot import Robot, load_robot
from gofer_core.trajectory import Trajectory
from gofer_core.yaml_file import read_yaml
from gofer_executive.missions.mission import Mission, load_mission
from gofer_executive.missions.strips import NoPlan
from gofer_planning.topology.names import Names, load_names


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        type=Path,
        metavar="FILE",
        help="a map, a file of a robot, markers or rooms, a log, bag, URDF, tree or mission",
    )


def run(given: Namespace) -> Result:
    path = given.file
    if is_bag(path):
        return _bag(path)
    if path.suffix.lower() in PICTURE_ENDINGS:
        return _map(path)
    with open_text(path) as stream:
        beginning = stream.read(100_000)
    if {".urdf", ".xacro"} & {*map(str.lower, path.suffixes)} or re.search(r"<robot\s", beginning):
        return _model(path)
    if path.suffix.lower() == ".xml" or re.search(
        r"^[ \t]*<(root|BehaviorTree)\b", beginning, re.M
    ):
        return _tree(path)
    if re.search(r"^(FLASER|ROBOTLASER1|ODOM|PARAM) ", beginning, re.MULTILINE | re.IGNORECASE):
        return _log(path)
    keys = read_yaml(path).keys()
    if "markers" in keys:
        return _markers(path)
    if keys - {"version"} and keys <= Names.model_fields.keys():  # a mission has steps besides
        return _rooms(path)
    if keys & Mission.model_fields.keys() - {"version"}:
        return _mission(path)
    if "joints" in keys:
        return _model(path)
    if keys & Robot.model_fields.keys() - {"version"}:
        return _robot(path)
    return _map(path)


def _mission(path: Path) -> Result:
    mission = load_mission(path)
    try:
        steps = mission.task.plan(mission.task.start) if mission.task else mission.steps
    except NoPlan as error:
        raise BadInput(f"{path}: the task has no plan: {error}") from None
    lines = list(map(str, steps))
    heading = "A task, whose first plan is" if mission.task else "A mission"
    facts = {"priority": mission.priority, "places": mission.places, "steps": lines}
    return Result("\n  ".join([heading, *lines]), facts)


def _markers(path: Path) -> Result:
    markers = dict(sorted(load_markers(path).items()))
    lines = [f"  {number:>5} at {x:8.3f} {y:8.3f}" for number, (x, y) in markers.items()]
    facts = {"markers": {str(number): place.tolist() for number, place in markers.items()}}
    return Result("\n".join([f"The places of {len(markers)} markers", *lines]), facts)


def _rooms(path: Path) -> Result:
    names = load_names(path)
    lines = [f"  room {name} at {list(at)}" for name, at in names.rooms.items()]
    lines += [f"  door {name} at {list(at)}" for name, at in names.doors.items()]
    heading = "Names of rooms and doors; `gofer rooms MAP` checks them against their map"
    return Result("\n".join([heading, *lines]), names.model_dump(mode="json"))


def _model(path: Path) -> Result:
    model = load_model(path)
    lines = [f"A model of {len(model.links)} links, from {model.root}"]
    joints = {}
    for joint in (each for each in model.joints.values() if each.kind != "fixed"):
        ends = [joint.low, joint.high] if math.isfinite(joint.high - joint.low) else None
        joints[joint.name] = {"type": joint.kind, "child": joint.child, "range": ends}
        words = f", from {joint.low:g} to {joint.high:g}" if ends else ""
        words += f", mimics {joint.mimic.leader}" if joint.mimic else ""
        lines.append(f"  {joint.name} moves {joint.child}: {joint.kind}{words}")
    tips = [link for link in model.links if not model.below(link)]
    meshes = {shape.mesh for link in model.links.values() for shape in link.shapes if shape.mesh}
    missing = sorted(mesh for mesh in meshes if not find_mesh(mesh, path))
    lines.append(f"  It ends in {', '.join(tips)}")
    if missing:
        lines.append(f"  {len(missing)} collision meshes cannot be found, such as {missing[0]}")
    facts = {"root": model.root, "links": list(model.links), "joints": joints, "tips": tips}
    return Result("\n".join(lines), {**facts, "missing_meshes": missing})


def _tree(path: Path) -> Result:
    from gofer_executive.leaves.registry import known_nodes  # ROS takes a while to import
    from gofer_executive.tree.loader import read_tree
    from gofer_executive.tree.outline import outline

    return Result(*outline(read_tree(path, known_nodes())))


def _bag(path: Path) -> Result:
    found = survey(path)
    topics = {
        name: {"type": topic.first.kind, "messages": topic.count}
        for name, topic in sorted(found.topics.items())
    }
    seconds, width = found.end - found.start, max(map(len, topics))
    lines = [f"  {name:<{width}} {t['messages']:>9,}  {t['type']}" for name, t in topics.items()]
    text = "\n".join([f"A bag of {seconds:,.1f} s", *lines])
    return Result(text, {"seconds": round(seconds, 3), "topics": topics})


def _log(path: Path) -> Result:
    odometry = Trajectory()
    for sweep in read_carmen(path):
        odometry.append(sweep.time, sweep.odom_from_base)
    scans, metres = len(odometry.times), odometry.length()
    seconds = max(odometry.times) - min(odometry.times)
    text = f"A CARMEN log of {scans:,} scans: {metres:,.1f} m by odometry in {seconds:,.1f} s"
    return Result(text, {"scans": scans, "seconds": round(seconds, 3), "metres": round(metres, 3)})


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
        f"  a lidar of {lidar.range_max:g} m at {lidar.rate:g} Hz"
        if lidar.fitted
        else "  no lidar",
        "  an IMU" if robot.imu else "  no IMU",
    ]
    if robot.rangers:
        lines.append(f"  the range sensors {', '.join(robot.rangers)}")
    if robot.arm:
        lines.append(f"  an arm with the joints {', '.join(FittedArm(robot).names)}")
    return Result("\n".join(lines), robot.model_dump(mode="json"))
