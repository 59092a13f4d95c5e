"""From the stack's topics to the board. It subscribes only while a page is open."""

import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseArray, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.qos import QoSProfile
from sensor_msgs.msg import BatteryState
from std_msgs.msg import String

from gofer_console.board import Board
from gofer_console.health import Health
from gofer_console.picture import Picture
from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_msgs.msg import Sweep, Tree
from gofer_ros import convert, doubt, qos
from gofer_ros.node import Node

MOST_POINTS = 720  # of a scan, a cloud or a plan
MOST_TREE_NODES = 500
BLIND_AFTER = 2.5  # seconds without a sweep
STATUSES = {Tree.RUNNING: "running", Tree.SUCCESS: "success", Tree.FAILURE: "failure"}

# Several nodes publish diagnostics at one instant.
_MANY = QoSProfile(depth=100, reliability=qos.SENSOR.reliability)


class View:
    """Callbacks only keep the newest message. The work is done in `post`, at its own pace."""

    def __init__(self, node: Node, board: Board) -> None:
        self._node, self._board = node, board
        self._subscriptions: list[Any] = []
        self._heard: dict[str, Any] = {}
        self._sweeps: deque[Sweep] = deque(maxlen=50)
        self._estimates: deque[PoseWithCovarianceStamped] = deque(maxlen=50)
        self._swept_at = 0.0
        self._map_from_odom: Pose | None = None
        self._health = Health()
        self._topics: dict[str, tuple[type, QoSProfile, Callable[[Any], None]]] = {
            "map": (OccupancyGrid, qos.LATCHED, self._post_map),
            "amcl_pose": (PoseWithCovarianceStamped, qos.NEWEST, lambda _: self._correct()),
            "sweep": (Sweep, qos.SENSOR, self._post_sweep),
            "particles": (PoseArray, qos.NEWEST, self._post_particles),
            "tree": (Tree, qos.LATCHED, self._post_goal_tree),
            "plan": (Path, QoSProfile(depth=1), self._post_plan),
            "mission_tree": (Tree, qos.LATCHED, partial(self._post_tree, "mission_tree")),
            "battery_state": (BatteryState, qos.NEWEST, self._post_battery),
            doubt.TOPIC: (String, qos.LATCHED, lambda state: board.post(localization=state.data)),
        }

    @property
    def is_open(self) -> bool:
        return bool(self._subscriptions)

    def open(self) -> None:
        self._health, self._swept_at = Health(), time.monotonic()
        subscribe = self._node.create_subscription
        self._subscriptions = [
            subscribe(DiagnosticArray, "diagnostics", self._hear_diagnostics, _MANY),
            *(
                subscribe(kind, topic, partial(self._hear, topic), profile)
                for topic, (kind, profile, _) in self._topics.items()
            ),
        ]

    def close(self) -> None:
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())
        self._heard.clear()
        self._sweeps.clear()
        self._estimates.clear()
        self._map_from_odom = None
        self._board.post(robot=None, particles=[], plan=[], tree=[], mission_tree=[], health=[])

    def post(self) -> None:
        now = time.monotonic()
        for topic, (*_, post) in self._topics.items():
            try:
                if (message := self._heard.pop(topic, None)) is not None:
                    post(message)
            except BadInput as error:
                self._health.hear(f"console: {topic}", 1, str(error), now)
        self._board.post(health=self._health.lines(now), blind=now - self._swept_at > BLIND_AFTER)

    def _hear(self, topic: str, message: Any) -> None:
        self._heard[topic] = message
        if topic == "sweep":
            self._sweeps.append(message)
            self._swept_at = time.monotonic()
        elif topic == "amcl_pose":
            self._estimates.append(message)

    def _hear_diagnostics(self, message: DiagnosticArray) -> None:
        for each in message.status:
            self._health.hear(each.name, ord(each.level), each.message, time.monotonic())

    def _post_map(self, message: OccupancyGrid) -> None:
        self._board.hang(Picture(convert.grid_of(message)))

    def _correct(self) -> None:
        """An estimate has the stamp of its sweep, which together give `map_from_odom`.

        Either queue may lag the other for good, so the newest pair is looked for in both.
        """
        stamps = np.array([convert.seconds(sweep.header.stamp) for sweep in self._sweeps])
        for estimate in reversed(self._estimates):
            stamp = convert.seconds(estimate.header.stamp)
            if len(same := np.flatnonzero(abs(stamps - stamp) < 1e-3)):
                odom_from_base = convert.sweep_of(self._sweeps[same[-1]]).odom_from_base
                self._map_from_odom = convert.pose_of(estimate.pose.pose) @ odom_from_base.inverse()
                return

    def _post_sweep(self, message: Sweep) -> None:
        """With no map, as on board alone, the robot is shown where its odometry has it."""
        if self._board.picture and not self._map_from_odom:
            return
        sweep = convert.sweep_of(message)
        pose = (self._map_from_odom or Pose()) @ sweep.odom_from_base
        self._board.post(
            robot={
                "pose": [round(value, 3) for value in pose],
                "lidar": sweep.sensor.tolist(),
                "scan": _few(sweep.hits),
            }
        )

    def _post_particles(self, message: PoseArray) -> None:
        poses = np.array([tuple(convert.pose_of(each)) for each in message.poses])
        self._board.post(particles=_few(poses))

    def _post_plan(self, message: Path) -> None:
        points = convert.path_of(message)[:, :2]
        self._board.post(plan=_few(points[:-1]) + _few(points[-1:]))

    def _post_goal_tree(self, tree: Tree) -> None:
        if list(tree.statuses[:1]) != [Tree.RUNNING]:
            self._board.post(plan=[])  # or it would pass for the next goal's
        self._post_tree("tree", tree)

    def _post_tree(self, part: str, tree: Tree) -> None:
        nodes = zip(tree.names, tree.kinds, tree.depths, tree.statuses, strict=False)
        rows = [
            {"name": name, "kind": kind, "depth": depth, "status": STATUSES.get(status, "idle")}
            for name, kind, depth, status in nodes
        ]
        self._board.post(**{part: rows[:MOST_TREE_NODES]})

    def _post_battery(self, message: BatteryState) -> None:
        charging = message.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_CHARGING
        battery = {"share": round(message.percentage, 2), "charging": charging}
        self._board.post(battery=battery if math.isfinite(message.percentage) else None)


def _few(rows: Array) -> list[Any]:
    step = max(1, math.ceil(len(rows) / MOST_POINTS))
    return list(rows[::step].round(3).tolist())
