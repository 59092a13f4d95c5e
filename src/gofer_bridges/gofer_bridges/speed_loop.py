"""Holding a wheel at its speed, and noticing when a loop that tries to is misled."""

from collections import deque

from gofer_bridges.encoders import SPEED_WINDOW

PROPORTIONAL, INTEGRAL = 0.3, 3.0  # of the error as a share of full speed; the second, a second
MOST_CORRECTION = 0.35  # of full power; all that a misleading encoder can add
PULSE = 0.3  # of full power: enough to start a geared motor, and little enough to park with

MEMORY = 0.5  # seconds by which a wheel may lag its command
SLACK, SLACK_OF_FULL = 0.4, 0.08  # shares of the command and of full speed that a wheel may be off
ASTRAY_LIMIT, DEAD_LIMIT = 0.09, 0.6  # seconds that a wheel may be off, and that it may not count
DEAD_TICKS = 8  # an encoder is dead only when at least so many counts are overdue
PROBATION = 5.0  # seconds of driving as told after which an encoder is believed again


class SpeedLoop:
    """A PID on top of the power that the speed should take.

    Its derivative gain is zero: speed follows power with one lag, and counts are too coarse.
    """

    def __init__(self, full_speed: float) -> None:
        self._full_speed = full_speed
        self._sum = self._owed = 0.0

    def power(self, goal: float, measured: float | None, seconds: float) -> float:
        power = _within(goal / self._full_speed + self._correction(goal, measured, seconds), 1.0)
        if goal and not measured and abs(power) < PULSE:
            return self._pulsed(power)
        self._owed = 0.0
        return power

    def _correction(self, goal: float, measured: float | None, seconds: float) -> float:
        if not goal or measured is None:
            self._sum = 0.0
            return 0.0
        error = (goal - measured) / self._full_speed
        self._sum = _within(self._sum + INTEGRAL * error * seconds, MOST_CORRECTION)
        return _within(PROPORTIONAL * error + self._sum, MOST_CORRECTION)

    def _pulsed(self, power: float) -> float:
        """The same on average. Friction would hold the wheel against a small, steady power."""
        due = power + self._owed
        pulse = PULSE * round(due / PULSE)
        self._owed = due - pulse
        return pulse


class RunawayWatch:
    """A loop whose encoder is reversed, loose or on the other wheel winds up to full power."""

    def __init__(self, full_speed: float, tick: float) -> None:
        self.doubt = ""  # why the encoder is not believed
        self._full_speed, self._tick = full_speed, tick
        self._goals: deque[tuple[float, float]] = deque()
        self._astray = self._dead = self._overdue = self._faithful = 0.0

    def update(self, time: float, goals: tuple[float, float], measured: float) -> None:
        """`goals` are this wheel's and the other's. With both zero the power is off."""
        goal, seconds = goals[0], min(time - self._goals[-1][0], 0.05) if self._goals else 0.0
        self._goals.append((time, goal))
        while self._goals[0][0] < time - MEMORY:
            self._goals.popleft()
        recent = [0.0, *(goal for _, goal in self._goals)]
        low, high = min(recent), max(recent)
        slack = (
            SLACK * max(high, -low) + SLACK_OF_FULL * self._full_speed + self._tick / SPEED_WINDOW
        )
        astray = any(goals) and not low - slack <= measured <= high + slack
        dead = bool(goal) and not measured
        self._astray = self._astray + seconds if astray else 0.0
        self._dead = self._dead + seconds if dead else 0.0
        self._overdue = self._overdue + abs(goal) * seconds / self._tick if dead else 0.0
        if self._astray > ASTRAY_LIMIT:
            self.doubt, self._faithful = "counts against its command, or far beyond it", 0.0
        elif self._dead > DEAD_LIMIT and self._overdue > DEAD_TICKS:
            self.doubt, self._faithful = "does not count", 0.0
        elif goal * measured > 0 and not astray:
            self._faithful += seconds
            if self._faithful > PROBATION:
                self.doubt = ""


def _within(value: float, bound: float) -> float:
    return min(max(value, -bound), bound)
