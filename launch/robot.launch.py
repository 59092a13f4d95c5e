"""The whole stack on a real robot: `ros2 launch gofer_bringup robot.launch.py robot:=FILE`."""

from launch import LaunchContext, LaunchDescription
from launch.action import Action
from launch.actions import OpaqueFunction

from gofer_bringup import shipped
from gofer_bringup.launching import COMMON_ARGUMENTS, declare, is_true, launch_nodes
from gofer_bringup.stack import Mode, Real, describe

ARGUMENTS = {
    **COMMON_ARGUMENTS,
    "robot": (None, "a shipped robot's name, or a robot file"),
    "map": ("", "the map to localize on; if empty, one is made while driving"),
}


def stack(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    known = shipped.map_file(given["map"]) if given["map"] and not is_true(given["slam"]) else None
    return launch_nodes(describe(shipped.robot_file(given["robot"]), Real(), Mode(known)), given)


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*declare(ARGUMENTS), OpaqueFunction(function=stack)])
