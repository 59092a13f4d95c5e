"""The planner's learned routes, for a robot whose file asks for them."""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from std_msgs.msg import String

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_core.stop_reasons import is_emergency
from gofer_planning.snapshot import Snapshot
from gofer_planning.topology.barriers import Search, clear_of, search_between
from gofer_planning.topology.experience import Experience
from gofer_planning.topology.guide import Guide
from gofer_planning.topology.rooms import Door
from gofer_planning.topology.route_graph import route_graph
from gofer_ros import qos

if TYPE_CHECKING:
    from gofer_planning.node import PlannerNode

PERIOD = 1.0  # seconds


class LearnedRoutes:
    """All that uses the guide runs in the node's background, in the order in which it was asked."""

    def __init__(self, node: PlannerNode, folder: Path | None) -> None:
        self._node, self._folder = node, folder
        self._guide: Guide | None = None
        self._lock = threading.Lock()  # for `stop`, which cannot wait its turn
        self._emergency = False
        node.subscribe(String, "stop_reason", qos.LATCHED, self._hear_stop_reason)
        node.every(PERIOD, self._mind)

    def set_map(self, snapshot: Snapshot) -> None:
        def work() -> None:
            self._finish()
            graph = route_graph(snapshot)
            self._guide = Guide(
                graph, self._node.robot.limits.speed, Experience(graph, self._folder)
            )

        self._later(work)

    def guided(
        self, search: Search, start: Pose, goals: Sequence[Pose], shut: Sequence[Door]
    ) -> Search:
        """`search` for a robot at `start`. One through several goals only avoids shut doors."""
        now, is_held = self._node.steady, self._is_held()

        def guided(snapshot: Snapshot) -> Array | None:
            with self._lock:
                if len(goals) > 1 or not self._guide:
                    doors = clear_of([door.jambs for door in shut], [start, *goals], snapshot)
                    return search_between(search, snapshot, doors)
                if is_held:
                    self._guide.pause(now)
                return self._guide.plan(search, snapshot, start, goals[0], now, shut)

        return guided

    def stop(self) -> None:
        with self._lock:
            self._finish()

    def _hear_stop_reason(self, message: String) -> None:
        self._emergency = is_emergency(message.data)

    def _is_held(self) -> bool:
        return self._emergency or self._node.sure_pose() is None

    def _mind(self) -> None:
        now, is_held = self._node.steady, self._is_held()

        def work() -> None:
            if self._guide and is_held:
                self._guide.pause(now)
            elif self._guide and self._guide.is_idle(now):
                self._guide.finish()
            self._save()

        self._later(work)

    def _finish(self) -> None:
        if self._guide:
            self._guide.finish()
            self._save()

    def _save(self) -> None:
        try:
            if self._guide:
                self._guide.experience.save()
        except BadInput as error:
            self._node.complain("learned routes would not survive a restart", str(error))

    def _later(self, work: Callable[[], None]) -> None:
        def locked() -> None:
            with self._lock:
                work()

        self._node.in_background(locked, lambda _: None)
