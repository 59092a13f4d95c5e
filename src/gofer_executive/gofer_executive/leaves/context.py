"""What the trees of one ROS node share: its clients, its subscriptions and its transforms."""

from __future__ import annotations

import time
from collections.abc import Callable
from itertools import chain, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState

from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.zones import NO_ZONES, Zones
from gofer_executive.leaves.remote import RESTART_PATIENCE, Action, Service
from gofer_ros import frames, qos
from gofer_ros.arm_topics import STATES
from gofer_ros.doubt import Doubt
from gofer_ros.lockstep import PATIENCE
from gofer_ros.node import Node
from gofer_ros.tf import POSE_MAX_AGE, Transforms

if TYPE_CHECKING:
    from gofer_executive.leaves.giving_way import Traffic
    from gofer_executive.leaves.helm import Helm


class Latest:
    """The last message on a topic, or None."""

    message: Any = None

    def hear(self, message: Any) -> None:
        self.message = message


class Joints:
    """The last position and effort of each, whoever tells of it. An effort may be None."""

    def __init__(self) -> None:
        self.states: dict[str, tuple[float, float | None]] = {}

    def hear(self, message: JointState) -> None:
        efforts = chain(message.effort, repeat(None))
        readings = zip(message.position, efforts, strict=False)
        self.states.update(zip(message.name, readings, strict=False))


class Context:
    """Make one in a node's constructor. It connects to each name once, when first asked."""

    def __init__(self, node: Node, trees: Path | None = None, zones: Zones = NO_ZONES) -> None:
        """`trees` is a folder of further trees that may be given by name."""
        self.node, self.trees, self.zones = node, trees, zones
        self.transforms, self.doubt = Transforms(node), Doubt(node)
        self.pose_patience = RESTART_PATIENCE  # seconds that a trip waits for any pose at all
        self.traffic: Traffic | None = None  # for the executive of a robot with a namespace
        self.helm: Helm | None = None  # once a leaf that sends velocities has been made
        self._made: dict[tuple[str, str], tuple[type, Any]] = {}

    @property
    def now(self) -> float:
        return self.node.now

    @property
    def steady(self) -> float:
        return self.node.steady

    def pose(self, frame: str = frames.MAP) -> Pose:
        """Where the robot is, or NoTransform."""
        return self.transforms.pose(frame, frames.BASE, POSE_MAX_AGE)

    def is_overruled(self) -> bool:
        """Whether someone else has taken the robot from a leaf that sends velocities."""
        return bool(self.helm and self.helm.is_overruled())

    def action(self, kind: type, name: str) -> Action:
        action: Action = self._once("action", kind, name, lambda: Action(self.node, kind, name))
        self._connect(name, action.is_ready)
        return action

    def service(self, kind: type, name: str) -> Service:
        service: Service = self._once("service", kind, name, lambda: Service(self.node, kind, name))
        self._connect(name, service.is_ready)
        return service

    def latest(self, kind: type, topic: str, profile: QoSProfile = qos.NEWEST) -> Latest:
        def subscribe() -> Latest:
            self.node.subscribe(kind, topic, profile, (latest := Latest()).hear)
            return latest

        latest: Latest = self._once("topic", kind, topic, subscribe)
        return latest

    def joints(self) -> Joints:
        def subscribe() -> Joints:
            self.node.subscribe(JointState, STATES, qos.SENSOR, (joints := Joints()).hear)
            return joints

        joints: Joints = self._once("joints", JointState, STATES, subscribe)
        return joints

    def _once(self, role: str, kind: type, name: str, make: Callable[[], Any]) -> Any:
        try:
            key = role, self.node.resolve_topic_name(name)
        except RuntimeError:
            raise BadInput(f"{name!r:.80} is not a valid name for a ROS {role}") from None
        if key not in self._made:
            self._made[key] = kind, make()
        made_as, made = self._made[key]
        if made_as is not kind:
            raise BadInput(f"the {role} `{name}` is a {made_as.__name__}, not a {kind.__name__}")
        return made

    def _connect(self, name: str, is_ready: Callable[[], bool]) -> None:
        """In lockstep no simulated time may pass while DDS connects a late client."""
        node = self.node
        if node.in_lockstep and node.resolve_service_name(name) in node.ledger.servers:
            deadline = time.monotonic() + PATIENCE
            while not is_ready() and time.monotonic() < deadline:
                time.sleep(0.001)
