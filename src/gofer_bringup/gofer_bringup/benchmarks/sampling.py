"""Informed RRT* against OMPL's at equal time, and both against the exact shortest path."""

import math
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gofer_bringup.benchmarks.contest import Table, load_peer, timed
from gofer_bringup.benchmarks.floors import floors
from gofer_bringup.benchmarks.ompl_problem import OmplProblem
from gofer_bringup.benchmarks.visibility import shortest_lengths
from gofer_core.kernels import Floats1, Floats2
from gofer_planning.sampling.floor import floor_space
from gofer_planning.sampling.planners import find_path
from gofer_planning.sampling.shortcut import shortcut
from gofer_planning.sampling.space import Space, length

QUERIES = 10
METHOD = (
    f"{QUERIES} random queries a map, none in plain sight. Percentages are of length over the "
    "shortest path, from a visibility graph. OMPL's InformedRRTstar gets the CPU time that Gofer "
    "took, and the same compiled motion check, but calls it through Python, which slows it. Its "
    "paths get Gofer's shortcutting, free of charge; its percentages are of the queries it solved."
)


def run(data: Path) -> Table:
    ompl, peer = load_peer("ompl", "ompl")
    ompl.util.setLogLevel(ompl.util.LOG_ERROR)
    table, rng = Table(peer, METHOD, []), np.random.default_rng(0)
    for name, _, floor in floors(data):
        space = floor_space(floor)
        starts, goals = rng.choice(np.argwhere(floor)[:, ::-1] + 0.5, (2, 50 * QUERIES))
        hidden = np.flatnonzero(~space.allows(starts, goals))[:QUERIES]
        starts, goals = starts[hidden], goals[hidden]
        ours, theirs, seconds = [], [], []
        for start, goal, least in zip(
            starts, goals, shortest_lengths(floor, starts, goals), strict=True
        ):
            found = timed(partial(find_path, "rrt_star", space, start, goal, rng))
            rival = _by_ompl(ompl, space, start, goal, found.seconds)
            ours.append(math.inf if found.result is None else length(found.result) / least)
            theirs += [] if rival is None else [length(shortcut(space, rival)) / least]
            seconds.append(found.seconds)
        table.rows.append(
            {
                "map": name,
                "ms": 1e3 * float(np.median(seconds)),
                **_excess("", ours),
                "peer_solved": len(theirs),
                **_excess("peer_", theirs or [math.inf]),
            }
        )
    return table


def _excess(prefix: str, ratios: list[float]) -> dict[str, float]:
    return {
        f"{prefix}mean_percent": 100 * (float(np.mean(ratios)) - 1),
        f"{prefix}worst_percent": 100 * (float(max(ratios)) - 1),
    }


def _by_ompl(
    ompl: Any, space: Space, start: Floats1, goal: Floats1, seconds: float
) -> Floats2 | None:
    problem = OmplProblem(ompl, space, start, goal, proving=True)
    planner = ompl.geometric.InformedRRTstar(problem.information)
    planner.setRange(space.reach)
    problem.setup.setPlanner(planner)
    deadline = time.process_time() + seconds
    problem.setup.solve(
        ompl.base.PlannerTerminationCondition(lambda: time.process_time() > deadline)
    )
    return problem.path()
