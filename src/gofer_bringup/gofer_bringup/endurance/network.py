"""A network that loses, delays and repeats messages."""

import heapq
import itertools
from collections.abc import Callable

import numpy as np

from gofer_bridges.motors import COMMAND_LIFE
from gofer_ros.ledger import Inbox, Ledger

WHEELS = "/wheel_speeds"
OUTSIDE = ("/clock", "/sim/")  # the simulation's own, and no part of the robot


class BadNetwork(Ledger):
    """Each setting is the share of messages that it befalls. Latched ones always get through."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self.dropped = self.late = self.duplicated = 0.0
        self.longest_delay = 0.0  # seconds
        self.cut: set[str] = set()  # topics
        self._rng, self._now, self._order = rng, 0.0, itertools.count()
        self._held: list[tuple[float, int, Inbox, Callable[[], None]]] = []

    def deliver(self, inbox: Inbox, handle: Callable[[], None]) -> None:
        if inbox.topic in self.cut:
            return
        is_calm = not (self.dropped or self.late or self.duplicated)
        if is_calm or inbox.is_latched or inbox.topic.startswith(OUTSIDE):
            handle()
            return
        drop, delay, repeat, share = self._rng.random(4)
        if drop >= self.dropped and delay >= self.late:
            handle()
        # The motor bridge, for which the simulator stands, refuses an older command.
        longest = min(self.longest_delay, COMMAND_LIFE) if inbox.topic == WHEELS else None
        if drop >= self.dropped and (delay < self.late or repeat < self.duplicated):
            due = self._now + share * (longest or self.longest_delay)
            heapq.heappush(self._held, (due, next(self._order), inbox, handle))

    def release(self, now: float) -> None:
        """Hand over what was held back until `now`, unless its receiver has died."""
        self._now = now
        while self._held and self._held[0][0] <= now:
            *_, inbox, handle = heapq.heappop(self._held)
            if inbox in self.inboxes[inbox.topic]:
                handle()
