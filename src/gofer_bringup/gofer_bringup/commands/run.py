"""One simulated mission through the ROS graph."""

import json
import os
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import Field

from gofer_bringup import aftermath, arguments, shipped, trips
from gofer_bringup.console import Console
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.names import nearest_of
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_core.settings import Metres, Settings, checked
from gofer_executive.missions.leaves import tree_of_step
from gofer_executive.missions.mission import load_mission
from gofer_sim.physics.stage import Stage
from gofer_sim.props import Props
from gofer_sim.simulation import check_start
from gofer_sim.world import World


class Setting(Props):
    """A mission file's `simulation`."""

    robot: str = Field("default", description="a shipped robot's name, or a file")
    world: str = Field(description="a shipped world's name, or a map file")
    map: str | None = Field(None, description="what the robot knows: the world, a map, or none")
    start: tuple[Metres, Metres, Metres]
    people: int = Field(0, ge=0, le=1000)
    timeout: float = Field(7200.0, gt=0, description="simulated seconds")

    @property
    def props(self) -> Props:
        return Props(**{name: getattr(self, name) for name in Props.model_fields})


class Choices(Settings):
    """What else a mission file's `simulation` may hold."""

    strategies: dict[str, str] = Field({}, description="trees that may run in place of its steps")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("mission", metavar="MISSION", help="a shipped mission's name, or a file")
    parser.add_argument("--world", help="in place of the mission's own")
    parser.add_argument("--map", help="what the robot knows: a map, or none")
    arguments.add_start(parser, required=False)
    parser.add_argument("--timeout", type=arguments.positive, metavar="S", help="simulated seconds")
    parser.add_argument("--people", type=arguments.whole, metavar="N", help="who walk about")
    parser.add_argument("--strategy", metavar="NAME", help="one that the mission offers")
    arguments.add_masks(parser)
    arguments.add_simulation(parser, "run")
    arguments.add_console(parser)
    parser.set_defaults(robot=None)


def run(given: Namespace) -> Result:
    began, path = time.monotonic(), shipped.mission_file(given.mission)
    mission = load_mission(path)
    written = dict(mission.simulation or {})
    strategy = _strategy(path, written.pop("strategies", {}), given.strategy)
    setting = _setting(path, written, given)
    robot, props = shipped.robot_file(setting.robot), setting.props
    world, start = shipped.map_file(setting.world), Pose(*setting.start)
    known = None if setting.map == "none" else shipped.map_file(setting.map or setting.world)
    grid, parts = load_map(world), load_robot(robot)
    check_start(parts, World(grid), start)
    if known and known != world:
        load_map(known)
    for tree in [strategy] if strategy else mission.trees:
        tree_of_step(tree, str(path.parent), shipped.trees())
    if mission.things and not (parts.arm and parts.camera):
        raise BadInput(f"{robot}: handling things needs an arm and a camera; try --robot courier")
    stage = Stage(parts, World(grid), props, start, given.seed) if props.needs_physics else None
    prepare_folder(given.output)

    folder = given.output.absolute()
    (queue := folder / "missions.json").unlink(missing_ok=True)  # the world begins anew
    mode = Mode(known, start, arguments.record_in(given), folder, missions=queue, routes=folder)
    backend = Simulated(world, start, given.seed, people=setting.people, props=props)
    nodes = describe(robot, backend, arguments.with_masks(mode, given))
    console = Console(given.console, folder, given.missions)
    with (
        _played_with(path, strategy) as played,
        console,
        trips.started(nodes, given.headless, console, mission.places) as session,
    ):
        success, reason = trips.carry_out(session, played, setting.timeout)

    operator = session.operator
    facts = trips.figures([session], [], began) | {"steps": operator.steps}
    facts["least_charge"] = round(operator.least_charge, 3)
    if stage:
        astray, more = aftermath.examine(stage, operator, folder / "run.gif")
        success, reason = (False, astray) if success and astray else (success, reason)
        facts |= more
    title = f"{path.stem}: {'done' if success else 'failed'}"
    operator.truth.save(folder / "truth.tum")
    named = [(name, mission.pose_of(name)) for name in mission.places]
    panel = Panel(
        operator.map or grid,
        title,
        trips.summary(facts) + f"; {reason}" * (not success),
        [operator.truth.positions()],
        named + [("start", start)] * all(start.distance_to(pose) > 1 for _, pose in named),
        walls=setting.segments(parts.vee()),
        keep_out=arguments.keep_out(given),
    )
    save_overview(folder / "overview.png", panel)
    text = f"{'Done' if success else f'Failed ({reason})'}: {trips.summary(facts)}."
    return report(given.output, success, reason, text, **facts)


def _strategy(path: Path, written: object, name: str | None) -> str | None:
    """The tree of the strategy that was asked for. A file beside the mission is given in full."""
    trees = checked(Choices, {"strategies": written}, f"{path}: simulation").strategies
    if name is None:
        return None
    if name not in trees:
        raise BadInput(
            f"{path}: simulation.strategies has no {name!r:.60}; {nearest_of(name, trees)}"
        )
    own = path.parent / trees[name]
    return str(own.absolute()) if os.path.isfile(own) else trees[name]  # noqa: PTH113 - any length


@contextmanager
def _played_with(path: Path, tree: str | None) -> Iterator[Path]:
    """The mission's file, or a copy of it whose only step is `tree`."""
    if tree is None:
        yield path
        return
    mission = load_mission(path).model_dump(mode="json", exclude_unset=True, exclude={"task"})
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, f"{path.stem}.yaml")
        copy.write_text(json.dumps(mission | {"steps": [{"tree": tree}]}, ensure_ascii=False))
        yield copy


def _setting(path: Path, written: dict[str, object], given: Namespace) -> Setting:
    """The command line wins over the file, whose own files are looked for beside it."""
    values = dict(written)
    for name in ("robot", "world", "map"):
        if isinstance(file := values.get(name), str) and Path(file).suffix:
            values[name] = str(path.parent / file)
    flags = ("robot", "world", "map", "start", "timeout", "people")
    values |= {name: value for name in flags if (value := getattr(given, name)) is not None}
    if not {"world", "start"} <= values.keys():
        raise BadInput(
            f"{path}: where is it to be simulated? Give --world and --start, or add a line like "
            "`simulation: {world: office, start: [3.0, 2.2, 0.0]}`"
        )
    setting = checked(Setting, values, f"{path}: simulation")
    things = {
        name: item.model_copy(update={"picture": item.picture and str(path.parent / item.picture)})
        for name, item in setting.things.items()
    }
    return setting.model_copy(update={"things": things})
