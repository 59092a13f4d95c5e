"""Sending a goal from a script, which has nothing else to do until it ends."""

from collections.abc import Callable
from typing import Any

from gofer_odometry.trial import Refused
from gofer_ros.action_client import Call
from gofer_ros.node import Node

Wait = Callable[[Callable[[], object], float], bool]  # spins until that holds, or for those seconds

PATIENCE, MOVING = 10.0, 90.0  # seconds for a node to answer, and for its goal to end


class Asker:
    def __init__(self, node: Node, wait: Wait, kind: Any, name: str) -> None:
        self._node, self._wait, self._kind, self._name = node, wait, kind, name
        self._client = node.action_client(kind, name)

    def is_ready(self) -> bool:
        return bool(self._client.server_is_ready())

    def ask(self, **goal: Any) -> Call:
        """A goal that has not ended by then, or at a Ctrl-C, is cancelled."""
        if not self._wait(self.is_ready, PATIENCE):
            raise Refused(f"nothing answers on `{self._name}`; is its node running?")
        call = Call(self._node, self._client, self._kind.Goal(**goal))
        try:
            self._wait(lambda: call.done, MOVING)
        finally:
            call.cancel()
        return call
