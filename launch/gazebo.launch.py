"""The whole stack against Gazebo Harmonic: `ros2 launch gofer_bringup gazebo.launch.py`."""

import os
import shutil
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.action import Action
from launch.actions import ExecuteProcess, SetEnvironmentVariable, Shutdown
from launch_ros.actions import Node

from gofer_bringup import shipped
from gofer_bringup.launching import (
    SIMULATION_ARGUMENTS,
    confinement,
    description,
    is_true,
    launch_nodes,
    number,
    scratch_folder,
    simulated_setting,
)
from gofer_bringup.stack import Gazebo, describe
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.robot import load_robot
from gofer_sim.gazebo.export import BRIDGE, WORLD, export

ARGUMENTS = {
    **SIMULATION_ARGUMENTS,
    "headless": ("false", "without Gazebo's window"),
    "render_engine": ("ogre2", "or ogre, for older graphics; it draws the lidar's beams too"),
    "speed": ("1.0", "simulated seconds in a real one; lower it if the computer cannot keep up"),
}


def stack(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    if not (is_true(given["headless"]) or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()):
        raise BadInput("there is no display for Gazebo's window; give headless:=true")
    if not shutil.which("gz"):
        raise BadInput("Gazebo's `gz` command is missing; sudo apt install ros-jazzy-ros-gz")
    if (speed := number(given, "speed")) <= 0:
        raise BadInput("speed must be above zero")
    robot, (world, start, mode) = shipped.robot_file(given["robot"]), simulated_setting(given)
    folder, engine = scratch_folder(), given["render_engine"]
    export(folder, load_robot(robot), load_map(world), start, engine, speed)

    # Run directly and apart, the server and the window each get Ctrl-C; through a shell they stay.
    server = ["-s", "-r", WORLD, *["--headless-rendering"] * _needs_egl(engine)]
    window = ["-g", "--render-engine-gui", engine]
    programs = {"gazebo": server} | ({} if is_true(given["headless"]) else {"window": window})
    gazebo = [_gz_sim(name, words, folder) for name, words in programs.items()]
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        namespace=given["namespace"] or None,
        parameters=[{"config_file": str(folder / BRIDGE)}],
        ros_arguments=["--log-level", given["log_level"]],
        output="screen",
        on_exit=Shutdown(),
    )
    # A partition of its own keeps the clock of any other Gazebo out.
    partition = os.environ.get("GZ_PARTITION", f"gofer-{os.environ.get('ROS_DOMAIN_ID', '0')}")
    return [
        *confinement(),
        SetEnvironmentVariable("GZ_IP", "127.0.0.1"),
        SetEnvironmentVariable("GZ_PARTITION", partition),
        *gazebo,
        bridge,
        *launch_nodes(describe(robot, Gazebo(), mode), given),
    ]


def _gz_sim(name: str, words: list[str], folder: Path) -> Action:
    return ExecuteProcess(
        cmd=["gz", "sim", *words], name=name, cwd=str(folder), output="screen", on_exit=Shutdown()
    )


def _needs_egl(engine: str) -> bool:
    """Ogre 2 can draw with no display. Ogre 1 needs one, if only Xvfb."""
    return engine == "ogre2" and "DISPLAY" not in os.environ


def generate_launch_description() -> LaunchDescription:
    return description(ARGUMENTS, stack)
