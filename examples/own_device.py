"""A device of your own: an IMU whose firmware prints `ax ay az gx gy gz` in m/s² and rad/s.

imu: {model: text_imu, port: /dev/ttyUSB1, baud: 115200}
"""

import re
import time

from gofer_bridges.inertial import Deliver, Inertial
from gofer_bridges.link import Driver, Port
from gofer_core.robot import Imu

LINE = re.compile(rb" ".join([rb"(-?\d{1,3}\.\d+)"] * 6) + rb"\r?")
LONGEST = 200  # bytes of a line; noise may hold no line's end at all


class TextImu(Driver):
    """Gofer opens the port, opens it again when it was unplugged, and says what is wrong."""

    hint = "that its firmware runs"

    def __init__(self, imu: Imu, deliver: Deliver) -> None:
        self._deliver = deliver

    def greet(self, port: Port) -> None:
        self._pending = b"?"  # the port may have opened in the middle of a line

    def exchange(self, port: Port) -> bool:
        *lines, rest = (self._pending + port.read(0.1)).split(b"\n")
        self._pending = rest[:LONGEST]
        matches = [match for line in lines if (match := LINE.fullmatch(line))]
        if matches:  # of several at once, only the newest has a known time
            values = tuple(map(float, matches[-1].groups()))
            self._deliver(time.monotonic(), Inertial(values[:3], values[3:]))
        return bool(matches)
