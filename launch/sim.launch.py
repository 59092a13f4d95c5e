"""The whole stack on Gofer's own simulator: `ros2 launch gofer_bringup sim.launch.py`."""

from launch import LaunchContext, LaunchDescription
from launch.action import Action
from launch.actions import OpaqueFunction, SetEnvironmentVariable, UnsetEnvironmentVariable

from gofer_bringup import shipped
from gofer_bringup.launching import COMMON_ARGUMENTS, declare, is_true, launch_nodes
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.pose import Pose
from gofer_ros.domain import WAYS_OUT

ARGUMENTS = {
    "world": ("office", "a shipped world's name, or a map file"),
    "map": ("", "the map to localize on; the world if empty"),
    "x_pose": ("3.0", "where the robot starts"),
    "y_pose": ("2.2", "where the robot starts"),
    "yaw": ("0.0", "which way it faces"),
    "seed": ("0", "of all randomness"),
    **COMMON_ARGUMENTS,
}


def stack(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    start = Pose(float(given["x_pose"]), float(given["y_pose"]), float(given["yaw"]))
    world = shipped.map_file(given["world"])
    known = None if is_true(given["slam"]) else shipped.map_file(given["map"] or given["world"])
    backend = Simulated(world, start, int(given["seed"]))
    return launch_nodes(
        describe(shipped.robot_file(given["robot"]), backend, Mode(known, start)), given
    )


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *declare(ARGUMENTS),
            # A simulation must never be heard by a real robot on the same network.
            SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
            *map(UnsetEnvironmentVariable, WAYS_OUT),
            OpaqueFunction(function=stack),
        ]
    )
