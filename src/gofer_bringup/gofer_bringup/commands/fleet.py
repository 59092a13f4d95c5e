"""Several simulated robots in one world, each under a namespace of its own."""

import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress

from gofer_bringup import arguments, progress, shipped, trips
from gofer_bringup.fleet import EXAMPLE, describe_fleet, parse_places
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_bringup.session import Outcome, Session
from gofer_bringup.stack import Mode, Simulated
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.names import nearest_of
from gofer_core.pose import Pose


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--world", required=True, help="a map; whatever is not free in it is solid")
    parser.add_argument("--robots", required=True, help=f'their names and starts: "{EXAMPLE}"')
    parser.add_argument("--goals", help="written alike; without, they wait for yours until Ctrl-C")
    arguments.add_trip(parser)
    arguments.add_simulation(parser, "fleet")


def run(given: Namespace) -> Result:
    began = time.monotonic()
    starts = {name: place.pose for name, place in parse_places(given.robots, "--robots").items()}
    goals = _goals(given, starts)
    world = shipped.map_file(given.world)
    known = None if given.map == "none" else shipped.map_file(given.map or given.world)
    if known and known != world:
        load_map(known)
    mode = arguments.with_masks(Mode(known, record_in=arguments.record_in(given)), given)
    backend = Simulated(world, Pose(), given.seed, people=given.people)
    nodes = describe_fleet(shipped.robot_file(given.robot), backend, mode, starts)
    prepare_folder(given.output)

    with trips.started(nodes, given.headless) as session:
        outcomes = _drive(session, goals, given.timeout) if goals else _stand_by(session)

    facts = trips.figures([session], list(outcomes.values()), began)
    for name, goal in zip(outcomes, facts["goals"], strict=True):
        goal["robot"] = name
    success, reason = trips.verdict(list(outcomes.values()), facts["contacts"])
    title = "All arrived" if success else "Not all arrived"
    if not goals:
        title, reason = "Stopped", "stopped" if success else reason
    for name, operator in session.operators.items():
        operator.truth.save(given.output / f"truth_{name}.tum")
    tracks = [operator.truth.positions() for operator in session.operators.values()]
    places = [(f"start of {name}", start) for name, start in starts.items()]
    zones = arguments.keep_out(given)
    panel = Panel(load_map(world), title, trips.summary(facts), tracks, places, keep_out=zones)
    save_overview(given.output / "overview.png", panel)
    return report(given.output, success, reason, f"{title}: {trips.summary(facts)}.", **facts)


def _goals(given: Namespace, starts: dict[str, Pose]) -> dict[str, tuple[Pose, bool]]:
    if given.goals is None:
        if given.headless:
            raise BadInput("--headless would never end without --goals; give them")
        return {}
    places = parse_places(given.goals, "--goals")
    for name in places:
        if name not in starts:
            raise BadInput(f"--goals: {name} is not among --robots; {nearest_of(name, starts)}")
    return {name: (place.pose, place.yaw is not None) for name, place in places.items()}


def _drive(
    session: Session, goals: dict[str, tuple[Pose, bool]], timeout: float
) -> dict[str, Outcome]:
    def left() -> str:
        return ", ".join(f"{name} {session.operators[name].remaining:.1f} m" for name in goals)

    with progress.status("driving") as show:
        session.on_progress = lambda: show(f"to go: {left()}")
        outcomes = session.go_together(goals, timeout)
    for name, outcome in outcomes.items():
        trips.tell(f"the goal of {name}", outcome)
    return outcomes


def _stand_by(session: Session) -> dict[str, Outcome]:
    actions = " or ".join(f"`/{name}/navigate_to_pose`" for name in session.operators)
    progress.say(f"Send goals to {actions}; Ctrl-C stops.", "bold")
    with suppress(KeyboardInterrupt):
        session.wait(lambda: False)
    return {}
