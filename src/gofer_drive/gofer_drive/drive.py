"""From everyone's wishes to the one velocity that the wheels are given."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from gofer_core.pose import STILL, Velocity
from gofer_core.rangers import Echo
from gofer_core.robot import Robot
from gofer_core.scan import Mount, Scan
from gofer_core.stop_reasons import EMERGENCY
from gofer_drive.arbiter import LAPSED, WATCHDOG, Arbiter, Source
from gofer_drive.guard import Guard
from gofer_drive.limits import approach, within_limits
from gofer_drive.stall import StallWatch
from gofer_drive.tether import SHELF_LIFE, Tether

PERIOD = 0.05  # seconds between two outputs
SILENCE = 0.4  # seconds after which a sensor or a node counts as gone
HELD_BACK = 0.1  # of what is wanted; with less allowed, the guard has as good as stopped the robot
LIDAR, ODOMETRY, WORKSTATION = "the lidar", "odometry", "the workstation"
SILENT = "nothing fresh from"
CUT = 1.0  # seconds of silence from the workstation that count as a lost link
CREEP = {"speed": 0.1, "turn_rate": 0.3}  # with an arm out, which nothing else steers clear
BACKLOG = 5.0  # seconds around its return in which DDS may deliver what was sent meanwhile


@dataclass(frozen=True)
class Output:
    velocity: Velocity  # to hold for the next period
    stop_reason: str = ""


class Drive:
    """Emergency stop over faults, over the guard, over teleoperation, over navigation."""

    def __init__(self, robot: Robot, watched: Sequence[str] = (), tethered: bool = False) -> None:
        """If `tethered`, navigation is on a workstation. A person may steer without that."""
        self._limits = robot.limits
        self._arbiter, self._guard = Arbiter(SHELF_LIFE if tethered else WATCHDOG), Guard(robot)
        self._stalls = StallWatch(robot.wheels.track)
        rates = {LIDAR: robot.lidar.rate} if robot.lidar.fitted else {}
        rates |= {_ranger(name): ranger.rate for name, ranger in robot.rangers.items()}
        self._patience = {name: max(SILENCE, 2.2 / rate) for name, rate in rates.items()}
        self._patience[ODOMETRY] = SILENCE
        self._patience |= {f"the {name} node": SILENCE for name in watched}
        self._heard: dict[str, float] = {}
        self._tether = Tether() if tethered else None
        self._reunited_at = self._released_at = -math.inf
        self.emergency = False
        self.arm_is_out = robot.arm is not None  # until it says otherwise
        slowest = {name: min(most, getattr(robot.limits, name)) for name, most in CREEP.items()}
        self._creeping = robot.limits.model_copy(update=slowest)
        self._velocity = self._goal = self._measured = STILL
        self._time = 0.0

    def command(self, source: Source, time: float, velocity: Velocity) -> None:
        self._arbiter.command(source, self._not_ahead(time), velocity)

    def emergency_stop(self) -> None:
        self.emergency = True

    def release(self) -> None:
        """End an emergency stop. What was commanded during it is forgotten."""
        if self.emergency:
            self.emergency, self._released_at = False, self._time
            self._arbiter.forget()

    def see(self, scan: Scan, mount: Mount) -> None:
        if self._guard.see(scan, mount):
            self._heard[LIDAR] = self._not_ahead(scan.end_time)

    def hear_echo(self, echo: Echo) -> None:
        if self._guard.hear(echo):
            self._heard[_ranger(echo.name)] = self._not_ahead(echo.time)

    def feel(self, time: float, measured: Velocity) -> None:
        if measured.is_finite():
            self._heard[ODOMETRY], self._measured = self._not_ahead(time), measured

    def hear_from(self, time: float, nodes: Iterable[str]) -> None:
        self._heard |= {f"the {name} node": time for name in nodes}

    def hear_tether(self, time: float, tether: Tether) -> None:
        """A stalled link delivers in order, so an old release comes ahead of a fresh tether."""
        if self._tether and tether.press not in (0, self._tether.press):
            self.emergency_stop()
        if time - self._heard.get(WORKSTATION, math.inf) > CUT:
            self._reunited_at = time
            if self.may_hear_backlog(self._released_at):
                self.emergency_stop()
        self._tether, self._heard[WORKSTATION] = tether, time

    def may_hear_backlog(self, now: float) -> bool:
        """Whether a request that comes now may have been sent while the link was lost."""
        return abs(now - self._reunited_at) < BACKLOG

    def output(self, now: float) -> Output:
        self._advance(now)
        wanted, lapse = self._arbiter.choose(now)
        wanted = within_limits(wanted, self._creeping if self.arm_is_out else self._limits)
        stall = self._stalls.check(now, wanted, self._velocity, self._measured)
        if reason := self._halt(now) or stall or lapse:
            self._velocity = self._goal = STILL
            return Output(STILL, reason)
        self._goal = self._guard.allow(self._velocity, wanted, PERIOD)
        velocity = approach(self._velocity, self._goal, self._limits, PERIOD)
        held = self._goal != wanted and _size(velocity) < HELD_BACK * min(_size(wanted), 0.2)
        return Output(velocity, "an obstacle is in the way" if held else "")

    def arm_hold(self, now: float) -> str:
        """Why an arm must not move, or nothing."""
        return EMERGENCY if self.emergency else self.silence(now)

    def _not_ahead(self, stamp: float) -> float:
        """A sender whose clock is fast must not lengthen a watchdog."""
        return min(stamp, self._time + PERIOD)

    def _advance(self, now: float) -> None:
        """Follow the last output up to `now`."""
        elapsed, self._time = min(max(now - self._time, 0.0), SILENCE), now
        self._velocity = approach(self._velocity, self._goal, self._limits, min(elapsed, PERIOD))
        self._guard.moved(now, self._velocity.after(elapsed))

    def _halt(self, now: float) -> str:
        if self.emergency:
            return EMERGENCY
        return self.silence(now, navigating=not self._arbiter.is_steered(now))

    def silence(self, now: float, navigating: bool = True) -> str:
        """Which sensors and nodes have not been heard from lately, in words; or nothing."""
        gone = self._gone(now, self._patience)
        if self._tether and navigating:
            afar = {f"the {name} node": SILENCE for name in self._tether.watch}
            gone += self._gone(now, {WORKSTATION: SHELF_LIFE}) or self._gone(now, afar)
        return f"{SILENT} {', '.join(gone)}" if gone else ""

    def _gone(self, now: float, patiences: Mapping[str, float]) -> list[str]:
        return [
            name
            for name, patience in patiences.items()
            if abs(now - self._heard.get(name, -math.inf)) > patience
        ]


def is_silence(stop_reason: str) -> bool:
    """Whether the drive stopped for want of messages, and will go on when they come again."""
    return stop_reason.startswith(SILENT) or LAPSED in stop_reason


def _ranger(name: str) -> str:
    return f"the ranger {name}"


def _size(velocity: Velocity) -> float:
    return max(abs(velocity.linear), abs(velocity.angular))
