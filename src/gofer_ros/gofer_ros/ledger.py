"""What the nodes of one process still have to hear from each other.

DDS does not promise that a message is there on the next spin. Lockstep may advance the clock only
once all that the last step caused has been handled, so senders enter each message here, and
receivers strike it out. Nor does DDS promise an order, so in lockstep callbacks wait here for their
turn, which is the order in which they were set up.
"""

import heapq
import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

from gofer_ros.timers import Appointment


@dataclass(eq=False)
class Inbox:
    """One subscription's queue. It drops the oldest message beyond its depth, as DDS does."""

    topic: str
    depth: int
    is_latched: bool = False


class Ledger:
    def __init__(self) -> None:
        self.time = 0.0  # the last on /clock, which is heard once for all nodes
        self.jumped = 0.0  # seconds of that which came by jumps
        self.owed: dict[Hashable, int] = {}
        self.inboxes: defaultdict[str, list[Inbox]] = defaultdict(list)
        self.goals: set[bytes] = set()  # whose results a node of this process awaits
        self.servers: set[str] = set()  # by their full names
        self.clients: list[tuple[str, Callable[[], bool]]] = []  # and whether each is connected
        self.appointments: list[Appointment] = []
        self._turns: list[tuple[int, int, Callable[[], None]]] = []
        self._numbers = itertools.count()

    def in_turn(self, callback: Callable[..., None]) -> Callable[..., None]:
        """A `callback` that only queues itself for `take_turn`."""
        rank = next(self._numbers)

        def queue(*arguments: object) -> None:
            turn: Callable[[], None] = partial(callback, *arguments)
            heapq.heappush(self._turns, (rank, next(self._numbers), turn))

        return queue

    def deliver(self, inbox: Inbox, handle: Callable[[], None]) -> None:
        """A message has come. A simulation of a bad network overrides this."""
        handle()

    def take_turn(self) -> bool:
        """Run the first waiting callback, if there is one."""
        if not self._turns:
            return False
        heapq.heappop(self._turns)[2]()
        return True

    def owe(self, item: Hashable) -> None:
        self.owed[item] = self.owed.get(item, 0) + 1

    def settle(self, item: Hashable) -> None:
        """Strike out one `item`. What came from another process was never entered."""
        left = self.owed.pop(item, 0) - 1
        if left > 0:
            self.owed[item] = left

    def published(self, topic: str) -> None:
        for inbox in self.inboxes[topic]:
            self.owed[inbox] = min(self.owed.get(inbox, 0) + 1, inbox.depth)
