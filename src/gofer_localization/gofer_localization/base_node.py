"""What every localizer node does: hints in; `map -> odom`, `amcl_pose` and its state out."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import String
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_core.sightings import Sightings
from gofer_localization import memory
from gofer_localization.localizer import Estimate, State
from gofer_ros import convert, doubt, frames, lifecycle, qos
from gofer_ros.handover import Handover
from gofer_ros.node import OK, WARN, Node
from gofer_ros.tf import map_from_odom

JUMP = 1.0  # metres between two sweeps
REMEMBER_INTERVAL = 2.0  # seconds
REMEMBER_AFTER = 0.05  # metres or radians; a standing robot does not wear out its SD card


class Steerable(Protocol):
    def start_at(self, map_from_base: Pose, covariance: Array | None = None) -> None: ...
    def forget(self) -> None: ...
    def insist(self) -> None: ...


View = TypeVar("View", Sweep, Sightings)
Method = TypeVar("Method", bound=Steerable)
Maker = Callable[[Grid, np.random.Generator], Method]


class BaseLocalizerNode(Node, Generic[Method]):
    def __init__(self, **options: Any) -> None:
        super().__init__("localizer", **options)
        self._seeds = np.random.SeedSequence(self.parameter("seed", 0, "of the particles' noise"))
        start: list[float] = self.parameter("start", [], "x, y and yaw on the map, if known")
        folder = self.parameter("memory", "", "the folder that keeps the last pose; empty: none")
        self._memory = Path(folder, *self.get_namespace().split("/")) if folder else None
        self._hint: tuple[Pose, Array | None] | None = (Pose.of(start), None) if start else None
        self._handover = Handover(self)
        self._inherited = self._handover.note  # until the first sweep
        if self._inherited:
            self._hint = None  # the robot has left its start
        self._localizer: Method | None = None
        self._map_id = ""
        self._state: State | None = None
        self._tracked: Pose | None = None  # the last pose that was not in doubt
        self._remembered: Pose | None = None
        self._publish_state = self.publisher(String, doubt.TOPIC, qos.LATCHED)
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED)
        self.subscribe(PoseWithCovarianceStamped, "initialpose", qos.RELIABLE, self._hear_hint)
        self.serve(Empty, "reinitialize_global_localization", self._forget)
        self.serve(Empty, "request_nomotion_update", self._insist)
        lifecycle.serve_localization(self, lambda: "" if self._localizer else "no map yet")
        self.every(REMEMBER_INTERVAL, lambda: self._remember(self.in_background))

    def start(self) -> None:
        self._enter(State.SEARCHING)

    def stop(self) -> None:
        self._remember(lambda work, done: done(work()))

    def _follow_maps(self, make: Maker[Method]) -> None:
        """Have a localizer made for each map that comes, off the executor's thread."""
        self.subscribe(OccupancyGrid, "map", qos.LATCHED, partial(self._hear_map, make))

    def _hear_map(self, make: Maker[Method], message: OccupancyGrid) -> None:
        grid = convert.grid_of(message)
        if (map_id := memory.fingerprint(grid)) != self._map_id:
            self._map_id, self._localizer = map_id, None
            self._enter(State.SEARCHING)
            rng = np.random.default_rng(self._seeds.spawn(1)[0])
            prepare = partial(self._prepare, make, grid, rng)
            self.in_background(prepare, partial(self._adopt, map_id))

    def _prepare(
        self, make: Maker[Method], grid: Grid, rng: np.random.Generator
    ) -> Method | BadInput:
        try:
            return make(grid, rng)
        except BadInput as error:
            return error

    def _adopt(self, map_id: str, localizer: Method | BadInput) -> None:
        if isinstance(localizer, BadInput):
            self.report(WARN, f"the map cannot be used: {localizer}")
        elif map_id == self._map_id:
            self._localizer = localizer
            last = self._tracked or (self._memory and memory.recall(self._memory, map_id))
            self._tracked = self._remembered = None
            if last and not (self._hint or self._inherited):
                self._recall(last)

    def _recall(self, last: Pose) -> None:
        self._hint = last, None

    def _hear_hint(self, message: PoseWithCovarianceStamped) -> None:
        if message.header.frame_id.lstrip("/") not in ("", frames.MAP):
            raise BadInput(f"give the pose in {frames.MAP!r}, not {message.header.frame_id!r}")
        if 0 < convert.seconds(message.header.stamp) < self._handover.note.get("time", 0.0):
            raise BadInput("dropped a pose from before the localizer's restart; stamp it anew")
        pose = message.pose
        self._hint = convert.pose_of(pose.pose), convert.covariance_of(pose.covariance)

    def _forget(self, _: Empty.Request) -> None:
        self._hint = self._tracked = None
        self._inherited = {}
        if self._localizer:
            self._localizer.forget()
        self._enter(State.SEARCHING)

    def _insist(self, _: Empty.Request) -> None:
        if self._localizer:
            self._localizer.insist()

    def _miss_map(self) -> None:
        if not (self._map_id or self.is_starting):
            self.report(WARN, "waiting for a map")

    def _locate(self, view: View, update: Callable[[View], Estimate]) -> None:
        """Pass on any hint, take a step with `update`, and tell its result."""
        self._inherit(view.odom_from_base)
        if self._hint and self._localizer:
            hint, self._hint = self._hint, None
            self._localizer.start_at(*hint)
        estimate = update(view)
        # The state goes first, so that no one acts on a pose that is in doubt. Even a robot that
        # was found again at once was lost: what was planned from the old pose is void.
        before = self._tracked if self._state is State.TRACKING else None
        jumped = before and before.distance_to(estimate.map_from_base) > JUMP
        self._enter(State.LOST if jumped and estimate.state is State.TRACKING else estimate.state)
        if estimate.state is State.TRACKING:
            self._tracked = estimate.map_from_base
        self._hand_over(view.time, estimate.map_from_base @ view.odom_from_base.inverse())
        self._publish_tf(map_from_odom(view, estimate.map_from_base))
        self._publish_pose(
            convert.estimate_message(estimate.map_from_base, estimate.covariance, view.time)
        )

    def _hand_over(self, time: float, correction: Pose) -> None:
        sure = correction.as_array().tolist() if self._state is State.TRACKING else None
        self._handover.leave(time=time, map=self._map_id, map_from_odom=sure)

    def _inherit(self, odom_from_base: Pose) -> None:
        """After a restart, odometry tells how far the robot has rolled since it was tracked."""
        note, self._inherited = self._inherited, {}
        if note.get("map") == self._map_id and note["map_from_odom"] and not self._hint:
            self._hint = Pose.of(note["map_from_odom"]) @ odom_from_base, None

    def _enter(self, state: State) -> None:
        if state is not self._state:
            self._state = state
            self._publish_state(String(data=state.value))
            self.report(WARN if state is State.LOST else OK, state.value)

    def _remember(
        self, carry_out: Callable[[Callable[[], str], Callable[[str], None]], None]
    ) -> None:
        folder, map_id, pose = self._memory, self._map_id, self._tracked
        if not (folder and pose and self._state is State.TRACKING):
            return
        if self._remembered and max(map(abs, self._remembered.inverse() @ pose)) < REMEMBER_AFTER:
            return
        self._remembered = pose

        def write() -> str:
            try:
                memory.remember(folder, map_id, pose)
            except BadInput as error:
                return str(error)
            return ""

        carry_out(write, lambda trouble: self.complain("memory", trouble) if trouble else None)
