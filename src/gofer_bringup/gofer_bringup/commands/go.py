"""One simulated drive through the ROS graph."""

import time
from argparse import ArgumentParser, Namespace

from gofer_bringup import arguments, shipped, trips
from gofer_bringup.console import Console
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_sim.simulation import check_start
from gofer_sim.world import World


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--world", required=True, help="a map; whatever is not free in it is solid")
    arguments.add_start(parser, required=True)
    parser.add_argument(
        "--goal", type=arguments.number, nargs="+", required=True, metavar="N", help="X Y [YAW]"
    )
    arguments.add_trip(parser)
    arguments.add_simulation(parser, "go")
    arguments.add_console(parser)


def run(given: Namespace) -> Result:
    began = time.monotonic()
    if len(given.goal) not in (2, 3):
        raise BadInput("--goal takes X Y, or X Y YAW")
    start, goal = Pose(*given.start), Pose(*given.goal)
    robot, world = shipped.robot_file(given.robot), shipped.map_file(given.world)
    known = None if given.map == "none" else shipped.map_file(given.map or given.world)
    grid = load_map(world)
    check_start(load_robot(robot), World(grid), start)
    if known and known != world:
        load_map(known)
    prepare_folder(given.output)

    mode = Mode(known, start, arguments.record_in(given), routes=given.output.absolute())
    mode = arguments.with_masks(mode, given)
    nodes = describe(robot, Simulated(world, start, given.seed, people=given.people), mode)
    console = Console(given.console, given.output, given.missions)
    with console, trips.started(nodes, given.headless, console) as session:
        outcome = trips.drive(session, "the goal", goal, len(given.goal) == 3, given.timeout)

    operator = session.operator
    facts = trips.figures([session], [outcome], began)
    success, reason = trips.verdict([outcome], operator.contacts)
    title = "Arrived" if success else "Did not arrive"
    operator.truth.save(given.output / "truth.tum")
    places = [("start", start), *[("goal", goal)] * grid.contains(goal.position)]
    tracks, zones = [operator.truth.positions()], arguments.keep_out(given)
    panel = Panel(operator.map or grid, title, trips.summary(facts), tracks, places, keep_out=zones)
    save_overview(given.output / "overview.png", panel)
    return report(given.output, success, reason, f"{title}: {trips.summary(facts)}.", **facts)
