"""The stack on a real robot, until Ctrl-C."""

import os
import signal
import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from gofer_bringup import arguments, progress, shipped
from gofer_bringup.children import Children
from gofer_bringup.console import OFF, Console, describe_console
from gofer_bringup.params_file import with_params
from gofer_bringup.results import Result, prepare_folder
from gofer_bringup.stack import NEVER_BLOCK, PARTS, Mode, describe_part
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_mapping.mapper import MapperSettings
from gofer_mapping.saving import load_graph
from gofer_ros.interrupts import ENDINGS
from gofer_ros.node import Node
from gofer_ros.process import Process

# This command is a node too, which the drive watches: suspending it stops the robot.
SUPERVISOR = "supervisor"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--robot", required=True, help="a shipped robot's name, or a file")
    known = parser.add_mutually_exclusive_group()
    known.add_argument("--map", help="localize on this map; without one, map while driving")
    known.add_argument("--resume", type=Path, metavar="GRAPH", help="go on with a saved mapping")
    arguments.add_start(parser, required=False)
    arguments.add_masks(parser)
    arguments.add_record(parser)
    arguments.add_output(parser, time.strftime("up/%Y-%m-%d_%H%M%S"))  # never over an earlier map
    parser.add_argument(
        "--part", choices=PARTS, default="all", help="of a stack that two machines share"
    )
    parser.add_argument("--params-file", type=Path, metavar="FILE", help="ROS parameters of nodes")
    parser.add_argument("--apart", action="store_true", help="a process for each node")
    arguments.add_console(parser)


def run(given: Namespace) -> Result:
    known = shipped.map_file(given.map) if given.map else None
    if known:
        load_map(known)
    start, folder = Pose(*given.start) if given.start else None, given.output.absolute()
    resume = given.resume and given.resume.absolute()
    if resume:
        load_graph(resume, MapperSettings().max_range)
    if not known and given.part != "onboard":
        prepare_folder(folder)
        progress.say(f"The map is saved in {given.output} twice a minute, and at the end.")
    mode = Mode(known, start, arguments.record_in(given), folder, resume, shipped.pose_memory())
    robot = shipped.robot_file(given.robot)
    mode = replace(arguments.with_masks(mode, given), missions=shipped.mission_memory(robot))
    mode = replace(mode, routes=shipped.route_memory(robot))
    supervisor = SUPERVISOR if given.part == "all" else f"{given.part}_{SUPERVISOR}"
    nodes = describe_part(given.part, robot, mode, watch=[supervisor])
    page = describe_console(nodes, folder, given.missions)
    if given.params_file:
        *nodes, page = with_params([*nodes, page], given.params_file)
    console = Console(given.console or (OFF if given.part == "onboard" else ""))
    if given.part != "all":
        os.environ.update(NEVER_BLOCK | os.environ)
    os.environ.setdefault("RCUTILS_CONSOLE_OUTPUT_FORMAT", "{name}: {message}")
    for number in ENDINGS:
        signal.signal(number, signal.default_int_handler)
    progress.say("Starting. Send goals to `navigate_to_pose` or `goal_pose`; Ctrl-C stops.", "bold")
    with (
        suppress(KeyboardInterrupt),
        console,
        console.serving(page, at_once=True),
        Process() as process,
    ):
        process.add(partial(Node, supervisor))
        with Children(nodes, composed=not given.apart) as children:
            while True:
                children.check()
                process.spin_once()
    return Result("Stopped.", {"success": True, "reason": "stopped"})
