"""The stack's description as `launch` actions."""

import atexit
import os
import shutil
import tempfile
import time
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from launch import LaunchContext, LaunchDescription
from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
    UnsetEnvironmentVariable,
)
from launch_ros.actions import Node

from gofer_bringup import arguments, shipped
from gofer_bringup.children import GRACE
from gofer_bringup.console import with_console
from gofer_bringup.params_file import with_params
from gofer_bringup.restarts import BAD_INPUT, Restarts, handover_arguments
from gofer_bringup.stack import Mode, NodeSpec, by_process, ros_arguments
from gofer_console.address import Address
from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_ros.domain import WAYS_OUT

Value = TypeVar("Value")

RESPAWN_DELAY = 2.0  # seconds; launch cannot vary it

COMMON_ARGUMENTS = {
    "robot": ("default", "a shipped robot's name, or a robot file"),
    "slam": ("false", "make a map instead of using one"),
    "namespace": ("", "for every node, topic and action"),
    "use_composition": ("true", "few processes; otherwise one for each node"),
    "use_respawn": ("false", "start a process again if it dies; otherwise all end with it"),
    "log_level": ("info", "of every node"),
    "params_file": ("", "ROS parameters of Gofer's nodes"),
    "console": ("", f"the web page's HOST, PORT or HOST:PORT, or off; {Address()} if empty"),
    "missions": ("", "a folder of mission files for that page to offer"),
}

RVIZ_CONFIG = {"rviz_config": ("", "an RViz configuration; Gofer's own if empty")}

SIMULATION_ARGUMENTS = {
    "world": ("office", "a shipped world's name, or a map file"),
    "map": ("", "the map to localize on; the world if empty"),
    "x_pose": ("3.0", "where the robot starts"),
    "y_pose": ("2.2", "where the robot starts"),
    "yaw": ("0.0", "which way it faces"),
    **COMMON_ARGUMENTS,
    "use_sim_time": ("true", "a simulation always runs on its own clock"),
    "use_rviz": ("false", "open RViz too"),
    **RVIZ_CONFIG,
}

Arguments = Mapping[str, tuple[str | None, str]]  # a default, if there is one, and a description


def description(
    declared: Arguments, actions: Callable[[LaunchContext], list[Action]]
) -> LaunchDescription:
    return LaunchDescription([*declare(declared), OpaqueFunction(function=actions)])


def declare(arguments: Arguments) -> list[Action]:
    return [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]


def is_true(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise BadInput(f"expected true or false, not {text!r}")
    return text.lower() in ("true", "1")


def number(given: Mapping[str, str], name: str) -> float:
    return _parsed(given, name, arguments.number)


def _parsed(given: Mapping[str, str], name: str, parse: Callable[[str], Value]) -> Value:
    try:
        return parse(given[name])
    except ArgumentTypeError as error:
        raise BadInput(f"{name}: {error}") from None


def simulated_setting(given: Mapping[str, str]) -> tuple[Path, Pose, Mode]:
    """The world, where the robot starts in it, and what it knows."""
    if not is_true(given["use_sim_time"]):
        raise BadInput("a simulation runs on its own clock; leave use_sim_time true")
    start = Pose(*(number(given, name) for name in ("x_pose", "y_pose", "yaw")))
    known = None if is_true(given["slam"]) else shipped.map_file(given["map"] or given["world"])
    return shipped.map_file(given["world"]), start, Mode(known, start)


def confinement() -> list[Action]:
    """A simulation must never be heard by a real robot on the same network."""
    return [
        SetEnvironmentVariable("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST"),
        *map(UnsetEnvironmentVariable, WAYS_OUT),
    ]


def scratch_folder() -> Path:
    """It lasts as long as the launch."""
    folder = tempfile.mkdtemp(prefix="gofer-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def rviz(given: Mapping[str, str], use_sim_time: bool) -> Action:
    config = Path(given["rviz_config"] or shipped.rviz_config())
    if not config.is_file():
        raise BadInput(f"rviz_config: there is no file {config}")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=given["namespace"] or None,
        arguments=["-d", os.fspath(config.absolute())],
        parameters=[{"use_sim_time": use_sim_time}],
        remappings=[("/tf", "tf"), ("/tf_static", "tf_static")],  # each robot has its own tree
        ros_arguments=["--log-level", given["log_level"]],
        output="screen",
    )


def launch_nodes(nodes: Sequence[NodeSpec], given: Mapping[str, str]) -> list[Action]:
    actions, respawn = [], is_true(given.get("use_respawn", "false"))
    missions = _parsed(given, "missions", arguments.folder) if given["missions"] else None
    nodes = with_console(nodes, given["console"], missions)
    if given.get("params_file"):
        nodes = with_params(nodes, Path(given["params_file"]), given["namespace"])
    common = ["--log-level", given["log_level"]]
    if respawn:
        common += handover_arguments(str(scratch_folder()))
    for name, members in by_process(nodes, is_true(given["use_composition"])).items():
        on_exit = partial(_end_if_hopeless, Restarts(members)) if respawn else Shutdown()
        is_console = name == "console"  # the robot does not need it
        actions.append(
            Node(
                package="gofer_bringup",
                executable="container",
                exec_name=name,
                namespace=given["namespace"] or None,
                arguments=[member.executable for member in members],
                ros_arguments=[*ros_arguments(members), *common],
                output="screen",
                sigterm_timeout=str(GRACE),
                respawn=respawn or is_console,
                respawn_delay=RESPAWN_DELAY,
                on_exit=_end_on_bad_input if is_console else on_exit,
            )
        )
    if is_true(given.get("use_rviz", "false")):
        actions.append(rviz(given, is_true(given["use_sim_time"])))
    return actions


def _end_if_hopeless(restarts: Restarts, event: Any, _: Any) -> Action | None:
    return Shutdown() if restarts.delay_after(event.returncode, time.monotonic()) is None else None


def _end_on_bad_input(event: Any, _: Any) -> Action | None:
    return Shutdown() if event.returncode == BAD_INPUT else None
