"""Simulated time that advances only when every node has finished with the present instant."""

from __future__ import annotations

import time
from collections.abc import Callable

from rosgraph_msgs.msg import Clock

from gofer_ros import convert, qos
from gofer_ros.ledger import Ledger
from gofer_ros.process import Process

LONGEST_STEP = 1.0  # seconds; with more, the clock has been set
PATIENCE = 120.0  # seconds without an answer, after which a message counts as lost


class Lockstep:
    def __init__(self, process: Process, ledger: Ledger) -> None:
        self._process, self._ledger = process, ledger

    def start(self) -> None:
        """Wait until DDS has connected the nodes, so that no first message is lost, and start."""
        self._process.nodes[0].subscribe(Clock, "/clock", qos.RELIABLE, self._hear_clock)
        self.connect()
        self._process.start()
        self.settle()

    def connect(self) -> None:
        self._spin_while(self._unconnected)

    def settle(self) -> None:
        """Handle everything that has been sent, and all that follows from it."""
        self._spin_while(lambda: self._ledger.owed)
        while self._ledger.take_turn():
            self._spin_while(lambda: self._ledger.owed)

    def _hear_clock(self, message: Clock) -> None:
        now = convert.seconds(message.clock)
        if not 0 <= (step := now - self._ledger.time) <= LONGEST_STEP:
            self._ledger.jumped += step
        self._ledger.time = now
        for appointment in self._ledger.appointments:
            appointment.keep(now)

    def _unconnected(self) -> list[str]:
        ledger = self._ledger
        calls = [name for name, ready in ledger.clients if name in ledger.servers and not ready()]
        return calls + [
            publisher.topic_name
            for node in self._process.nodes
            for publisher in node.publishers
            if publisher.get_subscription_count() < len(ledger.inboxes[publisher.topic_name])
        ]

    def _spin_while(self, waiting_for: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while missing := waiting_for():
            if time.monotonic() > deadline:
                raise TimeoutError(f"lockstep waited {PATIENCE:.0f} s for {missing}")
            self._process.spin_once(0.1)
