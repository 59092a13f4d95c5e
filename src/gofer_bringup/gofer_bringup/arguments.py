"""Arguments that several commands take."""

import math
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path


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


def seed(text: str) -> int:
    if not (text.isdecimal() and int(text) < 2**63):
        raise ArgumentTypeError(f"{text!r} is not a seed; give a whole number, zero or more")
    return int(text)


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
    parser.add_argument("--seed", type=seed, default=0, metavar="N", help="of all randomness")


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


def add_simulation(parser: ArgumentParser, command: str) -> None:
    add_robot(parser)
    add_seed(parser)
    parser.add_argument(
        "--headless", action="store_true", help="run as fast as possible, not in real time"
    )
    add_output(parser, command)
