"""Paths across a costmap."""

import numpy as np
from pydantic import Field

from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_core.settings import Settings
from gofer_planning.ends import ESCAPE_REACH, holding, join, place
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.heading import OutOfTime, fits_along
from gofer_planning.planners import DEFAULT, Query, planner_named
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
) -> Array:
    """(N, 3) map poses about 5 cm apart, from `start` to `goal`; or PlanningFailed.

    The last is exactly `goal`, unless that had to move to where the robot fits.
    """
    search, settings = planner_named(planner), settings or PlannerSettings()
    snapshot = holding(snapshot, start, Failure.START_OUTSIDE_MAP, "start")
    snapshot = holding(snapshot, goal, Failure.GOAL_OUTSIDE_MAP, "goal").letting_out(start)
    prices = snapshot.prices()
    way_out, goal = join(snapshot, prices, start, goal, settings.goal_tolerance)
    try:
        return search(Query(snapshot, prices, start, goal, way_out, settings.timeout, seed))
    except OutOfTime:
        raise PlanningFailed(
            Failure.TIMEOUT,
            f"{planner} found no way from {place(start)} to {place(goal)} in "
            f"{settings.timeout:g} s; allow it longer, or choose another planner or goal.",
        ) from None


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
