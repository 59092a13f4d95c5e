"""Bosch's BNO055 over UART, where the host reads and writes its registers."""

import math
import struct
import time
from dataclasses import dataclass

from gofer_bridges.codec import Codec
from gofer_bridges.inertial import Deliver, Inertial
from gofer_bridges.link import Driver, Port

REQUEST, DATA, STATUS = 0xAA, 0xBB, 0xEE
WRITE, READ = 0, 1
WRITTEN, OVERRUN = 0x01, 0x07
STATUSES = range(0x01, 0x0B)
PAGE, MEASUREMENTS, UNITS, MODE = 0x07, 0x08, 0x3B, 0x3D  # registers
CONFIGURING, WITHOUT_COMPASS = 0x00, 0x08  # modes; a compass is of no use beside motors
# Acceleration, the magnetic field, turn rates, Euler angles, and a quaternion with w first.
LAYOUT = struct.Struct("<3h6x3h6x4h")
ACCELERATION_UNIT, TURN_UNIT, QUATERNION_UNIT = 0.01, math.radians(1 / 16), 2**-14
SET_UP = ((PAGE, 0), (MODE, CONFIGURING), (UNITS, 0), (MODE, WITHOUT_COMPASS))
PERIOD = 0.025  # seconds between two requests; a change of mode takes 0.019
ANSWER_TIME = 0.1  # seconds


@dataclass(frozen=True)
class Status:
    code: int


class BnoCodec(Codec[Inertial | Status]):
    """There is no checksum, but the quaternion at the end of a whole answer has length one."""

    def _size(self, data: bytes, at: int) -> int:
        if data[at : at + 2] == bytes([DATA, LAYOUT.size]):
            return 2 + LAYOUT.size
        return 2 if data[at] in (DATA, STATUS) else 1

    def _parse(self, frame: bytes) -> Inertial | Status | None:
        if frame[0] == STATUS and frame[1] in STATUSES:
            return Status(frame[1])
        # No measurement before the quaternion reads like a header: this answer was cut short.
        if len(frame) <= 2 or frame[:2] in frame[2:-7]:
            return None
        values = LAYOUT.unpack_from(frame, 2)
        w, x, y, z = (value * QUATERNION_UNIT for value in values[6:])
        if abs(math.hypot(w, x, y, z) - 1) > 0.01:
            return None
        acceleration = tuple(value * ACCELERATION_UNIT for value in values[:3])
        return Inertial(acceleration, tuple(v * TURN_UNIT for v in values[3:6]), (x, y, z, w))


class BnoDriver(Driver):
    """The chip often answers OVERRUN. Whatever it did not do is asked again."""

    hint = "that PS1 is high, which chooses UART, and that its TX and RX wires are crossed"

    def __init__(self, deliver: Deliver) -> None:
        self._deliver = deliver

    def greet(self, port: Port) -> None:
        self._writes, self._asked = list(SET_UP), -math.inf

    def exchange(self, port: Port) -> bool:
        time.sleep(max(0.0, self._asked + PERIOD - time.monotonic()))
        if self._writes:
            register, value = self._writes[0]
            if self._ask(port, bytes([WRITE, register, 1, value])) == Status(WRITTEN):
                del self._writes[0]
            return False
        answer = self._ask(port, bytes([READ, MEASUREMENTS, LAYOUT.size]))
        if isinstance(answer, Inertial):
            self._deliver(self._asked, answer)
        return isinstance(answer, Inertial)

    def _ask(self, port: Port, request: bytes) -> Inertial | Status | None:
        port.read(0)  # A late answer, or part of one, is not this request's.
        codec = BnoCodec()
        self._asked = time.monotonic()
        port.write(bytes([REQUEST]) + request)
        while (left := self._asked + ANSWER_TIME - time.monotonic()) > 0:
            if answers := codec.feed(port.read(left)):
                return answers[-1]
        return None
