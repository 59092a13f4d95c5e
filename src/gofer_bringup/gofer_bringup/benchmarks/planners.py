"""Every planner on the same queries in real maps, before a referee; and D* Lite's repairs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gofer_bringup.benchmarks.contest import Table, find_data, timed
from gofer_bringup.benchmarks.floors import RADIUS, floor_of
from gofer_bringup.benchmarks.path_referee import Referee
from gofer_core.map_file import load_map
from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_planning.dstar import DStarLite
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.planner import PlannerSettings, plan
from gofer_planning.planners import DEFAULT, PLANNERS, SAMPLING
from gofer_planning.search import BUCKETS_PER_STEP, cheapest_path
from gofer_planning.snapshot import Snapshot

MAPS = {
    "fr079": "carmen/fr079/map.yaml",
    "intel": "carmen/intel/map.yaml",
    "willow": "maps/willow/*.yaml",
    "warehouse": "maps/nav2/warehouse.yaml",
}
QUERIES = 200  # a map
SAMPLING_SECONDS = 0.5
END_REACH = 1.0  # metres round each end, where no planner can choose the clearance
DRIVES = 10  # a map, for D* Lite
STRIDE, AHEAD = 1.0, 2.0  # metres driven between repairs, and to each new obstacle
GIVING_UP = (Failure.TIMEOUT, Failure.UNKNOWN)  # these do not say that there is no way
METHOD = (
    f"{QUERIES} random queries in each of {', '.join(MAPS)}, for a disc of {RADIUS} m. Sampling "
    f"planners get {SAMPLING_SECONDS} s. Wrong is a path that touches a solid or misses an end, or "
    "a refusal where the referee finds a way for the disc and its padding. Of the paths: median "
    f"CPU time; and means of length over {DEFAULT}'s, of the least clearance more than "
    f"{END_REACH:g} m from the ends, and of the mean clearance."
)


@dataclass(frozen=True)
class Outcome:
    verdict: str  # path, no_way, gave_up or wrong
    seconds: float
    length: float = np.nan
    least: float = np.nan  # clearance
    mean: float = np.nan


def run(data: Path) -> Table:
    outcomes: dict[str, list[Outcome]] = {name: [] for name in PLANNERS}
    repairs: list[tuple[bool, float, float]] = []
    for pattern in MAPS.values():
        file, rng = find_data(data, pattern)[0], np.random.default_rng(0)
        snapshot, floor = floor_of(file)
        referee = Referee(load_map(file), snapshot.needed)
        for start, goal in queries(snapshot, referee, QUERIES, rng):
            for name, each in outcomes.items():
                each.append(judged(name, snapshot, referee, start, goal))
        for ends in rng.choice(np.argwhere(floor)[:, ::-1], (DRIVES, 2)):
            repairs += drive(snapshot, ends, rng)
    equal, ours, theirs = np.transpose(repairs)
    method = (
        f"{METHOD} In {DRIVES} drives a map, with a new obstacle {AHEAD:g} m ahead after each "
        f"{STRIDE:g} m, {equal.sum():.0f} of D* Lite's {len(equal)} repairs cost what a fresh A* "
        f"found; they took {1e3 * ours.mean():.2f} ms on average, and A* {1e3 * theirs.mean():.2f}."
    )
    rows = [_row(name, each, outcomes[DEFAULT]) for name, each in outcomes.items()]
    return Table("an independent referee", method, rows)


def queries(
    snapshot: Snapshot, referee: Referee, count: int, rng: np.random.Generator
) -> Iterator[tuple[Pose, Pose]]:
    """Between any places with room for the robot and its padding, joined or not."""
    grid = snapshot.grid
    cells = rng.choice(np.argwhere(grid.free())[:, ::-1], 20 * count)
    points = grid.to_map(cells + rng.random(cells.shape))
    points = points[referee.clearances(points) >= snapshot.needed][: 2 * count]
    poses = np.column_stack([points, rng.uniform(-np.pi, np.pi, len(points))])
    return zip(map(Pose.of, poses[:count]), map(Pose.of, poses[count:]), strict=True)


def judged(name: str, snapshot: Snapshot, referee: Referee, start: Pose, goal: Pose) -> Outcome:
    settings = PlannerSettings(timeout=SAMPLING_SECONDS) if name in SAMPLING else PlannerSettings()
    try:
        planned = timed(partial(plan, snapshot, start, goal, name, settings))
    except PlanningFailed as error:
        if error.code in GIVING_UP:
            return Outcome("gave_up", np.nan)
        is_untrue = referee.has_way(start.position, goal.position)
        return Outcome("wrong" if is_untrue else "no_way", np.nan)
    corners = planned.result[:, :2]
    points, clearances = referee.along(corners)
    from_start, from_goal = (np.hypot(*(points - end.position).T) for end in (start, goal))
    joins_ends = from_start[0] < 1e-6 and from_goal[-1] <= settings.goal_tolerance
    between = clearances[np.minimum(from_start, from_goal) > END_REACH]
    return Outcome(
        "path" if joins_ends and clearances.min() >= RADIUS else "wrong",
        planned.seconds,
        distances_along(corners)[-1],
        between.min() if len(between) else np.nan,
        clearances.mean(),
    )


def drive(
    snapshot: Snapshot, ends: NDArray[np.int64], rng: np.random.Generator
) -> Iterator[tuple[bool, float, float]]:
    """For each repair: whether it costs what A*'s path does, and the seconds of both.

    An obstacle stays for three repairs, so prices fall as well as rise.
    """
    grid, search, goal = snapshot.grid, DStarLite(), tuple(ends[1].tolist())
    stride, ahead = round(STRIDE / grid.resolution), round(AHEAD / grid.resolution)
    path, seen = search.cheapest_path(snapshot.prices(), tuple(ends[0].tolist()), goal), []
    for _ in range(len(path) // stride):
        if len(path) <= 2 * stride + ahead:
            break
        robot = tuple(path[stride].tolist())
        seen.append(grid.to_map(path[stride + ahead]) + rng.normal(0, 0.2, 2))
        prices = replace(snapshot, obstacles=np.array(seen[-3:])).prices()
        repaired = timed(partial(search.cheapest_path, prices, robot, goal))
        fresh = timed(partial(cheapest_path, prices, robot, goal))
        costs = [_cost(prices, each.result) for each in (repaired, fresh)]
        is_equal = bool(np.isclose(costs[0], costs[1], rtol=0, atol=1 / BUCKETS_PER_STEP))
        yield is_equal, repaired.seconds, fresh.seconds
        path = repaired.result if len(repaired.result) else path[stride:]


def _cost(prices: NDArray[np.float32], cells: NDArray[np.int64]) -> float:
    lengths = np.hypot(*np.diff(cells, axis=0).T)
    return float(lengths @ prices[cells[1:, 1], cells[1:, 0]]) if len(cells) else np.inf


def _row(name: str, outcomes: list[Outcome], usual: list[Outcome]) -> dict[str, str | float]:
    def column(of: list[Outcome], figure: str) -> Array:
        return np.array([getattr(each, figure) for each in of])

    verdicts = [each.verdict for each in outcomes]
    return {
        "planner": name,
        **{kind: verdicts.count(kind) for kind in ("path", "no_way", "gave_up", "wrong")},
        "ms": 1e3 * float(np.nanmedian(column(outcomes, "seconds"))),
        "length": float(np.nanmean(column(outcomes, "length") / column(usual, "length"))),
        "least_clearance": float(np.nanmean(column(outcomes, "least"))),
        "mean_clearance": float(np.nanmean(column(outcomes, "mean"))),
    }
