"""The last few seconds of a motion, to ask where the base was when a beam was measured."""

from collections import deque

import numpy as np

from gofer_core.pose import Array, Pose, wrap


class PoseHistory:
    def __init__(self, seconds: float) -> None:
        self._span = seconds
        self._rows: deque[tuple[float, float, float, float]] = deque()  # yaw is unwrapped

    def __bool__(self) -> bool:
        return bool(self._rows)

    @property
    def span(self) -> tuple[float, float]:
        """The oldest and the newest time."""
        return self._rows[0][0], self._rows[-1][0]

    def add(self, time: float, pose: Pose) -> None:
        """A time that does not follow the newest replaces everything from then on."""
        while self._rows and self._rows[-1][0] >= time:
            self._rows.pop()
        before = self._rows[-1][3] if self._rows else 0.0
        self._rows.append((time, pose.x, pose.y, before + wrap(pose.yaw - before)))
        while len(self._rows) > 2 and self._rows[1][0] < time - self._span:
            self._rows.popleft()

    def at(self, times: Array) -> Array:
        """(N, 3) poses. Past the newest the last motion goes on; before the oldest it stands."""
        rows = np.array(self._rows)
        if len(rows) > 1 and (beyond := times.max() - rows[-1, 0]) > 0:
            step = rows[-1] - rows[-2]
            rows = np.vstack([rows, rows[-1] + step * beyond / step[0]])
        return np.column_stack([np.interp(times, rows[:, 0], rows[:, axis]) for axis in (1, 2, 3)])
