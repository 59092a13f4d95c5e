"""The missions' node: keeps the queue, and ticks the tree of the mission that is due."""

import time
from pathlib import Path
from typing import Any

from py_trees.common import Status
from std_msgs.msg import String

from gofer_core.errors import BadInput
from gofer_core.stop_reasons import is_emergency
from gofer_core.zones import Zones
from gofer_executive.crashes import crash
from gofer_executive.leaves.context import Context
from gofer_executive.leaves.display import TreeDisplay
from gofer_executive.leaves.driving import FollowPath, NavigateToPose
from gofer_executive.missions.agenda import Agenda, Entry
from gofer_executive.missions.leaves import mission_tree, tree_of_step
from gofer_executive.missions.mission import parse_mission
from gofer_executive.tree import Blackboard, TreeNode
from gofer_msgs.msg import Mission, Missions
from gofer_msgs.srv import ControlMission, SubmitMission
from gofer_ros import masks, qos
from gofer_ros.node import Node
from gofer_ros.process import run

PERIOD = 0.1  # seconds between ticks
SAVE_INTERVAL = 5.0  # seconds, for progress within a step; a finished step is saved at once
BOOT = Path("/proc/sys/kernel/random/boot_id")


class MissionsNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("missions", **options)
        file = self.parameter(
            "file", "", "where the queue and its progress are kept; empty: nowhere"
        )
        trees = self.parameter("trees", "", "the folder of the trees that may be given by name")
        self._output = Path(self.parameter("output", ".", "the folder for maps that missions save"))
        self._agenda = Agenda(
            Path(file) if file else None, time.monotonic(), BOOT.read_text().strip()
        )
        self._shared = Context(self, Path(trees) if trees else None, Zones(*masks.declare(self)))
        self._driving = [
            self._shared.action(leaf.action_type, leaf.server)
            for leaf in (NavigateToPose, FollowPath)
        ]
        self._display = TreeDisplay(self, "mission_tree")
        self._running: tuple[Entry, TreeNode] | None = None
        self._told: list[Mission] | None = None
        self._saved_at, self._is_unsaved = 0.0, False
        self._emergency = False
        self._publish = self.publisher(Missions, "missions", qos.LATCHED)
        self.subscribe(String, "stop_reason", qos.LATCHED, self._hear_stop_reason)
        self.serve(SubmitMission, "submit_mission", self._submit)
        self.serve(ControlMission, "control_mission", self._control)
        self.every(PERIOD, self._tick)

    def start(self) -> None:
        self._tell()

    def stop(self) -> None:
        self._agenda.pause_all("the stack was stopped")
        self._halt()
        self._tell()

    def _hear_stop_reason(self, message: String) -> None:
        self._emergency = is_emergency(message.data)

    def _submit(self, request: SubmitMission.Request) -> SubmitMission.Response:
        name = request.name[:100] or "mission"
        try:
            for tree in parse_mission(request.text, name).trees:
                tree_of_step(tree, request.folder, self._shared.trees)
            entry = self._agenda.add(name, request.text, request.folder)
        except BadInput as error:
            return SubmitMission.Response(refusal=str(error))
        self._tell()
        return SubmitMission.Response(id=entry.id)

    def _control(self, request: ControlMission.Request) -> ControlMission.Response:
        try:
            self._agenda.control(request.id, request.command)
        except BadInput as error:
            return ControlMission.Response(refusal=str(error))
        if self._running and self._running[0].state != "running":
            self._halt()
        self._tell()
        return ControlMission.Response()

    def _tick(self) -> None:
        if not (self._running or self._agenda.due() or self._is_unsaved):
            return
        if self._emergency:
            self._agenda.pause_all("the emergency stop was pressed")
        elif self._shared.is_overruled() or any(action.is_overruled() for action in self._driving):
            self._agenda.pause_all("someone else has cancelled or replaced its goal")
        due = self._agenda.due()
        if self._running and self._running[0] is not due:
            self._halt()  # the next begins a tick later, when this one's goal is cancelled
        elif due:
            self._advance(due)
        self._display.show(self._running and self._running[1])
        self._tell()

    def _advance(self, entry: Entry) -> None:
        if self._running is None:
            board = Blackboard(self._shared, entry=entry, output=self._output.absolute())
            self._running = entry, mission_tree(board)
        entry.state, tree = "running", self._running[1]
        try:
            tree.tick_once()
        except Exception as error:  # noqa: BLE001
            entry.state, entry.doing = "failed", crash(error, self.get_logger().error)
        if tree.status is Status.SUCCESS:
            entry.state, entry.doing = "succeeded", ""
        elif tree.status is Status.FAILURE:
            entry.state, entry.doing = "failed", tree.board.record.why
        if entry.state != "running":
            self.get_logger().info(f"{entry.name} {entry.state}. {entry.doing}")
            self._halt()

    def _halt(self) -> None:
        if self._running:
            entry, tree = self._running
            try:
                tree.stop(Status.INVALID)
            except Exception as error:  # noqa: BLE001
                crash(error, self.get_logger().error)
            if entry.state == "running":
                entry.state, entry.doing = "queued", "interrupted by a more urgent mission"
        self._running = None
        self._display.show(None)

    def _tell(self) -> None:
        """Save first, so that whatever a client has heard of outlasts a crash."""
        missions = [_summary(entry) for entry in self._agenda.entries]
        is_news = missions != self._told
        if is_news or self._is_unsaved or time.monotonic() - self._saved_at > SAVE_INTERVAL:
            self._saved_at, self._is_unsaved = time.monotonic(), False
            try:
                self._agenda.save(self._saved_at)
            except BadInput as error:
                self._is_unsaved = True  # as on a full disk; each tick tries again
                self.complain("progress would not survive a restart", str(error))
        if is_news:
            self._told = missions
            self._publish(Missions(missions=missions))


def _summary(entry: Entry) -> Mission:
    return Mission(
        id=entry.id,
        name=entry.name,
        priority=entry.mission.priority,
        state=entry.state,
        steps_done=entry.progress.steps_done,
        doing=entry.doing,
    )


def main() -> None:
    run(MissionsNode)
