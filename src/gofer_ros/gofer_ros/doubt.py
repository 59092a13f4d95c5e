"""Whether the robot's pose on the map can be acted on."""

from collections.abc import Callable

from std_msgs.msg import String

from gofer_ros import qos
from gofer_ros.node import Node

TOPIC, TRACKING = "localization_state", "tracking"


class Doubt:
    """True while the localizer is not tracking. Where a mapper gives the pose, there is none."""

    def __init__(self, node: Node, on_doubt: Callable[[], None] = lambda: None) -> None:
        self._state, self._on_doubt = TRACKING, on_doubt
        node.subscribe(String, TOPIC, qos.LATCHED, self._hear)

    def __bool__(self) -> bool:
        return self._state != TRACKING

    def __str__(self) -> str:
        return f"the robot does not know where it is (localization: {self._state})"

    def _hear(self, message: String) -> None:
        self._state = message.data
        if self:
            self._on_doubt()
