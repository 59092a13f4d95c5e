"""Slamtec's RPLIDAR protocol: requests, their answers, and standard and express scans."""

import struct
from functools import reduce
from itertools import pairwise
from operator import xor

from gofer_bridges.codec import Codec
from gofer_bridges.turns import Beams

REQUEST, ANSWER = b"\xa5", b"\xa5\x5a"
SCAN, STOP, RESET, HEALTH, EXPRESS_SCAN, MOTOR_PWM = 0x20, 0x25, 0x40, 0x52, 0x82, 0xF0
HEALTH_FOLLOWS = ANSWER + bytes.fromhex("03000000 06")
SAMPLES_FOLLOW = ANSWER + bytes.fromhex("05000040 81")
CAPSULES_FOLLOW = ANSWER + bytes.fromhex("54000040 82")
FAILED = 2  # the health of a lidar that has stopped to protect itself

SAMPLE = struct.Struct("<BHH")  # flags; 1/64 degrees above a check bit; quarter millimetres
CABIN = struct.Struct("<HHB")  # two beams
CAPSULE_SIZE, CAPSULE_BEAMS = 84, 32
LOCK = 4  # samples that must agree before the first is believed
SAMPLE_REACH, CAPSULE_REACH = 12.0, 75.0  # the most degrees from one to the next


def checksum(data: bytes) -> int:
    return reduce(xor, data, 0)


def request(command: int, payload: bytes = b"") -> bytes:
    body = REQUEST + bytes([command])
    if not payload:
        return body
    body += bytes([len(payload)]) + payload
    return body + bytes([checksum(body)])


class StandardCodec(Codec[Beams]):
    """A sample has just two check bits, so it must also lie next to its neighbours."""

    def __init__(self) -> None:
        super().__init__()
        self._last: float | None = None

    def _size(self, data: bytes, at: int) -> int:
        return SAMPLE.size * (LOCK if self._last is None else 1)

    def _used(self, size: int) -> int:
        return SAMPLE.size

    def _parse(self, frame: bytes) -> Beams | None:
        samples = list(SAMPLE.iter_unpack(frame))
        degrees = [(angle >> 1) / 64 for _, angle, _ in samples]
        run, self._last = degrees if self._last is None else [self._last, *degrees], None
        if (
            any(flags & 3 in (0, 3) or not angle & 1 for flags, angle, _ in samples)
            or max(degrees) > 360
            or any(abs((b - a + 180) % 360 - 180) > SAMPLE_REACH for a, b in pairwise(run))
        ):
            return None
        self._last = degrees[0]
        return Beams(degrees[:1], [samples[0][2] / 4000])


class ExpressCodec(Codec[Beams]):
    """A capsule's angles run up to where the next one starts, so each yields the one before it."""

    def __init__(self) -> None:
        super().__init__()
        self._before: bytes | None = None

    def _size(self, data: bytes, at: int) -> int:
        return CAPSULE_SIZE if data[at] >> 4 == 0xA else 1

    def _parse(self, frame: bytes) -> Beams | None:
        before, self._before = self._before, None
        if len(frame) == 1 or frame[1] >> 4 != 0x5:
            return None
        if checksum(frame[2:]) != frame[0] & 0xF | (frame[1] & 0xF) << 4:
            return None
        self._before, restarted = frame, frame[3] & 0x80
        if (
            not before
            or restarted
            or (span := (_start(frame) - _start(before)) % 360) > CAPSULE_REACH
        ):
            return Beams([], [])
        start, step = _start(before), span / CAPSULE_BEAMS
        degrees: list[float] = []
        metres: list[float] = []
        for first, second, nibbles in CABIN.iter_unpack(before[4:]):
            for word, nibble in ((first, nibbles & 0xF), (second, nibbles >> 4)):
                eighths = (word & 3) << 4 | nibble
                degrees.append((start + step * len(degrees) - eighths / 8) % 360)
                metres.append((word >> 2) / 1000)
        return Beams(degrees, metres, lead=span)


def _start(capsule: bytes) -> float:
    return (int.from_bytes(capsule[2:4], "little") & 0x7FFF) / 64
