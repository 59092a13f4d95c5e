"""The `gofer` command. Each subcommand is a module of `commands`, imported only when it is used."""

import argparse
import importlib
import json
import logging
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType

from gofer_core.errors import BadInput, ProcessDied

COMMANDS = {
    "demo": "map a simulated building, save the map, localize on it and run errands",
    "up": "run the stack on a real robot",
    "go": "drive to a goal in a simulated world",
    "fleet": "drive several robots in one simulated world",
    "run": "carry out a mission in a simulated world",
    "endure": "work a simulated day among people, while everything goes wrong",
    "mission": "give a running robot a mission, or list, pause, resume or cancel its missions",
    "map": "make a map of a recorded drive",
    "localize": "follow a recorded drive on a map",
    "landmarks": "map the landmarks of a recorded drive, with no lidar",
    "rooms": "find a map's rooms, doors and routes, and its obstacles as polygons",
    "plan": "plan a path on a map, or one that covers its floor",
    "ik": "solve an arm's joints for poses of its tool",
    "doctor": "check a real robot and its wiring, and name the mend of each fault",
    "calibrate": "measure a real robot's wheels and the mount of its lidar",
    "decode": "say what bytes captured from a serial device hold",
    "emulate": "put a simulated robot behind serial ports, to try `up` on",
    "export": "write a robot and a world as files for Gazebo",
    "optimize": "solve a g2o or TORO pose graph",
    "bench": "measure Gofer against a peer",
    "compile": "compile the kernels now, so that the first start is quick",
    "inspect": "say what a file holds, or what is wrong with it",
}
DONE, NOT_REACHED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def run(words: Sequence[str]) -> int:
    arguments = parse(words)
    try:
        with _in_words():
            result = _module_of(arguments.command).run(arguments)
    except (BadInput, ProcessDied) as error:
        print(f"gofer {arguments.command}: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, BadInput) else NOT_REACHED
    print(json.dumps(result.facts, allow_nan=False) if arguments.json else result.text)
    return DONE if result.success else NOT_REACHED


def parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="gofer",
        description="Autonomy for a differential-drive robot. Metres, radians, seconds.",
        epilog="In a checkout there are also `setup`, `test` and `exec COMMAND`.",
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        if words and words[0] == name:
            _module_of(name).add_arguments(subparser)
            subparser.add_argument("--json", action="store_true", help="print one JSON object")
    return parser.parse_args(words or ["--help"])


def _module_of(command: str) -> ModuleType:
    return importlib.import_module(f"gofer_bringup.commands.{command}")


@contextmanager
def _in_words() -> Iterator[None]:
    """What any command may meet, wherever it looks at a path or makes an array."""
    try:
        yield
    except MemoryError:
        raise BadInput("ran out of memory; give it a smaller input, or more memory") from None
    except OSError as error:
        if error.filename is None:
            raise
        raise BadInput(f"{error.filename!s:.200}: {error.strerror}; check the path") from None


def main() -> None:
    logging.basicConfig(format="%(message)s")
    for number in (signal.SIGINT, signal.SIGTERM):  # a script's background job ignores the first
        signal.signal(number, signal.default_int_handler)
    try:
        sys.exit(run(sys.argv[1:]))
    except KeyboardInterrupt:
        print("stopped", file=sys.stderr)
        sys.exit(INTERRUPTED)
