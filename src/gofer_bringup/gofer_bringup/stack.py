"""The one description of the stack: which nodes run, in which process, with which parameters.

The launch files and the command line both run what `describe` returns.
"""

from __future__ import annotations

import importlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gofer_bringup import shipped
from gofer_core.errors import BadInput
from gofer_core.marker_file import load_markers, markers_beside
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_sim.props import Props

# A node's name is also that of its executable.
NODE_CLASSES = {
    "simulator": "gofer_sim.node:SimulatorNode",
    "gazebo_servos": "gofer_sim.gazebo.servos_node:GazeboServosNode",
    "motors": "gofer_bridges.motors_node:MotorsNode",
    "lidar": "gofer_bridges.lidar_node:LidarNode",
    "imu": "gofer_bridges.imu_node:ImuNode",
    "servos": "gofer_bridges.servos_node:ServosNode",
    "arm": "gofer_arm.node:ArmNode",
    "perception": "gofer_perception.node:PerceptionNode",
    "recorder": "gofer_bringup.recorder_node:RecorderNode",
    "drive": "gofer_drive.node:DriveNode",
    "tether": "gofer_drive.tether_node:TetherNode",
    "odometry": "gofer_odometry.node:OdometryNode",
    "map_server": "gofer_mapping.server_node:MapServerNode",
    "mapper": "gofer_mapping.node:MapperNode",
    "localizer": "gofer_localization.node:LocalizerNode",
    "planner": "gofer_planning.node:PlannerNode",
    "controller": "gofer_control.node:ControllerNode",
    "executive": "gofer_executive.node:ExecutiveNode",
    "missions": "gofer_executive.missions.node:MissionsNode",
    "console": "gofer_console.node:ConsoleNode",
}
# What runs under one of those names instead, where the robot file asks for it.
STAND_INS = {
    "landmark_localizer": "gofer_localization.landmark_node:LandmarkLocalizerNode",
    "surveyor": "gofer_mapping.surveyor_node:SurveyorNode",
}
EXECUTABLES = NODE_CLASSES | STAND_INS

PARTS = ("all", "onboard", "workstation")

LINK_PATIENCE = 300.0  # seconds for which an errand outlasts a lost link

# A stalled link fills a process's one socket. With shared memory, a part's own messages get by.
NEVER_BLOCK = {"FASTDDS_BUILTIN_TRANSPORTS": "DEFAULT?non_blocking=true"}


@dataclass(frozen=True)
class Simulated:
    """The back end that is Gofer's own simulator."""

    world: Path
    start: Pose
    seed: int = 0
    discs: Sequence[tuple[float, float, float]] = ()  # obstacles on no map: x, y and radius
    people: int = 0
    props: Props = field(default_factory=Props)  # docks, further walls, things and the battery


@dataclass(frozen=True)
class Real:
    """The back end that is the devices in the robot file, and the robot's own drivers."""


@dataclass(frozen=True)
class Gazebo:
    """The back end that is Gazebo behind ros_gz_bridge, with the files of `gofer export`."""


Backend = Simulated | Real | Gazebo


@dataclass(frozen=True)
class Mode:
    map: Path | None = None  # localize on this, or else make one
    start: Pose | None = None  # what the stack is told of its first pose
    record_in: Path | None = None  # the folder in which to make a bag
    save_in: Path | None = None  # the folder in which the mapper keeps its map and graph
    resume: Path | None = None  # a saved graph for the mapper to go on with
    memory: Path | None = None  # the folder in which the localizer keeps its last pose
    keep_out: Path | None = None  # masks, as map files
    speed_mask: Path | None = None
    missions: Path | None = None  # the file in which their queue and progress are kept
    routes: Path | None = None  # the folder in which the planner keeps what it has learned


@dataclass(frozen=True)
class NodeSpec:
    name: str
    process: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    namespace: str = ""  # of its robot, where there are several; a process has only one
    stand_in: str = ""

    @property
    def executable(self) -> str:
        return self.stand_in or self.name

    @property
    def package(self) -> str:
        return EXECUTABLES[self.executable].partition(".")[0]

    def given(self, **parameters: Any) -> NodeSpec:
        return replace(self, parameters={**self.parameters, **parameters})

    def arguments(self, named: bool = True) -> list[str]:
        """The parameters as ROS arguments. JSON is YAML, so any path stays text."""
        rule = f"{self.name}:" if named else ""
        words = [
            word
            for name, value in self.parameters.items()
            if value != []  # ROS cannot tell the type of an empty list
            for word in ("-p", f"{rule}{name}:={json.dumps(value, ensure_ascii=False)}")
        ]
        for word in words:
            if word.encode(errors="replace").decode() != word:
                raise BadInput(f"{word!a:.300}: ROS takes only names in UTF-8; rename it")
        return words


def describe(
    robot: Path, backend: Backend, mode: Mode, watch: Sequence[str] = ()
) -> list[NodeSpec]:
    """The whole stack. The drive stops when any of it, or a further node in `watch`, is silent."""
    node = _maker(robot, backend)
    masks = {"keep_out": str(mode.keep_out or ""), "speed_mask": str(mode.speed_mask or "")}
    learning = {"map": str(mode.map or ""), "routes": str(mode.routes or "")}
    autonomy = [
        *_locating(robot, backend, mode),
        node("planner", unknown="solid" if mode.map else "crossable", **masks, **learning),
        node("executive", **masks),
        node("controller", **masks),
        node(
            "missions",
            file=str(mode.missions or ""),
            output=str(mode.save_in or "."),
            trees=str(shipped.trees()),
            **masks,
        ),
    ]
    *senses, drive = on_board(robot, backend, [*(each.name for each in autonomy), *watch])
    recording = [node("recorder", "recorder", folder=str(mode.record_in))] * bool(mode.record_in)
    return [*senses, *autonomy, drive, *recording]


def _locating(robot: Path, backend: Backend, mode: Mode) -> list[NodeSpec]:
    node, start = _maker(robot, backend), _numbers(mode.start)
    parts = load_robot(robot)
    if not mode.map:
        mapper = node("mapper", start=start, folder=str(mode.save_in or ""))
        if parts.navigation.localizer != "markers":
            return [node("map_server"), mapper.given(resume=str(mode.resume or ""))]
        if mode.resume:
            raise BadInput("a survey of markers cannot be resumed; leave that out, and begin anew")
        return [node("map_server"), replace(mapper, stand_in="surveyor")]
    seed, by = backend.seed if isinstance(backend, Simulated) else 0, parts.navigation.localizer
    localizer = node("localizer", start=start, seed=seed, memory=str(mode.memory or ""))
    if by != "particles":
        localizer = replace(localizer.given(by=by), stand_in="landmark_localizer")
    if by == "markers":
        load_markers(markers := markers_beside(mode.map))
        localizer = localizer.given(markers=str(markers))
    return [node("map_server", map=str(mode.map)), localizer]


def describe_part(part: str, robot: Path, mode: Mode, watch: Sequence[str] = ()) -> list[NodeSpec]:
    """A real robot's stack, or the half of it that one of two machines runs.

    The half on board is the same in every mode: the workstation's tether names its own nodes.
    """
    if part not in PARTS:
        raise BadInput(f"there is no part {part!r:.40}; give {', '.join(PARTS)}")
    whole = describe(robot, Real(), mode, watch)
    if part == "all":
        return whole
    *senses, drive = aboard = on_board(robot, Real(), watch)
    if part == "onboard":
        recording = [node for node in whole if node.name == "recorder"]
        return [*senses, drive.given(tethered=True), *recording]
    rest = [node for node in whole if node.name not in {each.name for each in aboard}]
    watched = [
        name for name in watched_by_drive(whole) if name not in {each.name for each in senses}
    ]
    rest = [
        node.given(pose_patience=LINK_PATIENCE) if node.name == "executive" else node
        for node in rest
    ]
    return [*rest, _maker(robot, Real())("tether", watch=watched)]


def watched_by_drive(nodes: Sequence[NodeSpec]) -> list[str]:
    """The nodes without which the drive among `nodes` does not move."""
    return list(next(node for node in nodes if node.name == "drive").parameters["watch"])


def on_board(robot: Path, backend: Backend, watch: Sequence[str] = ()) -> list[NodeSpec]:
    """The hardware, odometry, any arm and the drive: enough to steer by hand.

    The drive and its bridges have a process to themselves, so that nothing can delay a stop.
    """
    node = _maker(robot, backend)
    parts, external = load_robot(robot), False
    if isinstance(backend, Simulated):
        discs = [float(value) for disc in backend.discs for value in disc]
        place = {"world": str(backend.world), "start": _numbers(backend.start), "discs": discs}
        if backend.props != Props():
            place["props"] = backend.props.model_dump_json()
        hardware = [
            node("simulator", "simulator", seed=backend.seed, people=backend.people, **place)
        ]
    elif isinstance(backend, Gazebo):  # it tells the wheels' angles, and takes `cmd_vel`
        hardware, external = [node("gazebo_servos", "arm")] * bool(parts.arm), True
    else:
        external = parts.motors.model is None
        servos = parts.arm.servos if parts.arm else None
        devices = {"motors": parts.motors, "lidar": parts.lidar, "imu": parts.imu, "servos": servos}
        hardware = [
            node(name, "drive" if name in ("motors", "servos") else "senses")
            for name, device in devices.items()
            if device and device.model
        ]
    source = {"encoders": True} if isinstance(backend, Gazebo) else {"external": external}
    senses = [*hardware, node("odometry", "senses", **source)]
    senses += [node("arm", "arm")] * bool(parts.arm)
    senses += [node("perception", "perception")] * bool(parts.camera)
    watched = [*(each.name for each in senses), *watch]
    return [*senses, node("drive", "drive", external=external, watch=watched)]


def by_process(nodes: Sequence[NodeSpec], composed: bool = True) -> dict[str, list[NodeSpec]]:
    processes: dict[str, list[NodeSpec]] = {}
    for node in nodes:
        name = node.process if composed else node.name
        processes.setdefault(f"{node.namespace}.{name}".lstrip("."), []).append(node)
    return processes


def ros_arguments(nodes: Sequence[NodeSpec]) -> list[str]:
    return [word for node in nodes for word in node.arguments()]


def node_class(name: str) -> Any:
    module, _, attribute = EXECUTABLES[name].partition(":")
    return getattr(importlib.import_module(module), attribute)


def _maker(robot: Path, backend: Backend) -> Callable[..., NodeSpec]:
    common = {"robot": str(robot), "use_sim_time": not isinstance(backend, Real)}

    def node(name: str, process: str = "autonomy", **parameters: Any) -> NodeSpec:
        return NodeSpec(name, process, common | parameters)

    return node


def _numbers(pose: Pose | None) -> list[float]:
    return [float(value) for value in pose or ()]
