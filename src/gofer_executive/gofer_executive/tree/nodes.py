"""The base of every node. Its `run` yields while it runs, and returns whether it succeeded."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from gofer_core.errors import BadInput
from gofer_core.names import nearest_of
from gofer_executive.tree.blackboard import Blackboard, Key
from gofer_executive.tree.ports import REQUIRED, Port

if TYPE_CHECKING:
    from gofer_executive.tree.loader import Blueprint

Run = Generator[None, None, bool]


def finish(child: Behaviour) -> Run:
    """Tick `child` once a tick until it ends."""
    child.tick_once()
    while child.status is Status.RUNNING:
        yield
        child.tick_once()
    return child.status is Status.SUCCESS


def reset(child: Behaviour) -> None:
    """Halt `child` if it runs, and have its next tick count as its first."""
    if child.status is not Status.INVALID:
        child.stop(Status.INVALID)


def skipped(child: Behaviour) -> bool:
    """Whether `child` stood aside. py_trees has no such status, so it shows as a success."""
    return getattr(child, "stood_aside", False)


class TreeNode(Behaviour):
    """A py_trees behaviour with ports, whose children may be any behaviours.

    Halting closes `run`, so a `finally` in it cleans up. BadInput from it is a failure.
    """

    ports: ClassVar[dict[str, Port[Any]]] = {}
    child_counts: ClassVar[tuple[int, float]] = (0, 0)  # the fewest and the most
    parents: ClassVar[tuple[str, ...]] = ()  # the only kinds of node in which it may stand
    is_remedy: ClassVar[bool] = False  # whose failure should not hide what it was to mend

    def __init_subclass__(cls) -> None:
        members = (item for base in reversed(cls.__mro__) for item in vars(base).items())
        cls.ports = {port.name: port for port in dict(members).values() if isinstance(port, Port)}

    def __init__(
        self, board: Blackboard, /, *children: Behaviour, name: str = "", **ports: Any
    ) -> None:
        """Each of `ports` is a constant or a Key."""
        super().__init__(name or type(self).__name__)
        self.board = board
        self.given = self.check(ports, len(children))
        self.written: dict[str, Any] = {}
        self.stood_aside = False
        self.outcome: Status | None = None  # of the last run, until a log takes it
        self._steps: Run | None = None
        self._began = 0.0
        for child in children:
            self._adopt(child)
        self.prepare()

    @classmethod
    def check(cls, ports: Mapping[str, Any], children: int) -> dict[str, Any]:
        """The ports with their constants parsed, or BadInput."""
        fewest, most = cls.child_counts
        if not fewest <= children <= most:
            span = {fewest: f"{fewest}", math.inf: f"{fewest} or more"}.get(most)
            wanted = f"{span or f'{fewest} to {most}'} child{'ren' * (most != 1)}"
            raise BadInput(f"takes {wanted}, not {children}")
        for name in ports:
            if name not in cls.ports:
                raise BadInput(f"has no port {name!r:.60}; {nearest_of(name, cls.ports)}")
        for name, port in cls.ports.items():
            if port.default is REQUIRED and ports.get(name) is None:
                raise BadInput(f"needs the port {name}")
        return {
            name: value if isinstance(value, Key) else cls.ports[name].checked(value)
            for name, value in ports.items()
            if value is not None
        }

    @classmethod
    def check_branch(cls, branch: Blueprint) -> None:
        """Called on loading, with its children. Raise the `error` of whichever is at fault."""

    def prepare(self) -> None:
        """Called once, when the node is made: the place to connect, and to set up its state."""

    @abstractmethod
    def run(self) -> Run | bool:
        """A node that needs no time, such as a condition, just returns."""

    def halted(self) -> None:
        """Called when the node was stopped while it ran."""

    @property
    def now(self) -> float:
        """For stamps."""
        return self.board.context.now

    @property
    def steady(self) -> float:
        """For timing things: seconds that do not jump when the clock is set."""
        return float(getattr(self.board.context, "steady", self.now))

    @property
    def elapsed(self) -> float:
        """Seconds since this run began. A simulator that was reset does not stall a wait."""
        return abs(self.steady - self._began)

    @property
    def is_fresh(self) -> bool:
        """At the start of `run`: whether the node has not run since its parent began."""
        return self.status is Status.INVALID

    def fail(self, why: str, code: int = 0) -> bool:
        """For `return self.fail(...)`. The last failure is the reason that a tree gives."""
        self.feedback_message = self.board.record.why = why
        self.board.record.code = code
        if not self.is_remedy:
            self.board.record.cause = code, why
        return False

    def pause(self, seconds: float) -> Run:
        began = self.steady
        while abs(self.steady - began) < seconds - 1e-9:
            yield
        return True

    def do(self, child: Behaviour) -> Run:
        """For `yield from self.do(...)`: run a behaviour made on the spot, as a child."""
        self._adopt(child)
        try:
            return (yield from finish(child))
        finally:
            self.children.remove(child)
            child.parent = None
            if child.status is Status.RUNNING:
                reset(child)

    def update(self) -> Status:
        try:
            if self._steps is None:
                self._began, self.stood_aside = self.steady, False
                for child in self.children:
                    reset(child)
                steps = self.run()
                if not isinstance(steps, Generator):
                    return Status.SUCCESS if steps else Status.FAILURE
                self._steps = steps
            next(self._steps)
        except StopIteration as end:
            return Status.SUCCESS if end.value else Status.FAILURE
        except BadInput as error:
            self.fail(f"{self.name}: {error}")
            return Status.FAILURE
        return Status.RUNNING

    def tick_once(self) -> None:
        # Without py_trees' debugging text, which costs several times what a tick does.
        try:
            status = self.update()
        except Exception:
            self.stop(Status.INVALID)  # on its first tick, no parent would know of what it began
            raise
        if status is Status.RUNNING:
            self.status = status
        else:
            self.outcome = status
            self.stop(status)

    def tick(self) -> Iterator[Behaviour]:
        self.tick_once()
        yield self

    def stop(self, new_status: Status = Status.INVALID) -> None:
        steps, self._steps = self._steps, None
        for child in self.children:
            if new_status is Status.INVALID or child.status is Status.RUNNING:
                reset(child)
        if steps:
            steps.close()
            if new_status is Status.INVALID:
                self.halted()
        self.status = new_status

    def _adopt(self, child: Behaviour) -> None:
        self.children.append(child)
        child.parent = self


class Control(TreeNode):
    child_counts = (1, math.inf)


class Decorator(TreeNode):
    child_counts = (1, 1)

    @property
    def child(self) -> Behaviour:
        return self.children[0]

    def finish_child(self) -> Run:
        """Run the child to its end. If it stands aside, so does this node."""
        succeeded = yield from finish(self.child)
        self.stood_aside = skipped(self.child)
        return succeeded
