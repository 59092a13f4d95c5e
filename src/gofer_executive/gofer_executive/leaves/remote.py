"""Other nodes' actions and services, as steps of a `run`. They outlast a server's restart."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

from gofer_ros.action_client import Call
from gofer_ros.node import Node

SERVER_PATIENCE = 5.0  # seconds for a server to appear, accept a goal or answer a request
RESTART_PATIENCE = 45.0  # seconds for one that was there to come back
LOOK_INTERVAL = 1.0  # seconds between two looks at who serves an action


@dataclass(frozen=True)
class Outcome:
    """True if the goal succeeded."""

    succeeded: bool
    result: Any = None
    why: str = ""

    def __bool__(self) -> bool:
        return self.succeeded

    @property
    def code(self) -> int:
        return int(getattr(self.result, "error_code", 0))


class Action:
    def __init__(self, node: Node, kind: Any, name: str) -> None:
        self.name, self._node, self._kind = name, node, kind
        self._client = node.action_client(kind, name)
        self._status_topic = node.resolve_topic_name(f"{name}/_action/status")
        self._was_served = False
        self._call: Call | None = None

    def is_ready(self) -> bool:
        ready = bool(self._client.server_is_ready())
        self._was_served |= ready
        return ready

    def is_overruled(self) -> bool:
        return bool(self._call and self._call.overruled)

    def cancel(self) -> None:
        """Cancel the last goal that was sent from here."""
        if self._call:
            self._call.cancel()

    def perform(
        self,
        goal: Callable[[], Any],
        *,
        repeatable: bool = True,
        time_limit: float = math.inf,
        is_outdated: Callable[[], bool] = lambda: False,
        on_feedback: Callable[[Any], None] | None = None,
    ) -> Generator[None, None, Outcome]:
        """For `outcome = yield from ...`. Closing it, as a halt does, cancels the goal.

        `goal` is asked again when it `is_outdated`, and when a server has lost it, unless that
        server had begun on a goal that is not `repeatable`.
        """
        call: Call | None = None
        alive_at = self._node.steady
        try:
            while True:
                while not self.is_ready() and self._has_patience(alive_at):
                    yield
                if not self._has_patience(alive_at):
                    why = f"nothing serves `{self.name}`; is its node running?"
                    return Outcome(False, why=why)
                servers, deadline = self._servers(), self._node.steady + time_limit
                self._call = call = Call(self._node, self._client, goal(), on_feedback)
                lost = yield from self._watch(call, servers, deadline, is_outdated)
                if call.done:
                    return Outcome(call.succeeded, call.result, call.reason)
                if not lost and self._node.steady > deadline:
                    result = self._kind.Result(error_code=self._kind.Result.TIMEOUT)
                    return Outcome(False, result, f"`{self.name}` took over {time_limit:g} s")
                if call.accepted:
                    alive_at = self._node.steady
                if lost:
                    call.abandon()
                    if call.accepted and not repeatable:
                        return Outcome(False, why=f"the server of `{self.name}` went away")
        finally:
            if call:
                call.cancel()

    def _watch(
        self, call: Call, servers: set[bytes], deadline: float, is_outdated: Callable[[], bool]
    ) -> Generator[None, None, bool]:
        """Until `call` is done, late, outdated or lost; whether it is lost.

        A killed server stays in DDS's graph for many seconds, but its successor shows at once.
        """
        sent_at = looked_at = self._node.steady
        while True:
            yield
            now = self._node.steady
            if call.done or now > deadline or (call.accepted and is_outdated()):
                return False
            if not call.accepted and abs(now - sent_at) > SERVER_PATIENCE:
                return True
            if abs(now - looked_at) >= LOOK_INTERVAL:
                looked_at, present = now, self._servers()
                if not present or (servers and present - servers):
                    return True
                servers = servers or present

    def _servers(self) -> set[bytes]:
        publishers = self._node.get_publishers_info_by_topic(self._status_topic)
        return {bytes(each.endpoint_gid) for each in publishers}

    def _has_patience(self, since: float) -> bool:
        patience = RESTART_PATIENCE if self._was_served else SERVER_PATIENCE
        return abs(self._node.steady - since) <= patience


class Service:
    def __init__(self, node: Node, kind: type, name: str) -> None:
        self.name, self._node = name, node
        self._client = node.service_client(kind, name)
        self._was_served = False

    def is_ready(self) -> bool:
        ready = bool(self._client.service_is_ready())
        self._was_served |= ready
        return ready

    def ask(self, request: Any, patience: float = SERVER_PATIENCE) -> Generator[None, None, Any]:
        """For `response = yield from ...`, which is None if no answer comes.

        A request that has gone unanswered for `patience` seconds is sent again.
        """
        began = self._node.steady
        answers: list[Any] = []
        while abs(self._node.steady - began) <= (
            RESTART_PATIENCE if self._was_served else patience
        ):
            if not self.is_ready():
                yield
                continue
            sent_at, future = self._node.steady, self._client.call_async(request)
            self._node.when_answered(future, answers.append)
            while not answers and abs(self._node.steady - sent_at) <= patience:
                yield
            if answers:
                return answers[0]
            self._client.remove_pending_request(future)
        return None
