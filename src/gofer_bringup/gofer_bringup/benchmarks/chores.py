"""Rounds of random errands through the whole stack, judged by the simulator's truth."""

import math
import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from gofer_bringup import progress, shipped
from gofer_bringup.session import Outcome, simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.grid import Grid, clearance_of
from gofer_core.map_file import load_map
from gofer_core.pose import Array, Pose

ROOM = 0.35  # metres of clearance at every stop, and along some way between any two
TRIP = (8.0, 15.0)  # metres from one stop to the next, as the crow flies
ARRIVED = 0.15  # metres
TIMEOUT = 400.0  # simulated seconds


@dataclass(frozen=True)
class Round:
    name: str
    world: Path
    errands: int
    seed: int
    people: int = 0


@dataclass(frozen=True)
class Tally:
    outcomes: list[Outcome]
    contacts: int
    metres: float


def stops(grid: Grid, count: int, rng: np.random.Generator) -> list[Pose]:
    roomy = clearance_of(grid.free())
    _, regions = cv2.connectedComponents(
        (roomy * grid.resolution >= ROOM).view("u1"), connectivity=4
    )
    places: Array = grid.centres(regions == np.bincount(regions[regions > 0]).argmax())
    chosen = [rng.choice(places)]
    while len(chosen) < count:
        distances = np.hypot(*(places - chosen[-1]).T)
        chosen.append(rng.choice(places[(distances >= TRIP[0]) & (distances <= TRIP[1])]))
    return [Pose.of([*place, rng.uniform(-math.pi, math.pi)]) for place in chosen]


def drive(chores: Round) -> Tally:
    rng = np.random.default_rng(chores.seed)
    start, *goals = stops(load_map(chores.world), chores.errands + 1, rng)
    backend = Simulated(chores.world, start, chores.seed, people=chores.people)
    nodes = describe(shipped.robot_file("default"), backend, Mode(chores.world, start))
    with simulate(nodes, lockstep=True) as session:
        outcomes = [session.go(goal, timeout=TIMEOUT) for goal in goals]
    tally = Tally(outcomes, session.operator.contacts, session.operator.truth.length())
    progress.say(f"{chores.name}, seed {chores.seed}: {figures([tally])}")
    return tally


def rows(rounds: Sequence[Round]) -> list[dict[str, str | float]]:
    """One for each name, and one for all. Each core drives one round at a time."""
    cores, fresh = len(os.sched_getaffinity(0)), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(cores, fresh) as pool:
        tallies = list(pool.map(drive, rounds))
    groups: dict[str, list[Tally]] = {}
    for chores, tally in zip(rounds, tallies, strict=True):
        groups.setdefault(chores.name, []).append(tally)
    if len(groups) > 1:
        groups["all"] = tallies
    return [{"map": name, **figures(group)} for name, group in groups.items()]


def figures(tallies: Sequence[Tally]) -> dict[str, float]:
    outcomes = [outcome for tally in tallies for outcome in tally.outcomes]
    seconds = sum(outcome.seconds for outcome in outcomes)
    return {
        "errands": len(outcomes),
        "arrived": sum(each.success and each.miss <= ARRIVED for each in outcomes),
        "contacts": sum(tally.contacts for tally in tallies),
        "median_cm": round(100 * float(np.median([each.miss for each in outcomes])), 2),
        "median_deg": round(math.degrees(np.median([e.heading_miss or 0.0 for e in outcomes])), 2),
        "m/s": round(sum(tally.metres for tally in tallies) / seconds, 3),
    }
