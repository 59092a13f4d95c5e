"""Readings as they come through serial lines that pick up noise, in simulated time.

They are packed as an LD19, a WitMotion and an Arduino pack them, damaged, and read by the bridges'
own decoders. So whatever a checksum lets through reaches the stack.
"""

import math
from dataclasses import replace

import numpy as np

from gofer_bridges import ldrobot
from gofer_bridges.arduino import ArduinoCodec
from gofer_bridges.encoders import Encoders
from gofer_bridges.inertial import GRAVITY, Inertial
from gofer_bridges.link import BITS_A_BYTE
from gofer_bridges.motors import top_wheel_speed
from gofer_bridges.turns import Turns
from gofer_bridges.witmotion import Samples, WitCodec
from gofer_core.robot import Robot
from gofer_sim.emulators.imus import wit_burst
from gofer_sim.emulators.lidars import Ldrobot
from gofer_sim.flaws import Flaws
from gofer_sim.simulation import Readings, Simulation

DEVICES = ("lidar", "imu", "motors")


class Wiring:
    def __init__(self, robot: Robot, simulation: Simulation, rng: np.random.Generator) -> None:
        self.noise = dict.fromkeys(DEVICES, 0.0)  # the share of each line's bytes that is damaged
        self.unplugged: set[str] = set()
        self._simulation, self._rng = simulation, rng
        self._lidar = robot.lidar.model_copy(update={"model": "ld19", "baud": None})
        self._spinning: tuple[Ldrobot, ldrobot.LdrobotCodec, Turns] | None = None
        self._frames, self._samples, self._lines = WitCodec(), Samples(), ArduinoCodec()
        self._encoders = Encoders(robot.wheels.ticks_per_turn, 2 * top_wheel_speed(robot))
        self._tick = math.tau / robot.wheels.ticks_per_turn

    def carry(self, readings: Readings) -> Readings:
        return self._counts(self._turn_rate(self._scans(readings)))

    def _scans(self, readings: Readings) -> Readings:
        if "lidar" in self.unplugged:
            return replace(readings, scans=[])
        if not self.noise["lidar"]:  # packing every beam of a day would take hours
            self._spinning = None
            return readings
        if self._spinning is None:
            chassis, world = self._simulation.chassis, self._simulation.world
            head = Ldrobot(self._lidar, chassis, world, Flaws(), self._rng)
            self._spinning = head, ldrobot.LdrobotCodec(), Turns(self._lidar, head.mark)
        head, codec, turns = self._spinning
        head.step()
        packets = codec.feed(self._through("lidar", bytes(head.output)))
        head.output.clear()
        sent = readings.time - ldrobot.SIZE * BITS_A_BYTE / self._lidar.baud_rate
        return replace(readings, scans=turns.add(sent, packets))

    def _turn_rate(self, readings: Readings) -> Readings:
        burst = wit_burst(Inertial((0, 0, GRAVITY), (0, 0, readings.turn_rate)))
        if samples := self._samples.add(self._frames.feed(self._through("imu", burst))):
            return replace(readings, turn_rate=samples[-1].turn_rates[2])
        return replace(readings, mute=readings.mute | {"imu"})

    def _counts(self, readings: Readings) -> Readings:
        lines = self._lines.feed(self._through("motors", b"%d %d\r\n" % readings.counts))
        if lines and self._encoders.update(readings.time, lines[-1]):
            left, right = (round(angle / self._tick) for angle in self._encoders.angles)
            return replace(readings, counts=(left, right))
        return replace(readings, mute=readings.mute | {"motors"})

    def _through(self, device: str, data: bytes) -> bytes:
        """Noise flips a bit of a byte, loses it, or adds another."""
        if device in self.unplugged:
            return b""
        if not (share := self.noise[device]):
            return data
        damaged = bytearray(data)
        for at in np.flatnonzero(self._rng.random(len(data)) < share)[::-1]:
            flipped = bytes([data[at] ^ 1 << self._rng.integers(8)])
            damaged[at : at + 1] = (flipped, b"", self._rng.bytes(2))[self._rng.integers(3)]
        return bytes(damaged)
