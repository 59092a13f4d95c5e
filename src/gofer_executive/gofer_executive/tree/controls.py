"""Nodes with several children: BehaviorTree.CPP's, and Nav2's three."""

from collections.abc import Mapping
from typing import Any

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from gofer_core.errors import BadInput
from gofer_executive.tree.nodes import Control, Run, TreeNode, finish, reset, skipped
from gofer_executive.tree.ports import Input


class Series(Control):
    """Goes through its children until one ends with the `decisive` outcome."""

    decisive: Status

    def decides(self, child: Behaviour) -> bool:
        return child.status is self.decisive and not skipped(child)

    def undecided(self) -> bool:
        self.stood_aside = all(map(skipped, self.children))
        return self.stood_aside or self.decisive is Status.FAILURE

    def run(self) -> Run:
        for child in self.children:
            succeeded = yield from finish(child)
            if self.decides(child):
                return succeeded
        return self.undecided()


class Sequence(Series):
    """Runs its children in turn, and fails with the first that fails."""

    decisive = Status.FAILURE


class Fallback(Series):
    """Runs its children in turn, and succeeds with the first that succeeds."""

    decisive = Status.SUCCESS


class SequenceWithMemory(Sequence):
    """After a failure or a halt it goes on with the child at which it was."""

    _next = 0

    def run(self) -> Run:
        while self._next < len(self.children):
            if not (yield from finish(self.children[self._next])):
                return False
            self._next += 1
        self._next = 0
        return self.undecided()


class ReactiveSeries(Series):
    def run(self) -> Run:
        while True:
            for index, child in enumerate(self.children):
                child.tick_once()
                if self.decides(child):
                    return self.decisive is Status.SUCCESS
                if child.status is Status.RUNNING:
                    for later in self.children[index + 1 :]:
                        reset(later)
                    break
            else:
                return self.undecided()
            yield


class ReactiveSequence(ReactiveSeries):
    """A sequence that begins with its first child on every tick."""

    decisive = Status.FAILURE


class ReactiveFallback(ReactiveSeries):
    """A fallback that begins with its first child on every tick."""

    decisive = Status.SUCCESS


class PipelineSequence(Sequence):
    """A sequence whose earlier children keep being ticked while a later one runs."""

    def run(self) -> Run:
        reached = 0
        while True:
            for index, child in enumerate(self.children):
                child.tick_once()
                if child.status is Status.FAILURE:
                    return False
                if child.status is Status.RUNNING and index >= reached:
                    reached = index
                    break
            else:
                return self.undecided()
            yield


class Together(Control):
    """Its ports count children. A negative count is from the end: -1 is all of them."""

    @classmethod
    def check(cls, ports: Mapping[str, Any], children: int) -> dict[str, Any]:
        given = super().check(ports, children)
        for name, count in given.items():
            if isinstance(count, int) and count > children:
                raise BadInput(f"{name} is {count}, but there are only {children} children")
        return given

    def count(self, port: int) -> int:
        return port if port >= 0 else max(0, len(self.children) + port + 1)


class Parallel(Together):
    """M of N: succeeds at `success_count` successes, and fails once those are out of reach.

    It also fails at `failure_count` failures, which is 1 unless given, as in BehaviorTree.CPP.
    """

    success_count = Input(int, -1)
    failure_count = Input(int, 1)

    def run(self) -> Run:
        needed, fatal = self.count(self.success_count), self.count(self.failure_count)
        successes = failures = 0
        waiting = list(self.children)
        while True:
            for child in list(waiting):
                child.tick_once()
                if child.status is not Status.RUNNING:
                    waiting.remove(child)
                    failures += child.status is Status.FAILURE
                    if child.status is Status.SUCCESS:
                        successes += self.success_count < 0 or not skipped(child)
                if successes >= needed:
                    return True
                if successes + len(waiting) < needed or 0 < fatal <= failures:
                    return False
            yield


class ParallelAll(Together):
    """Lets every child end, and fails if `max_failures` of them did."""

    max_failures = Input(int, 1)

    def run(self) -> Run:
        waiting = self.children
        while True:
            for child in waiting:
                child.tick_once()
            if not (waiting := [child for child in waiting if child.status is Status.RUNNING]):
                failures = sum(child.status is Status.FAILURE for child in self.children)
                return failures < self.count(self.max_failures)
            yield


class IfThenElse(Control):
    child_counts = (2, 3)

    def run(self) -> Run:
        condition, then, *otherwise = self.children
        if (yield from finish(condition)):
            return (yield from finish(then))
        return bool(otherwise) and (yield from finish(otherwise[0]))


class Choice(Control):
    """Runs one child, and halts it when another is chosen."""

    def switch_to(self, chosen: Behaviour, among: list[Behaviour]) -> Status:
        for child in among:
            if child is not chosen:
                reset(child)
        chosen.tick_once()
        return chosen.status


class WhileDoElse(Choice):
    """An IfThenElse that asks again on every tick."""

    child_counts = (2, 3)

    def run(self) -> Run:
        condition, *branches = self.children
        while True:
            holds = yield from finish(condition)
            if not holds and len(branches) == 1:
                return False
            status = self.switch_to(branches[not holds], branches)
            if status is not Status.RUNNING:
                return status is Status.SUCCESS
            yield


class Switch(Choice):
    """Runs the child whose case equals `variable`, or else the last."""

    variable = Input(object, None)

    def run(self) -> Run:
        while True:
            cases = enumerate(self.children[:-1], 1)
            matching = (child for n, child in cases if self._is(getattr(self, f"case_{n}")))
            status = self.switch_to(next(matching, self.children[-1]), self.children)
            if status is not Status.RUNNING:
                return status is Status.SUCCESS
            yield

    def _is(self, case: object) -> bool:
        try:
            return float(str(case)) == float(str(self.variable))
        except ValueError:
            return case is not None and str(case) == str(self.variable)


def _switch(cases: int) -> type[TreeNode]:
    ports = {f"case_{n + 1}": Input(object, None) for n in range(cases)}
    return type(f"Switch{cases}", (Switch,), {"child_counts": (cases + 1, cases + 1), **ports})


class RecoveryNode(Control):
    """Tries its first child; after each failure the second, and then the first again."""

    child_counts = (2, 2)
    number_of_retries = Input(int, 1, least=0)

    def run(self) -> Run:
        task, remedy = self.children
        retries = 0
        while True:
            began = self.steady
            if (yield from finish(task)):
                return True
            if retries >= self.number_of_retries:
                return False
            reset(remedy)
            if not (yield from finish(remedy)) or skipped(remedy):
                return False
            retries += 1
            if retries > 1 and self.steady == began:
                yield  # or two children that take no time would hold up the tick
            reset(task)


class RoundRobin(Control):
    """Succeeds with the first child that does, and begins with the one after it next time."""

    _next = 0

    def run(self) -> Run:
        for _ in self.children:
            child = self.children[self._next]
            succeeded = yield from finish(child)
            self._next = (self._next + 1) % len(self.children)
            if succeeded and not skipped(child):
                return True
        self._next = 0
        return False

    def halted(self) -> None:
        self._next = 0


NODES: tuple[type[TreeNode], ...] = (
    Sequence,
    SequenceWithMemory,
    ReactiveSequence,
    PipelineSequence,
    Fallback,
    ReactiveFallback,
    Parallel,
    ParallelAll,
    IfThenElse,
    WhileDoElse,
    *map(_switch, range(2, 7)),
    RecoveryNode,
    RoundRobin,
)
