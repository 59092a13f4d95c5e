"""The one description of the stack: which nodes run, in which process, with which parameters.

The launch files and the command line both run what `describe` returns.
"""

from __future__ import annotations

import importlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gofer_core.pose import Pose

# A node's name is also that of its executable.
NODE_CLASSES = {
    "simulator": "gofer_sim.node:SimulatorNode",
    "drive": "gofer_drive.node:DriveNode",
    "odometry": "gofer_odometry.node:OdometryNode",
    "map_server": "gofer_mapping.server_node:MapServerNode",
    "mapper": "gofer_mapping.node:MapperNode",
    "localizer": "gofer_localization.node:LocalizerNode",
    "planner": "gofer_planning.node:PlannerNode",
    "controller": "gofer_control.node:ControllerNode",
    "executive": "gofer_executive.node:ExecutiveNode",
}


@dataclass(frozen=True)
class Simulated:
    """The back end that is Gofer's own simulator."""

    world: Path
    start: Pose
    seed: int = 0
    discs: Sequence[tuple[float, float, float]] = ()  # obstacles on no map: x, y and radius


@dataclass(frozen=True)
class Mode:
    map: Path | None = None  # localize on this, or else make one
    start: Pose | None = None  # what the stack is told of its first pose


@dataclass(frozen=True)
class NodeSpec:
    name: str
    process: str
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def package(self) -> str:
        return NODE_CLASSES[self.name].partition(".")[0]

    def arguments(self) -> list[str]:
        """The parameters as ROS arguments. JSON is YAML, so any path stays text."""
        return [
            word
            for name, value in self.parameters.items()
            if value != []  # ROS cannot tell the type of an empty list
            for word in ("-p", f"{self.name}:{name}:={json.dumps(value, ensure_ascii=False)}")
        ]


def describe(robot: Path, backend: Simulated, mode: Mode) -> list[NodeSpec]:
    """The drive has a process apart from the heavy work, so that nothing can delay a stop."""

    def node(name: str, process: str = "autonomy", **parameters: Any) -> NodeSpec:
        return NodeSpec(name, process, {"robot": str(robot), "use_sim_time": True, **parameters})

    simulator = node(
        "simulator",
        "simulator",
        world=str(backend.world),
        start=_numbers(backend.start),
        seed=backend.seed,
        discs=[float(value) for disc in backend.discs for value in disc],
    )
    start = _numbers(mode.start)
    if mode.map:
        locating = [
            node("map_server", map=str(mode.map)),
            node("localizer", start=start, seed=backend.seed),
        ]
    else:
        locating = [node("map_server"), node("mapper", start=start)]
    return [
        simulator,
        node("odometry", "drive"),
        *locating,
        node("planner", unknown="solid" if mode.map else "crossable"),
        node("executive"),
        node("controller"),
        node("drive", "drive"),
    ]


def by_process(nodes: Sequence[NodeSpec], composed: bool = True) -> dict[str, list[NodeSpec]]:
    processes: dict[str, list[NodeSpec]] = {}
    for node in nodes:
        processes.setdefault(node.process if composed else node.name, []).append(node)
    return processes


def ros_arguments(nodes: Sequence[NodeSpec]) -> list[str]:
    return [word for node in nodes for word in node.arguments()]


def node_class(name: str) -> Any:
    module, _, attribute = NODE_CLASSES[name].partition(":")
    return getattr(importlib.import_module(module), attribute)


def _numbers(pose: Pose | None) -> list[float]:
    return [float(value) for value in pose or ()]
