"""Walls that come and go: a door that is often shut, or a trolley that is often in the way."""

from collections.abc import Sequence

import numpy as np

from gofer_core.pose import Array
from gofer_sim import segments
from gofer_sim.props import Gate

ROOM = 0.5  # metres beyond a robot's body, within which a gate waits before it shuts


class Gates:
    def __init__(self, gates: Sequence[Gate], seed: int, reach: float) -> None:
        self._gates, self._seed, self._room = gates, seed, reach + ROOM
        self._walls = np.reshape([gate.wall for gate in gates], (-1, 4)).astype(float)
        self._periods = [-1] * len(gates)
        self._due, self._shut = np.zeros((2, len(gates)), bool)

    def walls(self, time: float, robots: Array) -> Array:
        """Those that are shut now, as (N, 4) segments. The same seed gives the same timetable."""
        for index, gate in enumerate(self._gates):
            if (period := int(time // gate.period)) != self._periods[index]:
                rng = np.random.default_rng([self._seed, 2, index, period])
                self._periods[index], self._due[index] = period, rng.random() < gate.shut
        is_clear = segments.distances(self._walls, robots).min(axis=0) > self._room
        self._shut = self._due & (self._shut | is_clear)
        return np.asarray(self._walls[self._shut])
