"""Whose command counts: a person's over navigation's, and nobody's for long."""

from enum import IntEnum

from gofer_core.pose import STILL, Velocity

WATCHDOG = 0.5  # seconds that a command lasts
LAPSED = "command for"  # in the reason that is given when it has not been renewed


class Source(IntEnum):
    NAVIGATION = 1
    TELEOPERATION = 2


class Arbiter:
    def __init__(self, watchdog: float = WATCHDOG) -> None:
        self._watchdog = watchdog
        self._commands: dict[Source, tuple[float, Velocity]] = {}
        self._lapse = ""

    def command(self, source: Source, time: float, velocity: Velocity) -> None:
        self._commands[source] = time, velocity
        self._lapse = ""

    def forget(self) -> None:
        self._commands.clear()

    def is_steered(self, now: float) -> bool:
        """Whether a person's command is in force."""
        command = self._commands.get(Source.TELEOPERATION)
        return command is not None and self._lasts(command[0], now)

    def choose(self, now: float) -> tuple[Velocity, str]:
        """The velocity that is wanted, and why the robot must stop at once, if it must."""
        for source in sorted(self._commands, reverse=True):
            time, velocity = self._commands[source]
            if self._lasts(time, now):
                if velocity.is_finite():
                    return velocity, ""
                return STILL, f"the {source.name.lower()} command is not finite"
            del self._commands[source]
            if velocity != STILL:
                self._lapse = f"no {source.name.lower()} {LAPSED} {self._watchdog} s"
        return STILL, self._lapse

    def _lasts(self, time: float, now: float) -> bool:
        return abs(now - time) < self._watchdog - 1e-6
