"""The whole stack on a real robot: `ros2 launch gofer_bringup robot.launch.py robot:=FILE`."""

import os
import time
from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.action import Action
from launch.actions import SetEnvironmentVariable

from gofer_bringup import shipped
from gofer_bringup.console import OFF
from gofer_bringup.launching import (
    COMMON_ARGUMENTS,
    RVIZ_CONFIG,
    description,
    is_true,
    launch_nodes,
)
from gofer_bringup.stack import NEVER_BLOCK, PARTS, Mode, describe_part

ARGUMENTS = {
    **COMMON_ARGUMENTS,
    "robot": (None, "a shipped robot's name, or a robot file"),
    "map": ("", "the map to localize on; if empty, one is made while driving"),
    "output": (time.strftime("runs/up/%Y-%m-%d_%H%M%S"), "the folder in which that map is kept"),
    "resume": ("", "a saved graph to go on mapping with"),
    "keepout_mask": ("", "a map file of where the robot must not drive"),
    "speed_mask": ("", "a map file of where it must slow down"),
    "part": ("all", f"of a stack that two machines share: {', '.join(PARTS)}"),
    "use_sim_time": ("false", "follow /clock, as of a bag or another simulator"),
    "use_rviz": ("false", "open RViz too"),
    **RVIZ_CONFIG,
}


def stack(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    known = shipped.map_file(given["map"]) if given["map"] and not is_true(given["slam"]) else None
    resume, keep_out, speed_mask = (
        Path(given[name]).absolute() if given[name] else None
        for name in ("resume", "keepout_mask", "speed_mask")
    )
    robot = shipped.robot_file(given["robot"])
    mode = Mode(
        known,
        save_in=Path(given["output"]).absolute(),
        resume=resume,
        keep_out=keep_out,
        speed_mask=speed_mask,
        memory=shipped.pose_memory(),
        missions=shipped.mission_memory(robot, given["namespace"]),
        routes=shipped.route_memory(robot, given["namespace"]),
    )
    clock = {"use_sim_time": is_true(given["use_sim_time"])}
    nodes = [node.given(**clock) for node in describe_part(given["part"], robot, mode)]
    variables = {} if given["part"] == "all" else NEVER_BLOCK
    console = given["console"] or (OFF if given["part"] == "onboard" else "")
    return [
        *(SetEnvironmentVariable(name, os.getenv(name, text)) for name, text in variables.items()),
        *launch_nodes(nodes, {**given, "console": console}),
    ]


def generate_launch_description() -> LaunchDescription:
    return description(ARGUMENTS, stack)
