"""A simulated working day among people, with seeded faults."""

import math
import time
from argparse import ArgumentParser, Namespace

import numpy as np

from gofer_bringup import arguments, shipped
from gofer_bringup.benchmarks.chores import stops
from gofer_bringup.endurance.day import Day, Log, Plan, growth
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.pose import Array, Pose
from gofer_core.robot import load_robot
from gofer_mapping.saving import GRAPH_NAME
from gofer_sim.simulation import check_start
from gofer_sim.world import World

MOST_HOURS = 1000
LEAK = 2.0  # megabytes an hour
JUDGED_FROM = 4.0  # hours; over less, memory still settling looks like a leak


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--hours", type=arguments.positive, default=8.0, help="simulated")
    parser.add_argument("--world", default="office", help="a shipped world's name, or a map file")
    parser.add_argument("--map", help="to work on; without one, the robot explores first")
    arguments.add_start(parser, required=False)
    parser.add_argument("--people", type=arguments.whole, default=Plan.people, metavar="N")
    parser.add_argument(
        "--calm", type=arguments.positive, default=Plan.calm, metavar="S", help="between two faults"
    )
    arguments.add_robot(parser)
    arguments.add_seed(parser)
    arguments.add_output(parser, "endure")


def run(given: Namespace) -> Result:
    began, robot = time.monotonic(), shipped.robot_file(given.robot)
    world, known = shipped.map_file(given.world), given.map and shipped.map_file(given.map)
    grid, parts, folder = load_map(world), load_robot(robot), given.output.absolute()
    if given.hours > MOST_HOURS:
        raise BadInput(f"--hours may be up to {MOST_HOURS}")
    if not parts.lidar.fitted:
        raise BadInput(f"{robot}: the faults are those of a robot with a lidar; choose such a one")
    if not known and (folder / GRAPH_NAME).exists():
        raise BadInput(f"{folder}: holds a map already; give another -o, or work on it with --map")
    anywhere = stops(grid, 1, np.random.default_rng(given.seed))[0]
    check_start(parts, World(grid), start := Pose(*given.start) if given.start else anywhere)
    prepare_folder(folder)
    seconds = 3600 * given.hours
    plan = Plan(robot, world, start, folder, seconds, given.seed, given.people, given.calm, known)
    log = Day(plan).live()

    leak, troubles = growth(log), [each["what"] for each in log.wrongs]
    troubles += [f"memory grew by {leak:.1f} MB an hour"] * (
        given.hours >= JUDGED_FROM and leak > LEAK
    )
    summary = (
        f"{log.arrived} of {log.errands} errands and {log.metres:,.0f} m in "
        f"{log.seconds / 3600:.2f} h, through {log.faults.total()} faults"
    )
    title = f"Failed ({troubles[0]})" if troubles else "Endured"
    marks = [(each["what"][:20], Pose(*each["at"])) for each in log.wrongs[:20]]
    save_overview(
        folder / "overview.png",
        Panel(grid, title, f"{summary}; its last ten minutes", _last_legs(log), marks),
    )
    facts = {name: getattr(log, name) for name in ("errands", "arrived", "faults", "wrongs")}
    facts |= {
        "contacts": troubles.count("a contact"),
        "sim_seconds": round(log.seconds, 2),
        "wall_seconds": round(time.monotonic() - began, 2),
        "metres": round(log.metres, 1),
        "given_up": log.given_up,
        "megabytes_an_hour": None if math.isnan(leak) else round(leak, 2),
        "megabytes": log.megabytes,
    }
    reason = troubles[0] if troubles else "endured"
    return report(given.output, not troubles, reason, f"{title}: {summary}.", **facts)


def _last_legs(log: Log) -> list[Array]:
    """Of the last ten minutes, cut at each kidnap."""
    trail = np.array(log.trail)
    return np.split(trail, np.flatnonzero(np.hypot(*np.diff(trail, axis=0).T) > 3) + 1)
