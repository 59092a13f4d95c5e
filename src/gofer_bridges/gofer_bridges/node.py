"""What the bridge nodes share."""

import time
from typing import Any

from gofer_bridges.link import Driver, Link
from gofer_core.devices import Device
from gofer_core.errors import BadInput
from gofer_ros import convert
from gofer_ros.node import ERROR, OK, Node


class BridgeNode(Node):
    """Its driver publishes from the link's thread, so a busy executor delays no reading."""

    _link: Link

    @property
    def _section(self) -> str:
        """Of the robot file, which messages send a person to."""
        return self.role

    def start(self) -> None:
        self._link.open()

    def stop(self) -> None:
        self._link.close()

    def _require(self, device: Device | None) -> None:
        if not (device and device.model):
            name = self._section
            raise BadInput(f"{name}: the robot file has no {name}.model; add it, and {name}.port")

    def _connect(self, device: Device, driver: Driver) -> None:
        self._link = Link(self._section, device, driver, self._tell)

    def _age(self, command: Any, most: float) -> float:
        """In seconds. One with no stamp is new."""
        stamp = convert.seconds(command.header.stamp)
        age = max(0.0, self.now - stamp) if stamp else 0.0
        if age > most:
            raise BadInput(f"dropped a command {age:.2f} s old; check the sender's clock and load")
        return age

    def _tell(self, well: bool, text: str) -> None:
        self.report(OK if well else ERROR, text)

    def _ros_time(self, monotonic: float) -> float:
        """Drivers keep a clock that is never set, as the wall's is when a robot finds a network."""
        return self.now - time.monotonic() + monotonic
