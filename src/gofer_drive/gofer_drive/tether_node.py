"""The workstation's end of the link to a drive on another machine.

An emergency stop that is sent while the link is down comes late, or never. So it is kept here, and
travels in the very message that lets the robot navigate again.
"""

import time
from typing import Any

from std_msgs.msg import Bool, String

from gofer_core.stop_reasons import EMERGENCY
from gofer_drive.drive import PERIOD
from gofer_drive.tether import TOPIC, Tether
from gofer_ros import qos
from gofer_ros.handover import Handover
from gofer_ros.node import Node
from gofer_ros.process import run


class TetherNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("tether", **options)
        self._watch: list[str] = self.parameter("watch", [], "the nodes here that the drive needs")
        self._handover = Handover(self)
        self._press: int = self._handover.note.get("press", 0)
        self._publish = self.publisher(String, TOPIC, qos.NEWEST)
        self.subscribe_surely(Bool, "emergency_stop", self._hear_emergency)
        self.subscribe(String, "stop_reason", qos.LATCHED, self._hear_reason)
        self.every(PERIOD, self._tell)

    def _hear_emergency(self, message: Bool) -> None:
        if message.data:
            self._keep(time.time_ns())

    def _hear_reason(self, message: String) -> None:
        if message.data == EMERGENCY:
            self._keep(0)

    def _keep(self, press: int) -> None:
        self._press = press
        self._handover.leave(press=press)
        self._tell()

    def _tell(self) -> None:
        tether = Tether(watch=tuple(self._watch), press=self._press)
        self._publish(String(data=tether.model_dump_json()))


def main() -> None:
    run(TetherNode)
