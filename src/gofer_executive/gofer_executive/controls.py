"""Inner nodes with Nav2's meanings, for trees without a blackboard. `tree` has those of XML.

Each is written as a generator: it yields while it is running, and returns whether it succeeded.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator

from py_trees.behaviour import Behaviour
from py_trees.common import Status
from py_trees.composites import Composite

from gofer_executive.tree.nodes import Run as Run
from gofer_executive.tree.nodes import finish as finish
from gofer_executive.tree.nodes import pipeline


class Control(Composite):
    @abstractmethod
    def run(self) -> Run: ...

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not Status.RUNNING:
            self._run = self.run()
        try:
            next(self._run)
            self.status = Status.RUNNING
        except StopIteration as end:
            for child in self.children:
                if child.status is Status.RUNNING:
                    child.stop(Status.INVALID)
            self.stop(Status.SUCCESS if end.value else Status.FAILURE)
        yield self


class Pipeline(Control):
    """A sequence whose earlier children keep being ticked while a later one runs."""

    def run(self) -> Run:
        return pipeline(self.children)


class Recovery(Control):
    """Tries the task; after each failure the remedy, and then the task again."""

    def __init__(self, name: str, retries: int, task: Behaviour, remedy: Behaviour) -> None:
        super().__init__(name, [task, remedy])
        self._retries = retries
        self.recoveries = 0

    def run(self) -> Run:
        task, remedy = self.children
        self.recoveries = 0
        while not (yield from finish(task)):
            if self.recoveries == self._retries or not (yield from finish(remedy)):
                return False
            self.recoveries += 1
        return True


class RoundRobin(Control):
    """Succeeds with the first child that does, and begins with the one after it next time."""

    _next = 0

    def run(self) -> Run:
        for _ in self.children:
            child = self.children[self._next]
            self._next = (self._next + 1) % len(self.children)
            if (yield from finish(child)):
                return True
        return False


class Every(Control):
    """Runs its child at once, and again each `period` after it succeeds, until it is halted."""

    def __init__(
        self, name: str, period: float, now: Callable[[], float], child: Behaviour
    ) -> None:
        super().__init__(name, [child])
        self._period, self._now = period, now

    def run(self) -> Run:
        if self.status is Status.SUCCESS:
            rested_from = self._now()
            while 0 <= self._now() - rested_from < self._period:
                yield
        return (yield from finish(self.children[0]))
