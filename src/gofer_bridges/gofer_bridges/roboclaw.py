"""Basicmicro's packet serial. A request that the board does not like gets no answer at all."""

import struct
from binascii import crc_hqx

from gofer_bridges.board import Board, Counts, Pair
from gofer_bridges.codec import Codec
from gofer_bridges.link import Port

SET_TIMEOUT, SET_DUTIES, SET_SPEEDS, READ_COUNTS = 14, 34, 37, 78
ACKNOWLEDGED = b"\xff"
FULL_DUTY = 32767
TIMEOUT_TENTHS = 5  # of a second without a request, after which the board stops by itself
REMINDER = 30  # frames after which the time-out is set again, since a reset forgets it
ANSWER_TIME = 0.01  # seconds


def checksum(data: bytes) -> bytes:
    return crc_hqx(data, 0).to_bytes(2, "big")


def request(address: int, command: int, payload: bytes) -> bytes:
    body = bytes([address, command]) + payload
    return body + checksum(body)


class RoboClawCodec(Codec[Counts]):
    """Finds the answers to READ_COUNTS. They have no header, and their CRC covers the request."""

    def __init__(self, address: int = 128) -> None:
        super().__init__()
        self.request = bytes([address, READ_COUNTS])

    def _size(self, data: bytes, at: int) -> int:
        return 10

    def _parse(self, frame: bytes) -> Counts | None:
        if checksum(self.request + frame[:8]) != frame[8:]:
            return None
        first, second = struct.unpack_from(">ii", frame)
        return first, second


class RoboClaw(Board):
    patience = 2.0
    hint = "its battery, and that it is in packet serial mode at motors.address and motors.baud"

    def __init__(self, address: int) -> None:
        self._address = address
        self._codec = RoboClawCodec(address)
        self._early: list[Counts] = []

    def greet(self, port: Port) -> None:
        self._codec, self._early = RoboClawCodec(self._address), []
        self.set_powers(port, (0.0, 0.0))  # It may still be obeying a bridge that died.
        self._frames = 0

    def set_speeds(self, port: Port, ticks_a_second: Pair) -> None:
        self._order(port, SET_SPEEDS, struct.pack(">ii", *map(round, ticks_a_second)))

    def set_powers(self, port: Port, shares: Pair) -> None:
        duties = (round(share * FULL_DUTY) for share in shares)
        self._order(port, SET_DUTIES, struct.pack(">hh", *duties))

    def ask_counts(self, port: Port) -> None:
        if self._frames % REMINDER == 0:
            self._order(port, SET_TIMEOUT, bytes([TIMEOUT_TENTHS]))
        self._frames += 1
        port.write(self._codec.request)

    def counts_in(self, data: bytes) -> list[Counts]:
        found, self._early = self._early + self._codec.feed(data), []
        return found

    def _order(self, port: Port, command: int, payload: bytes) -> None:
        """An order that is lost is not repeated: the next frame brings a newer one."""
        packet = request(self._address, command, payload)
        port.write(packet)
        if (answer := port.read(ANSWER_TIME + port.transit(len(packet)))) != ACKNOWLEDGED:
            self._early = self._codec.feed(answer)
