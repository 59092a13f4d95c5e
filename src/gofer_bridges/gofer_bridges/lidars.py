"""The lidar bridge."""

import time
from collections.abc import Callable

from gofer_bridges import ldrobot
from gofer_bridges.codec import Codec
from gofer_bridges.link import Driver, Port
from gofer_bridges.turns import Beams, Turns
from gofer_core.robot import Lidar
from gofer_core.scan import Scan

GATHER = 0.012  # seconds for which bytes are left to gather; waking for each packet is costly
Deliver = Callable[
    [Scan, float], None
]  # a scan in monotonic time, and the seconds that a turn takes


class LdrobotDriver(Driver):
    hint = "that it spins, and that its TX wire goes to the adapter's RX"

    def __init__(self, lidar: Lidar, deliver: Deliver) -> None:
        self._lidar, self._deliver = lidar, deliver

    def greet(self, port: Port) -> None:
        self._codec: Codec[Beams] = ldrobot.LdrobotCodec()
        self._turns = Turns(self._lidar, 0.0)

    def exchange(self, port: Port) -> bool:
        time.sleep(GATHER)
        data = port.read(0.1)
        sent = time.monotonic() - port.transit(ldrobot.SIZE)
        scans = self._turns.add(sent, self._codec.feed(data))
        for scan in scans:
            self._deliver(scan, self._turns.period)
        return bool(scans)


def lidar_driver(lidar: Lidar, deliver: Deliver) -> Driver:
    return LdrobotDriver(lidar, deliver)
