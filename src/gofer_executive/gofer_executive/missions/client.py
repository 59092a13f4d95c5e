"""Giving missions to a running robot, from a script."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gofer_core.errors import BadInput
from gofer_executive.missions.mission import read_mission
from gofer_msgs.msg import Mission, Missions
from gofer_msgs.srv import ControlMission, SubmitMission
from gofer_ros import qos
from gofer_ros.node import Node
from gofer_ros.process import Process

PATIENCE = 15.0  # seconds for the robot to be found, and to answer
AT_WORK = (Mission.QUEUED, Mission.RUNNING)


class Desk:
    """The missions' topic and services, on any node. Nothing here blocks."""

    def __init__(self, node: Node) -> None:
        self.missions: dict[int, Mission] | None = None
        self.submit = node.service_client(SubmitMission, "submit_mission")
        self.control = node.service_client(ControlMission, "control_mission")
        node.subscribe(Missions, "missions", qos.LATCHED, self._hear)

    def _hear(self, message: Missions) -> None:
        self.missions = {mission.id: mission for mission in message.missions}


def submission(path: Path) -> SubmitMission.Request:
    folder = str(path.absolute().parent)
    return SubmitMission.Request(name=path.stem, text=read_mission(path), folder=folder)


class MissionClient(Process):
    """Every method raises BadInput, with the robot's words, if it is refused or not answered."""

    def __init__(self, namespace: str = "") -> None:
        super().__init__()
        self._node = self.add(Node, name="mission_client", namespace=namespace or None)
        self._desk = Desk(self._node)

    def submit(self, mission: str | Path) -> int:
        """Queue a mission file, and return its number."""
        number = int(self._ask(self._desk.submit, submission(Path(mission))).id)
        self._until(lambda: number in self.missions())
        return number

    def missions(self) -> dict[int, Mission]:
        """Those that wait or run, and the last few that have ended."""
        self.spin_once(0)
        self._until(lambda: self._desk.missions is not None)
        return self._desk.missions or {}

    def wait(self, number: int, seconds: float = math.inf) -> Mission:
        """Until the mission has ended or is paused, or for `seconds`."""
        end = time.monotonic() + seconds
        self.spin_until(
            lambda: self.missions()[number].state not in AT_WORK or time.monotonic() > end
        )
        return self.missions()[number]

    def control(self, number: int, command: str) -> None:
        """`cancel`, `pause` or `resume`."""
        self._ask(self._desk.control, ControlMission.Request(id=number, command=command))
        self._until(lambda: (self.missions()[number].state in AT_WORK) == (command == "resume"))

    def _ask(self, service: Any, request: Any) -> Any:
        answers: list[Any] = []
        self._until(service.service_is_ready)
        self._node.call(service, request, answers.append)
        self._until(lambda: answers)
        if answers[0].refusal:
            raise BadInput(answers[0].refusal)
        return answers[0]

    def _until(self, done: Callable[[], object]) -> None:
        end = time.monotonic() + PATIENCE
        self.spin_until(lambda: done() or time.monotonic() > end)
        if not done():
            raise BadInput(
                f"no robot answers in {self._node.get_namespace()!r}; is `gofer up` running, "
                "with the same ROS_DOMAIN_ID?"
            )
