"""A search in one of Gofer's spaces, as OMPL holds it."""

from typing import Any

import numpy as np

from gofer_core.pose import Array
from gofer_planning.sampling.space import Space


class OmplProblem:
    """OMPL checks states, and if `proving` whole motions too, by the space's own kernel."""

    def __init__(self, ompl: Any, space: Space, start: Array, goal: Array, proving: bool) -> None:
        self._count = count = len(start)
        check, world = space.is_free, space.world

        def is_valid(state: Any) -> bool:
            at = np.array(state[:count])
            return check(world, at, at)

        def is_free(a: Any, b: Any) -> bool:
            return check(world, np.array(a[:count]), np.array(b[:count]))

        states, bounds = ompl.base.RealVectorStateSpace(count), ompl.base.RealVectorBounds(count)
        self._ends = first, last = states.allocState(), states.allocState()
        for axis in range(count):
            bounds.setLow(axis, space.low[axis])
            bounds.setHigh(axis, space.high[axis])
            first[axis], last[axis] = start[axis], goal[axis]
        states.setBounds(bounds)
        self.setup = ompl.geometric.SimpleSetup(states)
        self.information = self.setup.getSpaceInformation()
        self.setup.setStateValidityChecker(is_valid)
        checks = {"checkMotion": staticmethod(is_free)}
        self._validator = type("Validator", (ompl.base.MotionValidator,), checks)(self.information)
        if proving:
            self.information.setMotionValidator(self._validator)
        self.setup.setStartAndGoalStates(first, last)

    def path(self) -> Array | None:
        """Once `setup` has solved it."""
        if not self.setup.haveExactSolutionPath():
            return None
        return np.array([each[: self._count] for each in self.setup.getSolutionPath().getStates()])
