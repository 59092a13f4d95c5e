"""From a board's counters to angles that never jump."""

import math
from collections import deque

from gofer_bridges.board import Counts, Pair

COUNTER = 2**32
LONGEST_GAP = 0.5  # seconds; in a longer silence the board may have started again
JITTER = 0.05  # seconds by which the time of a reading may be off
SPEED_WINDOW = 0.09  # seconds over which a speed is measured


class Encoders:
    def __init__(self, ticks_per_turn: float, fastest: float) -> None:
        """`fastest` is a speed in rad/s that no wheel can reach."""
        self.angles: Pair = (0.0, 0.0)
        self._tick, self._fastest = math.tau / ticks_per_turn, fastest
        self._counts, self._time = (0, 0), -math.inf
        self._doubted = False
        self._recent: deque[tuple[float, Pair]] = deque()

    def forget(self) -> None:
        """Count on from whatever the board says next."""
        self._time = -math.inf

    def update(self, time: float, counts: Counts) -> bool:
        """Returns whether the reading is believed.

        One impossible reading is a damaged digit. Two in a row are a counter that was set anew.
        """
        first, second = (
            ((new - old + COUNTER // 2) % COUNTER - COUNTER // 2) * self._tick
            for new, old in zip(counts, self._counts, strict=True)
        )
        elapsed = time - self._time
        possible = max(abs(first), abs(second)) <= self._fastest * (elapsed + JITTER) + self._tick
        was_reset = counts == (0, 0) and max(map(abs, self._counts)) > 1
        if elapsed > LONGEST_GAP or was_reset or (self._doubted and not possible):
            self._recent.clear()
        elif possible:
            self.angles = (self.angles[0] + first, self.angles[1] + second)
        else:
            self._doubted = True
            return False
        self._counts, self._time, self._doubted = counts, time, False
        self._recent.append((time, self.angles))
        while len(self._recent) > 2 and self._recent[1][0] <= time - SPEED_WINDOW:
            self._recent.popleft()
        return True

    def speeds(self) -> Pair | None:
        """In rad/s, once there are enough readings."""
        if not self._recent or (seconds := self._time - self._recent[0][0]) < SPEED_WINDOW:
            return None
        before = self._recent[0][1]
        return (self.angles[0] - before[0]) / seconds, (self.angles[1] - before[1]) / seconds
