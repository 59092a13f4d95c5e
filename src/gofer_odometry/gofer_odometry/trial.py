"""Short moves of a robot that is not yet trusted, with a look around before and after each.

Looking only while it stands makes the result independent of the sensors' clocks and of skew.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gofer_core.pose import STILL, Array, Pose, Velocity
from gofer_core.robot import Robot
from gofer_core.scan import Scan, Sweep
from gofer_odometry.views import View, change

STALE = 0.4  # seconds of silence from a sensor, on top of a scan's own period
SCANS_A_VIEW = 3
SETTLED = 0.001  # metres that a wheel may creep while the lidar looks
LONGEST_STOP = 3.0  # seconds
MARGIN = 0.12  # metres from the circle that the robot sweeps, at which any move ends
WIDEST_BLIND = math.radians(40)  # a post of the robot's own hides less
UNCOUNTED = 0.04  # metres of change in the scan, by which the encoders must have shown something
GENTLE = 0.6  # share of the robot's acceleration that is used, so that its wheels keep their grip
CRAWL = 0.1  # share of its speed with which a move begins and ends
LAG = 0.15  # seconds from a command to its showing in the encoders
PATIENCE = 1.5  # times its planned duration that a move may take
RECOVERY = 3.0  # seconds that the robot stands and waits for a silence to end
TRIES = 4  # of one move, and silences in one try
BUSY = "this computer pauses again and again; stop what else runs on it"


class Refused(Exception):
    """The trial cannot go on. The message says why, and what to do."""


@dataclass(frozen=True)
class Senses:
    """What has come in during one step."""

    time: float
    wheels: tuple[float, float] | None  # their newest angles, if there are new ones
    gyro_turn: float  # radians, by the robot file's mount
    scans: Sequence[Scan]
    halt: str = ""  # why the robot must stand for now, though that may pass


Step = Callable[[Velocity], Senses]  # holds a velocity for some hundredths of a second


@dataclass(frozen=True, eq=False)
class Move:
    asked: Array  # metres, of the left and the right wheel
    angles: Array  # (N, 2) radians of the wheels on the way, from zero
    gyro_turn: float
    before: View
    after: View


class Trial:
    def __init__(self, robot: Robot, step: Step) -> None:
        self.robot, self._step = robot, step
        self._footprint = robot.body.footprint()
        self._radii = np.array(robot.wheels.radii)
        self._tick = math.tau * robot.wheels.radius / robot.wheels.ticks_per_turn  # metres
        self._angles: list[tuple[float, float]] = []
        self._scans: list[Scan] = []
        self._gyro_turn = 0.0
        self._time = self._wheels_at = self._scan_at = -math.inf
        self._halt = ""
        self._breaks: list[str] = []  # why the last move was interrupted, each time
        self._catch_up()
        self._view = self._stand()

    def require_room(self, distance: float) -> None:
        """Refuse unless the lidar sees that the robot can go `distance` in any direction."""
        unseen = max(0.0, math.tau - self.robot.lidar.field_of_view)
        blind = min(_widest_blind(scan) for scan in self._scans[-SCANS_A_VIEW:])
        if blind > unseen + WIDEST_BLIND:
            raise Refused(
                f"the lidar measures nothing over {math.degrees(blind):.0f}°, so it cannot see "
                "that there is room; uncover it, or give its lidar.field_of_view"
            )
        room = min(self._room(scan) for scan in self._scans[-SCANS_A_VIEW:])
        if room < distance + MARGIN:
            raise Refused(
                f"something is {max(room, 0):.2f} m from the robot; "
                f"put it where it has {distance + MARGIN:.2f} m of free floor all round"
            )

    def unbroken(self, *steps: tuple[Velocity, float]) -> list[Move]:
        """Make these moves, and all again if one is interrupted: a silence may swallow counts."""
        for _ in range(TRIES):
            moves, breaks = [], []
            for step in steps:
                moves.append(self.move(*step))
                breaks += self._breaks
            if not breaks:
                return moves
        raise Refused(breaks[-1])

    def move(self, velocity: Velocity, seconds: float) -> Move:
        """Go until either encoder has counted what `seconds` of `velocity` should give.

        That also ends a runaway, in which a speed loop with a miswired encoder gives full power.
        """
        self._catch_up()
        self._breaks = []
        asked = np.array(self.robot.wheels.speeds(velocity)) * self._radii * seconds
        self._angles, self._scans, self._gyro_turn = self._angles[-1:], self._scans[-1:], 0.0
        limits, began, left = self.robot.limits, self._time, seconds
        ramp = abs(velocity.linear) / limits.acceleration / GENTLE
        ramp += abs(velocity.angular) / limits.turn_acceleration / GENTLE
        try:
            while left > 0 and (gone := self._time - began) < PATIENCE * seconds + ramp:
                braking = math.hypot(LAG / ramp, math.sqrt(2 * left / ramp)) - LAG / ramp
                if not self._advance(velocity.scaled(max(CRAWL, min(1.0, gone / ramp, braking)))):
                    began = self._time  # from rest again
                rolled = self._rolled_since(0)
                left = seconds * (1 - rolled / np.abs(asked).max())
                if self._room(self._scans[-1]) < MARGIN:
                    raise Refused("something came too near; clear the floor around the robot")
                if rolled <= self._tick and change(self._scans[0], self._scans[-1]) > UNCOUNTED:
                    break
        except BaseException:
            self._step(STILL)
            raise
        before, self._view = self._view, self._stand()
        angles = np.array(self._angles) - self._angles[0]
        return Move(asked, angles, self._gyro_turn, before, self._view)

    def _catch_up(self) -> None:
        """Stand until all readings are fresh: the caller may have been thinking for a while."""
        self._take(self._step(STILL))
        began = self._time
        while min(self._wheels_at, self._scan_at) < began or self._doubt():
            if self._time - began > RECOVERY and (doubt := self._doubt()):
                raise Refused(doubt)
            self._take(self._step(STILL))

    def _stand(self) -> View:
        """Wait for rest, and look. The first scan after it may have begun in motion."""
        deadline = self._time + LONGEST_STOP
        angle, scan = len(self._angles) - 1, len(self._scans)
        while len(self._scans) <= scan + SCANS_A_VIEW:
            if not self._advance(STILL):
                deadline = self._time + LONGEST_STOP
            if self._rolled_since(angle) > SETTLED + self._tick or self._view_moves(scan):
                angle, scan = len(self._angles) - 1, len(self._scans)
                if self._time > deadline:
                    raise Refused(
                        "the robot does not come to rest: cut the motors' power. A board's speed "
                        "loop runs away like this when an encoder counts against its motor"
                    )
        return View.of(self._scans[-SCANS_A_VIEW:])

    def _view_moves(self, since: int) -> bool:
        return len(self._scans) > since and change(self._scans[since], self._scans[-1]) > UNCOUNTED

    def _advance(self, velocity: Velocity) -> bool:
        """Take a step. False if it then had to stand until a doubt had passed."""
        before = self._time
        self._take(self._step(velocity))
        if doubt := BUSY if self._time - before > STALE else self._doubt():
            self._breaks.append(doubt)
            if len(self._breaks) > TRIES:
                raise Refused(doubt)
            self._catch_up()
        return not doubt

    def _doubt(self) -> str:
        if self._time - self._wheels_at > STALE:
            return "the wheels' readings have stopped; check the motor board's cable"
        if self._time - self._scan_at > STALE + 1 / self.robot.lidar.rate:
            return "the scans have stopped; check the lidar's cable and power"
        return self._halt

    def _take(self, senses: Senses) -> None:
        self._time, self._halt = senses.time, senses.halt
        self._gyro_turn += senses.gyro_turn
        if senses.wheels:
            self._angles.append(senses.wheels)
            self._wheels_at = senses.time
        if senses.scans:
            self._scans += senses.scans
            self._scan_at = senses.time

    def _rolled_since(self, index: int) -> float:
        return float(np.abs(np.subtract(self._angles[-1], self._angles[index]) * self._radii).max())

    def _room(self, scan: Scan) -> float:
        """Metres to spare around the circle that the robot sweeps, however the lidar is turned."""
        sweep = Sweep.of(scan, self.robot.lidar.mount.planar(), Pose())
        others = sweep.hits[self._footprint.clearance(sweep.hits) > 0]
        nearest = np.hypot(*(others - sweep.sensor).T).min(initial=scan.range_max)
        return float(nearest - np.hypot(*sweep.sensor) - self._footprint.outer_radius)


def _widest_blind(scan: Scan) -> float:
    seen = np.sort(scan.bearings[(scan.ranges > 0) & (scan.ranges >= scan.range_min)] % math.tau)
    return float(np.diff(seen, append=seen[0] + math.tau).max()) if len(seen) else math.tau
