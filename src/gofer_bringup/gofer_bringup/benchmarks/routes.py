"""To and fro past a gate that is often shut, by the shortest route and by the learned one."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from gofer_bringup import progress, shipped
from gofer_bringup.benchmarks.contest import Table
from gofer_bringup.benchmarks.walker import TIMEOUT, Walker
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_sim.gates import Gates
from gofer_sim.props import Gate, Props

PERIOD = 60.0  # seconds
LESSONS = 4  # trips
TRIPS = 14  # of the whole stack: enough for it to try the gate again
WALKS, SEEDS = 100, 3

Row = dict[str, str | float]


@dataclass(frozen=True)
class Case:
    world: str
    stops: tuple[Pose, Pose]
    wall: tuple[float, float, float, float]
    shut: float

    @property
    def gates(self) -> tuple[Gate]:
        return (Gate(wall=self.wall, shut=self.shut, period=PERIOD),)

    def goals(self, trips: int) -> Iterator[Pose]:
        return islice(cycle(self.stops[::-1]), trips)


# In the first the gate is hidden behind two bends; in the second it shows from afar.
WINGS = Case("wings", (Pose(1.9, 5.8), Pose(12.1, 5.8)), (7.0, 0.2, 7.0, 1.6), 0.7)
OFFICE = Case("office", (Pose(1.0, 7.6), Pose(18.0, 9.3)), (6.5, 8.4, 6.5, 10.2), 0.7)
DRIVEN = (WINGS, replace(WINGS, shut=0.9))
WALKED = (replace(WINGS, shut=0.1), *DRIVEN, OFFICE)


def run(_: Path | None) -> Table:
    method = (
        "A robot goes to and fro between two places. A gate across the shortest route is shut in "
        "that share of all minutes, by the same timetable for both ways of routing. The learner's "
        f"first {LESSONS} trips do not count; those on which it tries the gate again do. "
        "`stack` is the whole ROS graph in the simulator, restarted after those first trips. "
        f"`planner` is the planner alone, with a robot that jumps along its path, on {SEEDS} "
        "seeds. Failed counts the trips that did not arrive or had a contact."
    )
    return Table("the shortest route", method, [*map(walked, WALKED), *map(driven, DRIVEN)])


def driven(case: Case, seed: int = 1) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        shortest = _drive(case, "default", seed, TRIPS, None)
        _drive(case, "learner", seed + 1000, LESSONS, Path(folder))
        return _row("stack", case, shortest, _drive(case, "learner", seed, TRIPS, Path(folder)))


def walked(case: Case, seeds: int = SEEDS, trips: int = WALKS) -> Row:
    shortest, learned = (
        [each for seed in range(1, seeds + 1) for each in _walk(case, robot, seed, trips)]
        for robot in ("default", "learner")
    )
    return _row("planner", case, shortest, learned)


def _drive(case: Case, robot: str, seed: int, trips: int, memory: Path | None) -> list[float]:
    """The seconds of each trip, in one run of the stack. One that fails takes TIMEOUT."""
    world, start, seconds = shipped.map_file(case.world), case.stops[0], []
    backend = Simulated(world, start, seed, props=Props(gates=case.gates))
    nodes = describe(shipped.robot_file(robot), backend, Mode(world, start, routes=memory))
    with simulate(nodes, lockstep=True) as session:
        for goal in case.goals(trips):
            contacts = session.operator.contacts
            trip = session.go(goal, keep_heading=False, timeout=TIMEOUT)
            is_good = trip.success and session.operator.contacts == contacts
            seconds.append(trip.seconds if is_good else TIMEOUT)
    progress.say(f"{robot}, seed {seed}: {' '.join(f'{each:.0f}' for each in seconds)} s")
    return seconds


def _walk(case: Case, name: str, seed: int, trips: int) -> list[float]:
    robot, grid = load_robot(shipped.robot_file(name)), load_map(shipped.map_file(case.world))
    gates = Gates(case.gates, seed, robot.body.footprint().outer_radius)
    walker = Walker(robot, grid, gates, case.stops[0])
    return [walker.go(goal) for goal in case.goals(LESSONS + trips)][LESSONS:]


def _row(by: str, case: Case, shortest: Sequence[float], learned: Sequence[float]) -> Row:
    before, after = float(np.mean(shortest)), float(np.mean(learned))
    row: Row = {
        "by": by,
        "world": case.world,
        "shut": case.shut,
        "trips": len(learned),
        "failed": sum(each >= TIMEOUT for each in (*shortest, *learned)),
        "shortest_s": before,
        "learned_s": after,
        "saved": 1 - after / before,
    }
    progress.say(str(row))
    return row
