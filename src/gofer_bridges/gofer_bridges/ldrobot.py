"""The packets that an LDROBOT LD06 or LD19 sends from the moment that it has power."""

import struct

from gofer_bridges.codec import Codec
from gofer_bridges.turns import Beams

HEADER = b"\x54\x2c"
BEAMS = 12
# Degrees a second; the first angle; millimetres and strength of each beam; the last angle; a clock.
LAYOUT = struct.Struct("<2sHH" + "HB" * BEAMS + "HH")
SIZE = LAYOUT.size + 1
POLYNOMIAL = 0x4D


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = (byte << 1 ^ (POLYNOMIAL if byte & 0x80 else 0)) & 0xFF
    return byte


_REMAINDERS = bytes(map(_remainder, range(256)))


def checksum(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc = _REMAINDERS[crc ^ byte]
    return crc


class LdrobotCodec(Codec[Beams]):
    def _size(self, data: bytes, at: int) -> int:
        return SIZE if data[at] == HEADER[0] else 1

    def _parse(self, frame: bytes) -> Beams | None:
        if not frame.startswith(HEADER) or checksum(frame[:-1]) != frame[-1]:
            return None
        _, _, first, *beams, last, _ = LAYOUT.unpack_from(frame)
        step = (last - first) % 36000 / (BEAMS - 1)
        degrees = [(first + step * index) / 100 % 360 for index in range(BEAMS)]
        return Beams(degrees, [millimetres / 1000 for millimetres in beams[::2]])
