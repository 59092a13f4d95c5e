"""The discrete Bayes filter (Thrun et al., Probabilistic Robotics, table 4.1)."""

import numpy as np
from numpy.typing import ArrayLike

from gofer_core.pose import Array


class Belief:
    """The chance of each state, along the last axis. Axes before it are filters of their own."""

    def __init__(self, prior: ArrayLike) -> None:
        weights = np.asarray(prior, float)
        self.chances: Array = weights / weights.sum(axis=-1, keepdims=True)

    def predict(self, transition: ArrayLike) -> None:
        """`transition[before, after]` is the chance of that change of state."""
        self.chances = self.chances @ np.asarray(transition, float)

    def update(self, likelihood: ArrayLike) -> None:
        """Of a reading in each state. One that no believed state could give is ignored."""
        weights = self.chances * np.asarray(likelihood, float)
        total = weights.sum(axis=-1, keepdims=True)
        self.chances = np.divide(weights, total, out=self.chances.copy(), where=total > 0)
