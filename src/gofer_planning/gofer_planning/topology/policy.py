"""The cheapest way to a goal, as a table of what each move will cost in all.

Value iteration (Bellman, 1957) fills it from known costs, and Q-learning (Watkins, 1989) corrects
it by what moves really cost.
"""

import numpy as np
from numpy.typing import ArrayLike

from gofer_core.pose import Array

SETTLED = 1e-9


class Policy:
    def __init__(self, moves: ArrayLike, goal: int, discount: float = 1.0) -> None:
        """`moves` are (M, 2) states, from and to. They are named by their index."""
        self._sources, self._targets = np.asarray(moves, int).reshape(-1, 2).T
        self._states = 1 + int(np.max(moves, initial=goal))
        self._goal, self._discount = goal, discount
        self.q: Array = np.zeros(len(self._sources))

    def values(self) -> Array:
        """From each state to the goal, by the best moves."""
        values = np.full(self._states, np.inf)
        np.minimum.at(values, self._sources, self.q)
        values[self._goal] = 0.0
        return values

    def iterate(self, costs: Array) -> None:
        """Value iteration. It comes down from infinity, which stays where there is no way."""
        self.q = np.full(len(costs), np.inf)
        for _ in range(self._states + 1):  # no best way passes a state twice
            before, self.q = self.q, costs + self._discount * self.values()[self._targets]
            if (self.q >= before - SETTLED).all():
                break

    def learn(self, moves: ArrayLike, costs: ArrayLike, rate: ArrayLike) -> Array:
        """A step of Q-learning for each of `moves`, which has cost so much. Gives the changes."""
        made = np.asarray(moves, int)
        target = np.asarray(costs) + self._discount * self.values()[self._targets[made]]
        change = np.asarray(rate) * (target - self.q[made])
        self.q[made] += change
        return np.asarray(change)

    def way_from(self, state: int) -> list[int]:
        """The best moves to the goal; none if they do not lead there."""
        way: list[int] = []
        while state != self._goal:
            choice = np.flatnonzero((self._sources == state) & np.isfinite(self.q))
            if not len(choice) or len(way) >= self._states:
                return []
            way.append(int(choice[self.q[choice].argmin()]))
            state = int(self._targets[way[-1]])
        return way
