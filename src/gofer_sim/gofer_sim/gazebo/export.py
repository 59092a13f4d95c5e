"""Writing the three files."""

from pathlib import Path

import yaml

from gofer_core.description import beam_height
from gofer_core.errors import BadInput
from gofer_core.files import write_whole
from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_core.xml_tree import document, tag
from gofer_sim.gazebo import scene
from gofer_sim.gazebo.model import bridge, model
from gofer_sim.simulation import check_start
from gofer_sim.world import World

ROBOT, WORLD, BRIDGE = "robot.urdf", "world.sdf", "bridge.yaml"
MODEL = "gofer"  # the robot's name in Gazebo
ABOVE_BEAMS = 0.5  # metres of wall


def export(
    folder: Path,
    robot: Robot,
    grid: Grid,
    start: Pose | None = None,
    render_engine: str = scene.RENDER_ENGINES[0],
    speed: float = 1.0,
) -> int:
    """With a `start`, the world includes the robot. Returns the number of boxes in its walls."""
    if robot.rangers or robot.navigation.localizer == "markers":
        raise BadInput("rangers and wall markers are not exported; try this robot with `gofer go`")
    world = scene.world(grid, beam_height(robot) + ABOVE_BEAMS, render_engine, speed)
    if start is not None:
        check_start(robot, World(grid), start)
        world.append(scene.include(ROBOT, MODEL, start))
    write_whole(folder / ROBOT, document(model(robot, MODEL)))
    write_whole(folder / WORLD, document(tag("sdf", world, version="1.9")))
    write_whole(folder / BRIDGE, yaml.safe_dump(bridge(robot, MODEL), sort_keys=False))
    return len(world.findall(".//collision/geometry/box"))
