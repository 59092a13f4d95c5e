"""A simulated stack under a script's command, in lockstep or in real time."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nav2_msgs.srv import SaveMap

from gofer_bringup.children import QUIET, Children
from gofer_bringup.in_lockstep import InLockstep
from gofer_bringup.operator_node import OperatorNode
from gofer_bringup.stack import NodeSpec, ros_arguments
from gofer_core.errors import BadInput, ProcessDied
from gofer_core.pose import Pose, wrap
from gofer_executive.missions.client import submission
from gofer_msgs.srv import SubmitMission
from gofer_ros.domain import private_domain
from gofer_ros.ledger import Ledger
from gofer_ros.process import Process

# rclpy never frees this service's 110 kB, which would pile up as nodes are killed in one process.
UNDESCRIBED = ("-p", "start_type_description_service:=false")
STALL = 120.0  # seconds of wall time in which simulated time must move
SETTLING = 0.3  # seconds for a robot to come to rest after its last command


@dataclass(frozen=True)
class Outcome:
    goal: Pose
    success: bool
    reason: str
    seconds: float
    miss: float  # metres, in truth
    heading_miss: float | None  # radians, where the goal has a heading


class Session:
    def __init__(
        self,
        operator: OperatorNode,
        advance: Callable[[], None],
        processes: dict[str, int],
        domain: int,
        operators: Mapping[str, OperatorNode] | None = None,
    ) -> None:
        self.operator, self.domain = operator, domain  # of the first robot
        self.operators = operators or {"": operator}  # by the robots' namespaces
        self.processes = processes  # the ids of children, by name
        self.on_progress: Callable[[], None] = lambda: None
        self._advance = advance

    def wait(self, until: Callable[[], object], seconds: float = math.inf) -> bool:
        """Let the simulation run until `until` holds, or for `seconds` of its own time."""
        began = seen = self.operator.time
        moved_at = time.monotonic()
        while not until():
            if self.operator.time >= began + seconds:
                return False
            self._advance()
            if self.operator.time != seen:
                seen, moved_at = self.operator.time, time.monotonic()
                self.on_progress()
            elif time.monotonic() - moved_at > STALL:
                raise ProcessDied(f"the simulator has been silent for {STALL:.0f} s")
        return True

    def go(self, goal: Pose, keep_heading: bool = True, timeout: float = 300.0) -> Outcome:
        first = next(iter(self.operators))
        return self.go_together({first: (goal, keep_heading)}, timeout)[first]

    def go_together(
        self, goals: Mapping[str, tuple[Pose, bool]], timeout: float = 300.0
    ) -> dict[str, Outcome]:
        """Send robots off at once, each to a pose, and say whether its heading counts."""
        began, outcomes = self.operator.time, {}
        calls = {name: self.operators[name].send(*goal) for name, goal in goals.items()}
        ended: dict[str, float] = {}

        def all_ended() -> bool:
            ended.update({n: self.operator.time for n in calls if calls[n].done and n not in ended})
            return len(ended) == len(calls)

        self.wait(all_ended, timeout)
        last = self.operator.time
        for name in [name for name in calls if name not in ended]:
            calls[name].cancel()
        self.wait(lambda: False, SETTLING)
        for name, (goal, keep_heading) in goals.items():
            call, end = calls[name], self.operators[name].truth.poses[-1]
            reason = "arrived" if call.succeeded else call.reason
            reason = reason if name in ended else f"not there after {timeout:g} s"
            turn = abs(wrap(end.yaw - goal.yaw)) if keep_heading else None
            seconds = self.operator.time - began - (last - ended.get(name, last))
            miss = end.distance_to(goal)
            outcomes[name] = Outcome(goal, call.succeeded, reason, seconds, miss, turn)
        return outcomes

    def submit(self, mission: Path | SubmitMission.Request) -> int:
        """Queue a mission, and return its number."""
        request = submission(mission) if isinstance(mission, Path) else mission
        desk = self.operator.desk
        answers: list[SubmitMission.Response] = []
        self.wait(desk.submit.service_is_ready, STALL)
        self.operator.call(desk.submit, request, answers.append)
        if not self.wait(lambda: answers, STALL):
            raise ProcessDied("the missions' node does not answer")
        if answers[0].refusal:
            raise BadInput(answers[0].refusal)
        self.wait(lambda: answers[0].id in (desk.missions or {}), STALL)
        return int(answers[0].id)

    def save_map(self, path: Path) -> None:
        answers: list[SaveMap.Response] = []
        request = SaveMap.Request(map_url=str(path.absolute()))
        self.operator.call(self.operator.saver, request, answers.append)
        if not (self.wait(lambda: answers, 30.0) and answers[0].result):
            raise BadInput(f"{path}: the map could not be saved; the message above says why")


@contextmanager
def simulate(nodes: Sequence[NodeSpec], lockstep: bool, composed: bool = True) -> Iterator[Session]:
    """Run the stack that `nodes` describes, ready for a first goal."""
    with ExitStack() as stack:
        domain = stack.enter_context(private_domain())
        if lockstep:
            operators, whole = _in_lockstep(stack, nodes, Ledger())
            yield _ready(operators, whole.advance, {}, domain)
        else:
            yield _ready(*_in_real_time(stack, nodes, composed), domain)


@contextmanager
def simulate_openly(
    nodes: Sequence[NodeSpec], ledger: Ledger, arguments: Sequence[str] = ()
) -> Iterator[tuple[Session, InLockstep]]:
    """As `simulate` in lockstep, for a caller that meddles with the nodes and their messages."""
    with ExitStack() as stack:
        domain = stack.enter_context(private_domain())
        operators, whole = _in_lockstep(stack, nodes, ledger, [*UNDESCRIBED, *arguments])
        yield _ready(operators, whole.advance, {}, domain), whole


def _ready(
    operators: dict[str, OperatorNode],
    advance: Callable[[], None],
    processes: dict[str, int],
    domain: int,
) -> Session:
    session = Session(next(iter(operators.values())), advance, processes, domain, operators)
    if not session.wait(lambda: all(each.is_ready() for each in operators.values()), STALL):
        raise ProcessDied("the stack did not come up")
    return session


def _in_lockstep(
    stack: ExitStack, nodes: Sequence[NodeSpec], ledger: Ledger, more: Sequence[str] = ()
) -> tuple[dict[str, OperatorNode], InLockstep]:
    shared = ros_arguments([node for node in nodes if not node.namespace])
    process = stack.enter_context(Process(["--ros-args", *more, *shared, *QUIET]))
    whole = InLockstep(process, nodes, ledger)
    operators = _operators(process, nodes, lockstep=ledger)
    whole.start()
    return operators, whole


def _in_real_time(
    stack: ExitStack, nodes: Sequence[NodeSpec], composed: bool
) -> tuple[dict[str, OperatorNode], Callable[[], None], dict[str, int]]:
    children = stack.enter_context(Children(nodes, QUIET, composed))
    process = stack.enter_context(Process(["--ros-args", *QUIET]))
    operators = _operators(process, nodes)

    def advance() -> None:
        children.check()
        process.spin_once()

    return operators, advance, children.pids


def _operators(
    process: Process, nodes: Sequence[NodeSpec], **options: Any
) -> dict[str, OperatorNode]:
    names = dict.fromkeys(node.namespace for node in nodes if node.namespace) or [""]
    return {name: process.add(OperatorNode, namespace=name or None, **options) for name in names}
