"""IMUs on a level floor."""

import math
import struct
from collections import deque

import numpy as np

from gofer_bridges import bno055, witmotion
from gofer_bridges.inertial import GRAVITY, Inertial
from gofer_bridges.link import BITS_A_BYTE
from gofer_core.robot import Imu
from gofer_sim.emulators.emulator import Emulator
from gofer_sim.simulation import Simulation


class LevelImu(Emulator):
    def __init__(self, imu: Imu, simulation: Simulation, rng: np.random.Generator) -> None:
        super().__init__()
        self._imu, self._chassis, self._gyro = imu, simulation.chassis, simulation.gyro
        self._rng = rng
        self._time = self._rate = self._yaw = 0.0

    def _measure(self) -> Inertial:
        if (seconds := self._chassis.time - self._time) > 0:
            self._time, self._rate = self._chassis.time, self._gyro.rate(self._chassis)
            self._yaw += self._rate * seconds
        cos, sin = math.cos(self._yaw / 2), math.sin(self._yaw / 2)
        if self._imu.mount.upside_down:
            return Inertial((0, 0, -GRAVITY), (0, 0, -self._rate), (cos, sin, 0, 0))
        return Inertial((0, 0, GRAVITY), (0, 0, self._rate), (0, 0, sin, cos))


def _counts(values: tuple[float, ...], unit: float) -> list[int]:
    return [min(max(round(value / unit), -32768), 32767) for value in values]


class WitMotion(LevelImu):
    def __init__(self, imu: Imu, simulation: Simulation, rng: np.random.Generator) -> None:
        super().__init__(imu, simulation, rng)
        self._period, self._unlocked, self._pending = 0.1, False, b""
        self._on_the_wire: deque[tuple[float, bytes]] = deque()

    def hear(self, data: bytes) -> None:
        self._pending += data
        while 0 <= (at := self._pending.find(witmotion.WRITE)) <= len(self._pending) - 5:
            register, value = struct.unpack_from("<BH", self._pending, at + 2)
            self._pending = self._pending[at + 5 :]
            self._unlocked |= (register, value) == (witmotion.KEY, witmotion.UNLOCK)
            if self._unlocked and register == witmotion.RATE:
                self._period = {witmotion.HERTZ_20: 0.05, witmotion.HERTZ_50: 0.02}.get(value, 0.1)
        self._pending = self._pending[-4:]

    def step(self) -> None:
        now = self._chassis.time
        if now >= self._time + self._period - 1e-6:
            burst = wit_burst(self._measure())
            self._on_the_wire.append((now + len(burst) * BITS_A_BYTE / self._imu.baud_rate, burst))
        while self._on_the_wire and self._on_the_wire[0][0] <= now:
            self.output += self._on_the_wire.popleft()[1]


def wit_burst(sample: Inertial) -> bytes:
    push = _counts(sample.acceleration, witmotion.ACCELERATION_UNIT)
    turn = _counts(sample.turn_rates, witmotion.TURN_UNIT)
    return _frame(witmotion.ACCELERATION, push) + _frame(witmotion.TURN_RATES, turn)


def _frame(kind: int, values: list[int]) -> bytes:
    body = struct.pack("<BB3h2x", witmotion.HEADER, kind, *values)
    return body + bytes([sum(body) & 0xFF])


class Bno055(LevelImu):
    OVERRUNS = 0.05  # the share of requests that it turns down

    def __init__(self, imu: Imu, simulation: Simulation, rng: np.random.Generator) -> None:
        super().__init__(imu, simulation, rng)
        self._mode, self._pending = bno055.CONFIGURING, b""

    def hear(self, data: bytes) -> None:
        self._pending += data
        while len(request := self._pending) >= 4:
            size = 4 + (request[3] if request[1] == bno055.WRITE else 0)
            if request[0] != bno055.REQUEST or request[1] > bno055.READ:
                self.output += bytes([bno055.STATUS, 0x06])  # "wrong start byte"
                size = len(request)
            elif len(request) < size:
                return
            else:
                self.output += self._answer(request[:size])
            self._pending = request[size:]

    def _answer(self, request: bytes) -> bytes:
        if self._rng.random() < self.OVERRUNS:
            return bytes([bno055.STATUS, bno055.OVERRUN])
        if request[1] == bno055.WRITE:
            if request[2:4] == bytes([bno055.MODE, 1]):
                self._mode = request[4]
            return bytes([bno055.STATUS, bno055.WRITTEN])
        registers = bytearray(512)
        if self._mode != bno055.CONFIGURING:
            sample = self._measure()
            x, y, z, w = _counts(sample.orientation or (), bno055.QUATERNION_UNIT)
            push = _counts(sample.acceleration, bno055.ACCELERATION_UNIT)
            turn = _counts(sample.turn_rates, bno055.TURN_UNIT)
            bno055.LAYOUT.pack_into(registers, bno055.MEASUREMENTS, *push, *turn, w, x, y, z)
        return bytes([bno055.DATA, request[3]]) + registers[request[2] : request[2] + request[3]]
