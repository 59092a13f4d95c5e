"""Lidars whose heads turn clockwise, and send each beam soon after measuring it."""

import math
from abc import ABC, abstractmethod

import numpy as np

from gofer_bridges import ldrobot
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
        self._next_beam = 0.0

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


def lidar_emulator(lidar: Lidar) -> type[Ldrobot]:
    return Ldrobot
