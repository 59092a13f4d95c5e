"""Questions to the person beside the robot."""

import math
import sys
from argparse import ArgumentParser

from gofer_bringup import progress
from gofer_core.robot import Robot
from gofer_odometry.trial import Refused


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--robot", required=True, help="a shipped robot's name, or a file")
    parser.add_argument(
        "--move", action="store_true", help="the floor is clear: move the robot without asking"
    )


def is_present() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def ask(question: str) -> bool | None:
    """None if nobody is there, or the answer is neither yes nor no."""
    if not is_present():
        return None
    print(question, end=" ", file=sys.stderr, flush=True)
    answer = sys.stdin.readline().strip().lower()
    return {"y": True, "yes": True, "n": False, "no": False}.get(answer)


def consents(robot: Robot, plan: str, given: bool) -> bool:
    if not (given or is_present()):
        return False
    unseen = "steps, glass, or anything below it"
    if robot.lidar.field_of_view < math.tau - 0.1:
        unseen = f"outside its {math.degrees(robot.lidar.field_of_view):.0f}°, nor {unseen}"
    progress.say(f"{plan} The lidar does not see {unseen}.")
    progress.say("Stay within reach of the power switch. Ctrl-C stops it.")
    return given or bool(ask("Is it on a clear floor, and may it move? [y/N]"))


def require_consent(robot: Robot, plan: str, given: bool) -> None:
    if not consents(robot, plan, given):
        raise Refused("it needs your consent to move; give it on a terminal, or with --move")
