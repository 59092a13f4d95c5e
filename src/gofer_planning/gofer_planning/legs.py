"""One path past several goals, of which each leg is kept while it is good."""

from collections.abc import Callable, Sequence

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_planning.failures import PlanningFailed
from gofer_planning.planner import PlannerSettings
from gofer_planning.planners import DEFAULT
from gofer_planning.route import Route, sparse
from gofer_planning.snapshot import Snapshot


class Legs:
    def __init__(self, settings: PlannerSettings | None = None) -> None:
        self._settings = settings
        self._routes: list[Route] = []  # the last leg's first, as goals are passed from the front

    def through(
        self,
        goals: Sequence[Pose],
        start: Pose,
        snapshot: Snapshot,
        time: float,
        planner: str = DEFAULT,
        is_wanted: Callable[[], bool] = lambda: True,
    ) -> Array | None:
        """A sparse path with a pose at each goal; None if it ceased to be wanted on the way."""
        del self._routes[len(goals) :]
        self._routes += [Route(self._settings) for _ in goals[len(self._routes) :]]
        legs: list[Array] = []
        for number, (goal, route) in enumerate(zip(goals, self._routes[::-1], strict=True), 1):
            if not is_wanted():
                return None
            try:
                leg = sparse(route.to(goal, start, snapshot, time, planner))
            except PlanningFailed as error:
                which = f"Pose {number} of {len(goals)}: " if len(goals) > 1 else ""
                raise PlanningFailed(error.code, f"{which}{error}") from None
            if number > 1:  # only the leg that the robot is on is worth the memory
                route.forget_search()
            legs.append(leg[1:] if legs and len(leg) > 1 else leg)
            start = Pose.of(leg[-1])
        return np.vstack(legs)
