"""Lidars whose heads turn clockwise, and send each beam soon after measuring it."""

import math
from abc import ABC, abstractmethod

import numpy as np

from gofer_bridges import ldrobot, rplidar
from gofer_bridges.link import BITS_A_BYTE
from gofer_core.pose import Array
from gofer_core.robot import Lidar
from gofer_sim.chassis import Chassis
from gofer_sim.emulators.emulator import Emulator
from gofer_sim.flaws import Flaws
from gofer_sim.world import World

WOBBLE, WOBBLE_RATE = 0.008, 1.3  # the share by which the head's speed varies, and at what rad/s


class ClockwiseLidar(Emulator, ABC):
    mark = 0.0  # the bearing, in the lidar's frame, of its angle zero

    def __init__(
        self, lidar: Lidar, chassis: Chassis, world: World, flaws: Flaws, rng: np.random.Generator
    ) -> None:
        super().__init__()
        self._lidar, self._chassis, self._world = lidar, chassis, world
        self._flaws, self._rng = flaws, rng
        self._next_beam = chassis.time

    def _send(self, beams: int, size: int, beam_rate: float) -> None:
        """Send every packet, of `beams` in `size` bytes, that has by now crossed the wire."""
        ready = self._chassis.time - size * BITS_A_BYTE / self._lidar.baud_rate
        count = int((ready - self._next_beam) * beam_rate / beams) * beams
        if count > 0:
            times = self._next_beam + np.arange(count, dtype=float) / beam_rate
            self._next_beam += count / beam_rate
            turns = self._lidar.rate * (times + WOBBLE / WOBBLE_RATE * np.sin(WOBBLE_RATE * times))
            degrees = turns % 1 * 360
            millimetres = self._measure(times, self.mark - np.radians(degrees))
            for at in range(0, count, beams):
                packet = slice(at, at + beams)
                self.output += self._pack(degrees[packet].tolist(), millimetres[packet])

    @abstractmethod
    def _pack(self, degrees: list[float], millimetres: list[int]) -> bytes: ...

    def _measure(self, times: Array, bearings: Array) -> list[int]:
        mount, flaws = self._lidar.mount, self._flaws
        x, y, yaw = self._chassis.history.at(times).T
        places = x + 1j * y + np.exp(1j * yaw) * complex(mount.x, mount.y)
        headings = yaw + mount.yaw + (-bearings if mount.upside_down else bearings)
        rays = np.column_stack([places.real, places.imag, headings])
        ranges = self._world.ranges(rays, self._lidar.range_max)
        ranges += self._rng.normal(0, flaws.range_noise, len(times))
        seen = (self._rng.random(len(times)) >= flaws.dropouts) & (ranges < math.inf)
        seen &= ranges >= self._lidar.range_min
        return list(np.where(seen, np.rint(ranges * 1000), 0).astype(int).tolist())


class Ldrobot(ClockwiseLidar):
    BEAM_RATE, STRENGTH = 4500, 200

    def step(self) -> None:
        self._send(ldrobot.BEAMS, ldrobot.SIZE, self.BEAM_RATE)

    def _pack(self, degrees: list[float], millimetres: list[int]) -> bytes:
        beams = [value for each in millimetres for value in (min(each, 0xFFFF), self.STRENGTH)]
        first, last = (round(degrees[end] * 100) % 36000 for end in (0, -1))
        speed, clock = round(self._lidar.rate * 360), int(self._chassis.time * 1000) % 30000
        body = ldrobot.LAYOUT.pack(ldrobot.HEADER, speed, first, *beams, last, clock)
        return body + bytes([ldrobot.checksum(body)])


class Rplidar(ClockwiseLidar):
    """A pseudo-terminal has no DTR line, so an A1's motor always runs."""

    mark = math.pi
    SPIN_UP, QUALITY = 0.3, 47  # seconds from the request to the first beam; of every return
    health = 0
    _scan: int | None = None  # the request that it is answering
    _pending, _powered, _degrees = b"", False, 360.0

    def hear(self, data: bytes) -> None:
        self._pending += data
        while len(request := self._pending) >= 2:
            size = 2
            if not request.startswith(rplidar.REQUEST):
                size = 1
            elif request[1] < 0x80:  # It has no payload.
                self._obey(request[1], b"")
            elif len(request) < 3 or len(request) < (size := 4 + request[2]):
                return
            elif not rplidar.checksum(request[:size]):
                self._obey(request[1], request[3 : size - 1])
            self._pending = request[size:]

    def step(self) -> None:
        if self._lidar.model == "rplidar_a2" and not self._powered:
            self._next_beam = self._chassis.time + self.SPIN_UP
        elif self._scan == rplidar.EXPRESS_SCAN:
            self._send(rplidar.CAPSULE_BEAMS, rplidar.CAPSULE_SIZE, 4000)
        elif self._scan == rplidar.SCAN:
            self._send(1, rplidar.SAMPLE.size, 5000 if self._lidar.model == "rplidar_c1" else 2000)

    def _obey(self, command: int, payload: bytes) -> None:
        if command == rplidar.MOTOR_PWM:
            self._powered = any(payload)
            return
        self._scan = None
        if command == rplidar.HEALTH:
            self.output += rplidar.HEALTH_FOLLOWS + bytes([self.health, 0, 0])
        elif command in (rplidar.SCAN, rplidar.EXPRESS_SCAN) and self.health != rplidar.FAILED:
            self._scan, self._next_beam = command, self._chassis.time + self.SPIN_UP
            standard = command == rplidar.SCAN
            self.output += rplidar.SAMPLES_FOLLOW if standard else rplidar.CAPSULES_FOLLOW

    def _pack(self, degrees: list[float], millimetres: list[int]) -> bytes:
        angle = int(degrees[0] * 64)
        reached = [each if each < 1 << 14 else 0 for each in millimetres]
        if self._scan == rplidar.SCAN:
            new_turn, self._degrees = degrees[0] < self._degrees, degrees[0]
            flags = (self.QUALITY << 2 if reached[0] else 0) | (1 if new_turn else 2)
            return rplidar.SAMPLE.pack(flags, angle << 1 | 1, reached[0] << 2)
        pairs = zip(reached[::2], reached[1::2], strict=True)
        cabins = b"".join(rplidar.CABIN.pack(first << 2, second << 2, 0) for first, second in pairs)
        check = rplidar.checksum(body := angle.to_bytes(2, "little") + cabins)
        return bytes([0xA0 | check & 0xF, 0x50 | check >> 4]) + body


def lidar_emulator(lidar: Lidar) -> type[Ldrobot | Rplidar]:
    return Ldrobot if lidar.model in ("ld06", "ld19") else Rplidar
