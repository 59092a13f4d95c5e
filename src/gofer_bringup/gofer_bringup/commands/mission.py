"""Gives a running robot a mission, or lists, pauses, resumes and cancels its missions."""

from argparse import ArgumentParser, Namespace

from gofer_bringup import arguments, shipped
from gofer_bringup.results import Result
from gofer_executive.missions.client import MissionClient
from gofer_executive.missions.mission import load_mission
from gofer_msgs.msg import Mission

COMMANDS = ("pause", "resume", "cancel")


def add_arguments(parser: ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group()
    what.add_argument(
        "mission",
        nargs="?",
        metavar="MISSION",
        help="a shipped mission's name, or a file, to queue",
    )
    for command in COMMANDS:
        what.add_argument(f"--{command}", type=arguments.whole, metavar="N", help="that mission")
    parser.add_argument("--wait", action="store_true", help="until it has ended or is paused")
    parser.add_argument("--namespace", type=arguments.namespace, default="", help="the robot's")


def run(given: Namespace) -> Result:
    path = given.mission and shipped.mission_file(given.mission)
    if path:
        load_mission(path)
    with MissionClient(given.namespace) as robot:
        number = robot.submit(path) if path else None
        for command in COMMANDS:
            if getattr(given, command) is not None:
                robot.control(number := getattr(given, command), command)
        success = not (given.wait and number) or robot.wait(number).state == Mission.SUCCEEDED
        missions = [each for each in robot.missions().values() if number in (None, each.id)]
    lines = [f"{each.id:>4}  {each.name:<16} {each.state:<10} {each.doing}" for each in missions]
    fields = Mission.get_fields_and_field_types()
    facts = {"missions": [{name: getattr(each, name) for name in fields} for each in missions]}
    return Result("\n".join(map(str.rstrip, lines)) or "There are no missions.", facts, success)
