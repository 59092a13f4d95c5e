"""Motor boards, with the motors and encoders on their wires."""

import math
import re
import struct
import time
from collections import deque

from gofer_bridges import arduino, roboclaw
from gofer_bridges.board import Counts, Pair
from gofer_bridges.motors import REST, full_wheel_speed
from gofer_core.robot import Robot
from gofer_sim.chassis import Chassis
from gofer_sim.emulators.emulator import Emulator

FRICTION = 0.04  # the share of full power that only just turns a wheel
WIND_UP = 6.0  # a second; how fast a board's loop turns a lasting error into power
LOG_LENGTH = 200_000  # commands; nearly two hours of them


class MotorBoard(Emulator):
    """Its speed loop is perfect if each channel's encoder watches that channel's motor."""

    timeout = math.inf  # seconds without a command after which it stops

    def __init__(self, robot: Robot, chassis: Chassis) -> None:
        super().__init__()
        self.commands: deque[tuple[float, Pair]] = deque(maxlen=LOG_LENGTH)
        self._motors, self._chassis = robot.motors, chassis
        self._tick, self._full = math.tau / robot.wheels.ticks_per_turn, full_wheel_speed(robot)
        self._goals: Pair | None = None  # of its loop, while that runs
        self._spins = self._zero = self._angles = REST
        self._heard = self._time = 0.0

    def counts(self) -> Counts:
        first, second = (
            (math.floor((angle - zero) / self._tick) + 2**31) % 2**32 - 2**31
            for angle, zero in zip(self._encoder_angles(), self._zero, strict=True)
        )
        return first, second

    def reset(self) -> None:
        """As after a dip in its supply."""
        self._goals, self._spins, self._zero = None, REST, self._encoder_angles()

    def step(self) -> None:
        now, angles = self._chassis.time, self._encoder_angles()
        if now - self._heard > self.timeout:
            self._goals, self._spins = None, REST
        if (
            self._goals
            and self._motors.wiring == self._motors.encoder_wiring
            and self._motors.encoders
        ):
            self._spins = self._limited(*self._goals)
        elif self._goals:
            lags = [
                self._goals[i] * (now - self._time) - angles[i] + self._angles[i] for i in (0, 1)
            ]
            self._spins = self._limited(*(self._spins[i] + WIND_UP * lags[i] for i in (0, 1)))
        self._time, self._angles = now, angles
        self._chassis.command(*self._motors.wiring.to_wheels(self._spins))

    def _set_speeds(self, first: float, second: float) -> None:
        """In ticks a second."""
        self._goals = (first * self._tick, second * self._tick)
        self._note(self._goals)

    def _set_powers(self, *shares: float) -> None:
        first, second = (
            math.copysign(max(0.0, abs(share) - FRICTION), share) / (1 - FRICTION) * self._full
            for share in shares
        )
        self._goals, self._spins = None, self._limited(first, second)
        self._note((shares[0] * self._full, shares[1] * self._full))

    def _note(self, channels: Pair) -> None:
        self._heard = self._chassis.time
        self.commands.append((time.monotonic(), self._motors.wiring.to_wheels(channels)))

    def _limited(self, *spins: float) -> Pair:
        first, second = (min(max(spin, -self._full), self._full) for spin in spins)
        return first, second

    def _encoder_angles(self) -> Pair:
        left, right = self._chassis.wheel_angles if self._motors.encoders else REST
        return self._motors.encoder_wiring.to_channels((left, right))


class ArduinoBoard(MotorBoard):
    timeout = 2.0
    BOOT = 0.8  # seconds for which it hears nothing after a reset

    def __init__(self, robot: Robot, chassis: Chassis) -> None:
        super().__init__(robot, chassis)
        self._line, self._awake = b"", 0.0

    def opened(self) -> None:
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._line, self._awake = b"", self._chassis.time + self.BOOT

    def hear(self, data: bytes) -> None:
        if self._chassis.time >= self._awake:
            *lines, rest = (self._line + data).split(b"\r")
            self._line = rest[-arduino.LONGEST_LINE :]
            for line in lines:
                self.output += self._obey(line) + b"\r\n"

    def _obey(self, line: bytes) -> bytes:
        if line == b"e":
            return b"%d %d" % self.counts()
        if not (order := re.fullmatch(rb"([mo]) (-?\d+) (-?\d+)", line)):
            return b"Invalid Command"
        first, second = int(order[2]), int(order[3])
        if order[1] == b"m" and (first or second):
            self._set_speeds(first / arduino.FRAME, second / arduino.FRAME)
        else:
            self._set_powers(first / arduino.FULL_PWM, second / arduino.FULL_PWM)
        return b"OK"


class RoboClawBoard(MotorBoard):
    """It has its own battery: it keeps its counts, and its speed, when the cable is pulled."""

    def __init__(self, robot: Robot, chassis: Chassis) -> None:
        super().__init__(robot, chassis)
        self._pending = b""

    def hear(self, data: bytes) -> None:
        self._pending += data
        while len(self._pending) >= 2 and (used := self._obey(self._pending)):
            self._pending = self._pending[used:]

    def _obey(self, data: bytes) -> int:
        """Returns how many bytes it is done with."""
        layouts = {
            roboclaw.SET_TIMEOUT: ">B",
            roboclaw.SET_DUTIES: ">hh",
            roboclaw.SET_SPEEDS: ">ii",
        }
        address, command = data[:2]
        if address != self._motors.address or command not in (*layouts, roboclaw.READ_COUNTS):
            return 1
        if command == roboclaw.READ_COUNTS:
            counts = struct.pack(">ii", *self.counts())
            self.output += counts + roboclaw.checksum(data[:2] + counts)
            return 2
        size = 4 + struct.calcsize(layouts[command])
        if len(data) < size:
            return 0
        if roboclaw.checksum(data[: size - 2]) != data[size - 2 : size]:
            return 1
        values = struct.unpack_from(layouts[command], data, 2)
        if command == roboclaw.SET_TIMEOUT:
            self.timeout = values[0] / 10 or math.inf
        elif command == roboclaw.SET_SPEEDS:
            self._set_speeds(*values)
        else:
            self._set_powers(*(value / roboclaw.FULL_DUTY for value in values))
        self.output += roboclaw.ACKNOWLEDGED
        return size
