"""An action that runs one goal at a time, with Nav2's manners: a new goal aborts the old."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse

from gofer_ros import qos
from gofer_ros.node import Node

REPLACED = "replaced by a newer goal"
# Seconds that a result is kept; each kept goal is in every status message. It is no round number:
# while a simulated clock stands exactly on a result's end, rcl's timer fires without cease.
RESULT_TIMEOUT = 10.0000001


class Goal:
    """An accepted goal. It gets exactly one result: ending it again does nothing."""

    def __init__(self, server: Server, handle: Any) -> None:
        self._server, self._handle = server, handle
        self.request = handle.request
        self.active = True

    def feedback(self, message: Any) -> None:
        if self.active:
            self._handle.publish_feedback(message)

    def succeed(self, **fields: Any) -> None:
        self._end(self._handle.succeed, fields)

    def abort(self, code: int, why: str) -> None:
        self._end(self._handle.abort, {"error_code": int(code), "error_msg": why})

    def give_up(self, **fields: Any) -> None:
        """Abort a goal whose result has other fields than Nav2's."""
        self._end(self._handle.abort, fields)

    def cancelled(self) -> None:
        self._end(self._handle.canceled, {})

    def _end(self, transition: Callable[[], None], fields: dict[str, Any]) -> None:
        if not self.active:
            return
        self.active = False
        result = self._server.action_type.Result()
        for name, value in fields.items():
            if hasattr(result, name):  # early Jazzy releases have no error_msg
                setattr(result, name, value)

        def conclude(_: Any) -> Any:
            transition()
            return result

        self._server.deliver(self._handle, conclude)


class Server(ActionServer):
    """`begin` gets each goal and returns at once. Whoever keeps the goal ends it later.

    rclpy wants the result from a callback that runs as long as the goal, which costs a thread or a
    busy coroutine. Here that callback is put off until the result is known.
    """

    def __init__(
        self,
        node: Node,
        kind: type,
        name: str,
        begin: Callable[[Goal], None],
        on_cancel: Callable[[], None] = lambda: None,
        on_replace: Callable[[], None] = lambda: None,
    ) -> None:
        """`on_replace` may end the old goal in its own way."""
        super().__init__(
            node,
            kind,
            name,
            execute_callback=lambda _: None,
            handle_accepted_callback=self._accept,
            cancel_callback=self._accept_cancel,
            result_timeout=RESULT_TIMEOUT,
            **qos.ACTION_SERVICES,
        )
        node.offers(name)
        self._owner, self._begin, self._on_cancel = node, begin, on_cancel
        self._on_replace = on_replace
        self._current: tuple[Goal, Any] | None = None

    def notify_execute(self, goal_handle: Any, execute_callback: Any) -> None:
        """Do nothing yet: see `deliver`."""

    def deliver(self, handle: Any, conclude: Callable[[Any], Any]) -> None:
        identity = bytes(handle.goal_id.uuid)
        if identity in self._owner.ledger.goals:
            self._owner.ledger.owe(identity)
        super().notify_execute(handle, conclude)

    def _accept(self, handle: Any) -> None:
        if self._current:
            self._on_replace()
            self._current[0].abort(0, REPLACED)
        handle.execute()
        goal = Goal(self, handle)
        self._current = goal, handle
        self._begin(goal)

    def _accept_cancel(self, handle: Any) -> CancelResponse:
        if self._current and self._current[1] is handle and self._current[0].active:
            self._current[0].cancelled()
            self._on_cancel()
        return CancelResponse.ACCEPT  # any other goal's result is on its way already
