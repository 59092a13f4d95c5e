"""Calling an action without blocking: send a goal, then look at it now and then."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from unique_identifier_msgs.msg import UUID

from gofer_ros.action_server import REPLACED
from gofer_ros.node import Node


class Call:
    """One goal on its way."""

    def __init__(
        self,
        node: Node,
        client: ActionClient,
        goal: Any,
        on_feedback: Callable[[Any], None] | None = None,
    ) -> None:
        self.done = False
        self.status = GoalStatus.STATUS_UNKNOWN
        self.result: Any = None
        self._node, self._handle, self._unwanted = node, None, False
        self._identity = uuid.uuid4().bytes
        node.ledger.goals.add(self._identity)
        hear = (lambda message: on_feedback(message.feedback)) if on_feedback else None
        sent = client.send_goal_async(goal, hear, UUID(uuid=list(self._identity)))
        node.when_answered(sent, self._answered)

    @property
    def accepted(self) -> bool:
        return self._handle is not None

    @property
    def succeeded(self) -> bool:
        return bool(self.status == GoalStatus.STATUS_SUCCEEDED)

    @property
    def overruled(self) -> bool:
        """Whether someone else has cancelled the goal, or sent another in its place."""
        return self.done and not self._unwanted and self.reason in ("cancelled", REPLACED)

    @property
    def reason(self) -> str:
        """Why it did not succeed, in the server's words."""
        if self.status == GoalStatus.STATUS_CANCELED:
            return "cancelled"
        words = getattr(self.result, "error_msg", "") or getattr(self.result, "error_string", "")
        return words or "the goal was refused or given up"

    def cancel(self) -> None:
        """Works also before the server has accepted the goal."""
        self._unwanted = True
        if self._handle is not None and not (self.done or self._node.is_destroyed):
            answer = self._handle.cancel_goal_async()
            if self._identity in self._node.ledger.goals:  # else lockstep would wait in vain
                self._node.when_answered(answer, lambda _: None)

    def abandon(self) -> None:
        """For a goal whose server seems gone. Should it answer after all, the goal is cancelled."""
        self._node.ledger.goals.discard(self._identity)
        self.cancel()

    def _answered(self, handle: Any) -> None:
        if not handle.accepted:
            self._finish()
            return
        self._handle = handle
        handle.get_result_async().add_done_callback(self._ended)
        if self._unwanted:
            self.cancel()

    def _ended(self, future: Any) -> None:
        self.status, self.result = future.result().status, future.result().result
        self._finish()

    def _finish(self) -> None:
        self.done = True
        self._node.ledger.goals.discard(self._identity)
        self._node.ledger.settle(self._identity)
