"""The text protocol of ros_arduino_bridge."""

import re

from gofer_bridges.board import Board, Counts, Pair
from gofer_bridges.link import Port

FRAME = 0.033  # seconds; the firmware counts speed in whole ticks a frame
FULL_PWM = 255
MOST_TICKS = 32767  # the firmware reads 16 bits
LONGEST_LINE = 32
_COUNTS = re.compile(rb"(-?\d{1,10}) (-?\d{1,10})\r")


class ArduinoCodec:
    """Finds the answers to `e`. With no checksum to go by, only a whole line counts."""

    def __init__(self) -> None:
        self.packets = self.skipped = 0
        self.pending = b""

    def feed(self, data: bytes) -> list[Counts]:
        *lines, rest = (self.pending + data).split(b"\n")
        self.pending = rest[:LONGEST_LINE]  # A longer line matches nothing, however it ends.
        self.skipped += len(rest) - len(self.pending)
        found = []
        for line in lines:
            if match := _COUNTS.fullmatch(line):
                found.append((int(match[1]), int(match[2])))
            elif line != b"OK\r":
                self.skipped += len(line) + 1
        self.packets += len(found)
        return found


class Arduino(Board):
    patience = 3.0  # Opening the port resets the board, and its boot loader takes up to 2 s.
    hint = "that the board runs ros_arduino_bridge, at the rate of motors.baud"
    # Bytes that come while the boot loader listens can keep it from starting the firmware.
    boot = 1.0

    def __init__(self) -> None:
        self.codec = ArduinoCodec()
        self._owed = [0.0, 0.0]

    def greet(self, port: Port) -> None:
        self.codec = ArduinoCodec()

    def set_speeds(self, port: Port, ticks_a_second: Pair) -> None:
        """What rounding takes from one frame is added to the next, so slow speeds are kept."""
        whole = []
        for channel, speed in enumerate(ticks_a_second):
            due = speed * FRAME + self._owed[channel] if speed else 0.0
            whole.append(min(max(round(due), -MOST_TICKS), MOST_TICKS))
            self._owed[channel] = due - round(due)
        port.write(b"m %d %d\r" % tuple(whole))

    def set_powers(self, port: Port, shares: Pair) -> None:
        if not any(shares):
            port.write(b"m 0 0\r")  # Older firmware has no `o`, and must stop too.
        port.write(b"o %d %d\r" % tuple(round(share * FULL_PWM) for share in shares))

    def ask_counts(self, port: Port) -> None:
        port.write(b"e\r")

    def counts_in(self, data: bytes) -> list[Counts]:
        return self.codec.feed(data)
