"""To and fro past a gate that is mostly shut, by the shortest route and by the learned one."""

import tempfile
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from gofer_bringup import progress, shipped
from gofer_bringup.benchmarks.contest import Table
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.pose import Pose
from gofer_sim.props import Gate, Props

SHUT, PERIOD = 0.7, 60.0
LESSONS, TRIPS = 4, 14  # the second spans more than one round of trying the corridor again


@dataclass(frozen=True)
class Case:
    name: str
    world: str
    stops: tuple[Pose, Pose]
    gate: tuple[float, float, float, float] | None
    seeds: int


@dataclass(frozen=True)
class Shift:
    seconds: list[float]  # of each trip
    arrived: int
    contacts: int


WINGS = Case("wings", "wings", (Pose(1.9, 5.8), Pose(12.1, 5.8)), (7.0, 0.2, 7.0, 1.6), seeds=3)
CASES = (WINGS,)


def run(_: Path | None) -> Table:
    method = (
        f"The whole stack drives to and fro between two places. A gate across the shortest route "
        f"is shut in {SHUT:.0%} of all minutes, by the same timetable for both robots. One makes "
        f"{TRIPS} trips by the shortest route. The other learns for {LESSONS} trips, is restarted, "
        f"and makes {TRIPS} trips, among them those on which it tries the gate again."
    )
    rows = [row(case, seed) for case in CASES for seed in range(1, case.seeds + 1)]
    return Table("the shortest route", method, rows)


def row(case: Case, seed: int) -> dict[str, str | float]:
    with tempfile.TemporaryDirectory() as folder:
        shortest = shift(case, "default", seed, TRIPS)
        lessons = shift(case, "learner", seed + 1000, LESSONS, Path(folder))
        learned = shift(case, "learner", seed, TRIPS, Path(folder))
    shifts = shortest, lessons, learned
    before, after = float(np.mean(shortest.seconds)), float(np.mean(learned.seconds))
    return {
        "case": case.name,
        "seed": seed,
        "trips": sum(len(each.seconds) for each in shifts),
        "arrived": sum(each.arrived for each in shifts),
        "contacts": sum(each.contacts for each in shifts),
        "shortest_s": before,
        "learned_s": after,
        "saved": 1 - after / before,
    }


def shift(case: Case, robot: str, seed: int, trips: int, memory: Path | None = None) -> Shift:
    """One run of the stack, from its start to its end."""
    world, start = shipped.map_file(case.world), case.stops[0]
    gates = (Gate(wall=case.gate, shut=SHUT, period=PERIOD),) if case.gate else ()
    backend = Simulated(world, start, seed, props=Props(gates=gates))
    nodes = describe(shipped.robot_file(robot), backend, Mode(world, start, routes=memory))
    with simulate(nodes, lockstep=True) as session:
        goals = islice(cycle(case.stops[::-1]), trips)
        outcomes = [session.go(goal, keep_heading=False) for goal in goals]
    seconds = [each.seconds for each in outcomes]
    progress.say(f"{case.name}, {robot}, seed {seed}: {' '.join(f'{s:.0f}' for s in seconds)} s")
    return Shift(seconds, sum(each.success for each in outcomes), session.operator.contacts)
