"""WitMotion's standard protocol: a sample is a burst of frames, one for each quantity."""

import math
import struct
import time
from dataclasses import dataclass

from gofer_bridges.codec import Codec
from gofer_bridges.inertial import GRAVITY, Deliver, Inertial
from gofer_bridges.link import Driver, Port

HEADER, SIZE = 0x55, 11
KINDS = range(0x50, 0x60)
ACCELERATION, TURN_RATES = 0x51, 0x52
ACCELERATION_UNIT, TURN_UNIT = 16 * GRAVITY / 32768, math.radians(2000) / 32768

WRITE = b"\xff\xaa"
CONTENT, RATE, KEY = 0x02, 0x03, 0x69  # registers
UNLOCK, ACCELERATION_AND_TURN_RATES, HERTZ_20, HERTZ_50 = 0xB588, 0x06, 0x07, 0x08
SETTLE = 0.05  # seconds between two writes


@dataclass(frozen=True)
class Frame:
    kind: int
    values: tuple[int, ...]


class WitCodec(Codec[Frame]):
    def _size(self, data: bytes, at: int) -> int:
        return SIZE if data[at] == HEADER else 1

    def _parse(self, frame: bytes) -> Frame | None:
        if frame[0] != HEADER or frame[1] not in KINDS or sum(frame[:-1]) & 0xFF != frame[-1]:
            return None
        return Frame(frame[1], struct.unpack_from("<3h", frame, 2))


class Samples:
    """The checksum is weak, so turn rates count only straight after their acceleration."""

    def __init__(self) -> None:
        self._before = Frame(0, ())

    def add(self, frames: list[Frame]) -> list[Inertial]:
        found = []
        for frame in frames:
            if (self._before.kind, frame.kind) == (ACCELERATION, TURN_RATES):
                acceleration = tuple(value * ACCELERATION_UNIT for value in self._before.values)
                found.append(Inertial(acceleration, tuple(v * TURN_UNIT for v in frame.values)))
            self._before = frame
        return found


class WitDriver(Driver):
    def __init__(self, deliver: Deliver) -> None:
        self._deliver = deliver

    def greet(self, port: Port) -> None:
        """It leaves the factory at 10 Hz. Nothing is saved, so a power cycle undoes this."""
        self._codec, self._samples = WitCodec(), Samples()
        rate = HERTZ_50 if port.baud > 19200 else HERTZ_20
        for setting in ((KEY, UNLOCK), (CONTENT, ACCELERATION_AND_TURN_RATES), (RATE, rate)):
            port.write(WRITE + struct.pack("<BH", *setting))
            time.sleep(SETTLE)
        port.read(0)  # Its age is unknown.

    def exchange(self, port: Port) -> bool:
        samples = self._samples.add(self._codec.feed(port.read(0.1)))
        if samples:  # Of several that come at once, only the newest has a known time.
            self._deliver(time.monotonic() - port.transit(2 * SIZE), samples[-1])
        return bool(samples)
