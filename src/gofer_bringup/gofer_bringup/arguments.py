"""Arguments that several commands take."""

import math
import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from pathlib import Path

from gofer_bringup.stack import Mode
from gofer_console.address import Address
from gofer_core.bags.sweeps import Choices
from gofer_core.grid import Grid
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.recording import Recording, open_recording


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not abs(value) < 1e7:
        raise ArgumentTypeError(f"{text!r} is not a usable number; write it like -1.5")
    return value


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise ArgumentTypeError(f"{text!r} must be above zero")
    return value


def whole(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**63):
        raise ArgumentTypeError(f"{text!r} will not do; give a whole number, zero or more")
    return int(text)


def namespace(text: str) -> str:
    if not re.fullmatch(r"/?|/?[a-zA-Z_]\w*(/[a-zA-Z_]\w*)*", text, re.ASCII) or len(text) > 200:
        raise ArgumentTypeError(f"{text!r:.60} cannot be a namespace; write it like robot_1")
    return text


def folder(text: str) -> Path:
    if not os.path.isdir(text):  # noqa: PTH112 - which, unlike Path's, never raises
        raise ArgumentTypeError(f"{text!r} is not a folder; check the path")
    return Path(text)


def add_output(parser: ArgumentParser, command: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("runs", command),
        metavar="DIR",
        help="where results go (default: %(default)s)",
    )


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole, default=0, metavar="N", help="of all randomness")


def add_robot(parser: ArgumentParser) -> None:
    parser.add_argument("--robot", default="default", help="a shipped robot's name, or a file")


def add_start(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "--start",
        type=number,
        nargs=3,
        required=required,
        metavar=("X", "Y", "YAW"),
        help="the first pose",
    )


def add_recording(parser: ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a CARMEN log, or a ROS 1 or 2 bag")
    parser.add_argument("--scan", metavar="TOPIC", help="where a bag has several")
    parser.add_argument("--odometry", metavar="TOPIC", help="where a bag has several; or none")
    parser.add_argument(
        "--mount",
        type=number,
        nargs=3,
        metavar=("X", "Y", "YAW"),
        help="the lidar's place on the robot, where a bag does not say",
    )


def recording(given: Namespace) -> Recording:
    mount = Pose(*given.mount) if given.mount else None
    return open_recording(given.log, Choices(given.scan, given.odometry, mount))


def add_masks(parser: ArgumentParser) -> None:
    parser.add_argument("--keep-out", type=Path, metavar="MASK", help="where it must not drive")
    parser.add_argument("--speed-mask", type=Path, metavar="MASK", help="where it must slow down")


def with_masks(mode: Mode, given: Namespace) -> Mode:
    keep_out, speed = (path and path.absolute() for path in (given.keep_out, given.speed_mask))
    for path in filter(None, (keep_out, speed)):
        load_map(path)
    return replace(mode, keep_out=keep_out, speed_mask=speed)


def keep_out(given: Namespace) -> Grid | None:
    return load_map(given.keep_out) if given.keep_out else None


def add_trip(parser: ArgumentParser) -> None:
    parser.add_argument("--map", help="what the robot knows: a map, or none (default: the world)")
    parser.add_argument(
        "--timeout",
        type=positive,
        default=600.0,
        metavar="S",
        help="simulated seconds (default: %(default)g)",
    )
    parser.add_argument("--people", type=whole, default=0, metavar="N", help="who walk about")
    add_masks(parser)


def add_record(parser: ArgumentParser) -> None:
    parser.add_argument("--record", action="store_true", help="also write a bag of the run")


def record_in(given: Namespace) -> Path | None:
    return Path(given.output).absolute() if given.record else None


def add_console(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--console",
        default="",
        metavar="ADDRESS",
        help=f"of the web page: HOST, PORT, HOST:PORT, or off (default: {Address()})",
    )
    parser.add_argument(
        "--missions", type=folder, metavar="DIR", help="mission files for the page to offer"
    )


def add_simulation(parser: ArgumentParser, command: str) -> None:
    add_robot(parser)
    add_seed(parser)
    parser.add_argument(
        "--headless", action="store_true", help="run as fast as possible, not in real time"
    )
    add_record(parser)
    add_output(parser, command)
