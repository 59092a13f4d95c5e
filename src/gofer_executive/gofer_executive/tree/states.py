"""A state machine as a node of a tree. Its states hold behaviours, or further states."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from py_trees.common import Status

from gofer_core.errors import BadInput
from gofer_core.names import nearest_of
from gofer_executive.tree.blackboard import Key
from gofer_executive.tree.nodes import Control, Run, TreeNode, finish, reset
from gofer_executive.tree.ports import Input

if TYPE_CHECKING:
    from gofer_executive.tree.loader import Blueprint

SUCCESS, FAILURE = ENDS = "success", "failure"  # where the whole machine may go
_LEADS = ("to", "on_success", "on_failure")  # the ports that name a state


class Transition(TreeNode):
    """Fires once its state has lasted `after` seconds, and its child, if it has one, succeeds."""

    child_counts = (0, 1)
    parents = ("State",)

    to = Input(str)
    after = Input(float, 0.0, least=0)

    @classmethod
    def check(cls, ports: Mapping[str, Any], children: int) -> dict[str, Any]:
        checked = super().check(ports, children)
        if not (children or "after" in checked):
            raise BadInput('needs a condition as its child, or after="SECONDS"')
        return checked

    def run(self) -> Run:
        yield from self.pause(self.after)
        while self.children and not (yield from finish(self.children[0])):
            yield
        return True


class Region(Control):
    """What holds states, and runs one at a time."""

    entry = ""  # the state within at which the next run begins; else it is the first
    exit = ""  # where the last run led; else its outcome is left to its parent

    @property
    def states(self) -> list[State]:
        return [child for child in self.children if isinstance(child, State)]

    def towards(self, name: str) -> State | None:
        """The child that is the state `name`, or holds it."""
        return next((each for each in self.states if each.name == name or each.towards(name)), None)

    def conduct(self, target: str) -> Run:
        state = self.towards(target) or self.states[0]
        while True:
            state.entry = target
            succeeded = yield from finish(state)
            target = state.exit
            if (following := self.towards(target)) is None:
                self.exit = target
                return succeeded
            reset(state)
            state = following
            yield  # so that a goal is cancelled before the next is sent, and no circle hangs


class State(Region):
    """Its transitions are tried in order on each tick, before its behaviour or its inner states."""

    child_counts = (0, math.inf)  # with no behaviour it waits
    parents = ("StateMachine", "State")

    on_success = Input(str, "")
    on_failure = Input(str, "")

    @classmethod
    def check_branch(cls, branch: Blueprint) -> None:
        work = [child for child in branch.children if child.kind is not Transition]
        if len(work) > 1 and any(child.kind is not State for child in work):
            raise branch.error(
                "a <State> holds one behaviour, or else inner states; use a <Sequence> for several"
            )

    def run(self) -> Run:
        target, self.entry, self.exit = self.entry, "", ""
        transitions = [child for child in self.children if isinstance(child, Transition)]
        with closing(self._work(target)) as work:
            while True:
                for transition in transitions:
                    transition.tick_once()
                    if transition.status is Status.SUCCESS:
                        self.exit = transition.to
                        return self.exit != FAILURE or self.fail(self._excuse(transition))
                try:
                    next(work)
                except StopIteration as end:
                    self.exit = self.exit or (self.on_success if end.value else self.on_failure)
                    return bool(end.value)
                yield

    def _work(self, target: str) -> Run:
        if self.states:
            return (yield from self.conduct(target))
        for child in self.children:
            if not isinstance(child, Transition):
                return (yield from finish(child))
        while True:
            yield

    def _excuse(self, transition: Transition) -> str:
        if transition.children:
            return f"{self.name}: {transition.children[0].name} came true"
        return f"{self.name}: not done after {transition.after:g} s"


class StateMachine(Region):
    """Begins in its first state, and ends on going to `success` or `failure`.

    It also ends, in the same way, when a behaviour does and no state round it says what follows.
    """

    @classmethod
    def check_branch(cls, branch: Blueprint) -> None:
        for child in branch.children:
            if child.kind is not State:
                raise child.error("a <StateMachine> holds only states; put this in a <State>")
        chart = _Chart(branch)
        chart.check_leads()
        chart.check_reach()

    def run(self) -> Run:
        succeeded = yield from self.conduct("")
        if self.exit == FAILURE and succeeded:
            return self.fail(f"{self.name} went to {FAILURE}")
        return self.exit == SUCCESS if self.exit else succeeded


class _Chart:
    """The states of one machine by name, each after those that hold it."""

    def __init__(self, machine: Blueprint) -> None:
        self._machine = machine
        self._paths: dict[str, tuple[Blueprint, ...]] = {}
        self._gather(machine, ())

    def check_leads(self) -> None:
        for *_, state in self._paths.values():
            for node, port, target in _leads(state):
                if isinstance(target, Key):
                    raise node.error(f"{port} takes a state's name, not an entry in braces")
                if target not in self._paths and target not in ENDS:
                    mend = nearest_of(target, [*self._paths, *ENDS])
                    raise node.error(f"{port}: there is no state {target!r:.60}; {mend}")

    def check_reach(self) -> None:
        entered, waiting = set(ENDS), [self._machine.children[0].name]
        reached: set[str] = set()
        while waiting:
            if (name := waiting.pop()) not in entered:
                entered.add(name)
                waiting += [inner.name for inner in _inner(self._paths[name][-1])[:1]]
                for state in self._paths[name]:
                    reached.add(state.name)
                    waiting += [target for *_, target in _leads(state)]
        for name, (*_, state) in self._paths.items():
            if name not in reached:
                raise state.error(
                    f'nothing leads to the state {name!r:.60}; add a to="…" that does'
                )

    def _gather(self, region: Blueprint, path: tuple[Blueprint, ...]) -> None:
        for state in _inner(region):
            if state.name == State.__name__:
                raise state.error('a <State> needs a name="…"')
            if state.name in self._paths or state.name in ENDS:
                raise state.error(f"the name {state.name!r:.60} is taken; rename this state")
            self._paths[state.name] = (*path, state)
            self._gather(state, (*path, state))


def _inner(region: Blueprint) -> list[Blueprint]:
    return [child for child in region.children if child.kind is State]


def _leads(state: Blueprint) -> Iterator[tuple[Blueprint, str, Any]]:
    """Each way out of a state: the node that names it, the port, and the name."""
    for node in (state, *(child for child in state.children if child.kind is Transition)):
        yield from ((node, port, node.ports[port]) for port in _LEADS if port in node.ports)


NODES: tuple[type[TreeNode], ...] = (StateMachine, State, Transition)
