"""Paths across a costmap."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_core.settings import Settings
from gofer_planning.dstar import DStarLite
from gofer_planning.ends import ESCAPE_REACH, holding, join, place
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.heading import OutOfTime, fits_along
from gofer_planning.narrows import at_best, finer
from gofer_planning.planners import DEFAULT, NOT_BY_PRICE, Query, planner_named
from gofer_planning.search import Cell
from gofer_planning.snapshot import Snapshot


class PlannerSettings(Settings):
    goal_tolerance: float = Field(
        default=0.25, ge=0, le=2, description="metres that a goal may move, to where the robot fits"
    )
    timeout: float = Field(
        default=2.0, gt=0, le=600, description="seconds for a heading search or a sampling planner"
    )


def plan(
    snapshot: Snapshot,
    start: Pose,
    goal: Pose,
    planner: str = DEFAULT,
    settings: PlannerSettings | None = None,
    seed: int = 0,
    earlier: DStarLite | None = None,
) -> Array:
    """(N, 3) map poses about 5 cm apart, from `start` to `goal`; or PlanningFailed.

    The last is exactly `goal`, unless that had to move to where the robot fits. Given the same
    `earlier` each time, `dstar` repairs its last search rather than make a new one.
    """
    search, settings = planner_named(planner), settings or PlannerSettings()
    snapshot = holding(snapshot, start, Failure.START_OUTSIDE_MAP, "start")
    whole = holding(snapshot, goal, Failure.GOAL_OUTSIDE_MAP, "goal")
    snapshot = whole if whole.is_kept_out(goal) else whole.letting_out(start)
    if snapshot is not whole and planner in NOT_BY_PRICE:
        search = planner_named(DEFAULT)  # only its price keeps the way out of a keep-out zone short
    snapshot, prices, way_out, goal = _joined(snapshot, start, goal, settings.goal_tolerance)
    query = Query(snapshot, prices, start, goal, way_out, settings.timeout, seed)
    try:
        return search(replace(query, earlier=earlier) if earlier else query)
    except OutOfTime:
        raise PlanningFailed(
            Failure.TIMEOUT,
            f"{planner} found no way from {place(start)} to {place(goal)} in "
            f"{settings.timeout:g} s; allow it longer, or choose another planner or goal.",
        ) from None


def _joined(
    snapshot: Snapshot, start: Pose, goal: Pose, tolerance: float
) -> tuple[Snapshot, NDArray[np.float32], list[Cell], Pose]:
    """A costmap on which `join` succeeds, its prices, and what `join` gives."""

    def on(costs: Snapshot) -> tuple[Snapshot, NDArray[np.float32], list[Cell], Pose]:
        prices = costs.prices()
        return costs, prices, *join(costs, prices, start, goal, tolerance)

    try:
        return on(snapshot)
    except PlanningFailed:
        with suppress(PlanningFailed):
            on(at_best(snapshot))  # settles most refusals, far more cheaply
            if fine := finer(snapshot):
                return on(fine)
        raise


def is_clear(snapshot: Snapshot, path: Array, map_from_base: Pose) -> bool:
    """Whether the robot still fits along `path`, from the point nearest to it onwards.

    Unlike `plan` it asks for no padding, so that noise does not condemn a path just made.
    """
    if not len(path):
        return False
    poses = path[np.argmin(np.hypot(*(path[:, :2] - map_from_base.position).T)) :]
    if not (snapshot.is_round or fits_along(snapshot, poses, Pose.of(poses[0]), least=0.0)):
        return False
    rest = poses[:, :2]
    clearance = snapshot.clearance_at(rest)
    slack = snapshot.grid.resolution / 2  # a point is not at its cell's centre
    least = np.full(len(rest), min(snapshot.touching, snapshot.needed - slack))
    if clearance[0] < snapshot.needed:  # on its way out of the inflated zone
        escaping = distances_along(rest) < ESCAPE_REACH
        least[escaping] = min(least[0], max(clearance[0] - 2 * slack, slack / 2))
    return bool(np.all(clearance >= least))
