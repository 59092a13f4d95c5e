"""The lidar bridge: starting a spinning lidar, and making scans of what it sends."""

import math
import time
from collections.abc import Callable

from gofer_bridges import ldrobot, rplidar
from gofer_bridges.codec import Codec
from gofer_bridges.link import Driver, Port
from gofer_bridges.models import plugin_for
from gofer_bridges.turns import Beams, Turns
from gofer_core.robot import Lidar
from gofer_core.scan import Scan

GATHER = 0.012  # seconds for which bytes are left to gather; waking for each packet is costly
ANSWER_TIME = 0.3  # seconds
SETTLE = 0.02  # seconds that an RPLIDAR needs after a request that it does not answer
MOTOR_POWER = 660  # of 1023; turns an A2 at about 10 Hz
Deliver = Callable[[Scan, float], None]  # a scan in monotonic time, and the seconds a turn takes


class LidarDriver(Driver):
    def __init__(self, lidar: Lidar, deliver: Deliver) -> None:
        self._lidar, self._deliver = lidar, deliver

    def _expect(self, codec: Codec[Beams], packet_size: int, mark: float) -> None:
        self._codec, self._packet_size, self._turns = codec, packet_size, Turns(self._lidar, mark)

    def exchange(self, port: Port) -> bool:
        time.sleep(GATHER)
        data = port.read(0.1)
        sent = time.monotonic() - port.transit(self._packet_size)
        scans = self._turns.add(sent, self._codec.feed(data))
        for scan in scans:
            self._deliver(scan, self._turns.period)
        return bool(scans)


class LdrobotDriver(LidarDriver):
    hint = "that it spins, and that its TX wire goes to the adapter's RX"

    def greet(self, port: Port) -> None:
        self._expect(ldrobot.LdrobotCodec(), ldrobot.SIZE, 0.0)


class RplidarDriver(LidarDriver):
    """Its angle zero is at a bearing of π, as in Slamtec's node, which existing URDFs assume.

    An A1's motor runs while DTR is off, an A2's when it is given a power, and a C1's with its scan.
    """

    patience = 4.0  # It sends nothing until its motor is up to speed.
    dtr = False
    hint = (
        "that the motor spins, and lidar.model and lidar.baud: an RPLIDAR A1 or A2M8 needs "
        "115200, an A2M7 or A2M12 256000, and a C1 460800"
    )

    def greet(self, port: Port) -> None:
        self._scanning, self.fault = False, ""

    def exchange(self, port: Port) -> bool:
        self._scanning = self._scanning or self._start(port)
        return self._scanning and super().exchange(port)

    def part(self, port: Port) -> None:
        self._order(port, rplidar.STOP)
        self._power_motor(port, 0)
        port.set_dtr(True)

    def _start(self, port: Port) -> bool:
        self._order(port, rplidar.STOP)  # An earlier program may have left it scanning.
        health = self._ask(port, rplidar.request(rplidar.HEALTH), rplidar.HEALTH_FOLLOWS, 3)
        if health is None:
            return False
        if health[0] == rplidar.FAILED:
            code = int.from_bytes(health[1:3], "little")
            self.fault = f"the lidar has stopped with error {code}; check its 5 V and that it turns"
            self._order(port, rplidar.RESET)
            return False
        self.fault = ""
        self._power_motor(port, MOTOR_POWER)
        # A C1 sends all of its beams in a standard scan.
        if self._lidar.express and self._lidar.model != "rplidar_c1":
            self._expect(rplidar.ExpressCodec(), rplidar.CAPSULE_SIZE, math.pi)
            request = rplidar.request(rplidar.EXPRESS_SCAN, bytes(5))
            if self._ask(port, request, rplidar.CAPSULES_FOLLOW) is not None:
                return True
            self._order(port, rplidar.STOP)  # Firmware before 1.17 has only standard scans.
        self._expect(rplidar.StandardCodec(), rplidar.SAMPLE.size, math.pi)
        return self._ask(port, rplidar.request(rplidar.SCAN), rplidar.SAMPLES_FOLLOW) is not None

    def _power_motor(self, port: Port, power: int) -> None:
        if self._lidar.model == "rplidar_a2":
            self._order(port, rplidar.MOTOR_PWM, power.to_bytes(2, "little"))

    def _order(self, port: Port, command: int, payload: bytes = b"") -> None:
        port.write(rplidar.request(command, payload))
        time.sleep(SETTLE)

    def _ask(self, port: Port, request: bytes, descriptor: bytes, size: int = 0) -> bytes | None:
        """What follows the descriptor of the answer: at least `size` bytes."""
        port.write(request)
        heard, deadline = b"", time.monotonic() + ANSWER_TIME
        while (left := deadline - time.monotonic()) > 0:
            heard += port.read(left)
            _, found, answer = heard.partition(descriptor)
            if found and len(answer) >= size:
                return answer
        return None


def lidar_driver(lidar: Lidar, deliver: Deliver) -> Driver:
    ours = LdrobotDriver if lidar.model in ("ld06", "ld19") else RplidarDriver
    driver: Driver = (plugin_for(lidar) or ours)(lidar, deliver)
    return driver
