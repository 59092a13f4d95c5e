"""The localizer: `map` and `sweep` in; `map -> odom` and `amcl_pose` out."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseArray, PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_localization.localizer import Estimate, Localizer, LocalizerSettings
from gofer_msgs.msg import Sweep
from gofer_ros import convert, frames, parameters, qos
from gofer_ros.node import OK, WARN, Node
from gofer_ros.process import run
from gofer_ros.tf import map_from_odom

PARTICLES_SHOWN = 200


class LocalizerNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("localizer", **options)
        self._settings = parameters.declare(self, LocalizerSettings())
        self._rng = np.random.default_rng(self.parameter("seed", 0, "of the particles' noise"))
        start: list[float] = self.parameter("start", [], "x, y and yaw on the map, if known")
        self._hint: tuple[Pose, Array | None] | None = (Pose.of(start), None) if start else None
        self._localizer: Localizer | None = None
        self._estimate: Estimate | None = None
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED)
        self._publish_particles = self.publisher(PoseArray, "particles")
        self.subscribe(OccupancyGrid, "map", qos.LATCHED, self._hear_map)
        self.subscribe(PoseWithCovarianceStamped, "initialpose", qos.RELIABLE, self._hear_hint)
        self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        self.every(0.5, self._show_particles)

    def _hear_map(self, message: OccupancyGrid) -> None:
        self._localizer = Localizer(convert.grid_of(message), self._rng, self._settings)
        if self._estimate and not self._hint:
            self._hint = self._estimate.map_from_base, self._estimate.covariance

    def _hear_hint(self, message: PoseWithCovarianceStamped) -> None:
        if message.header.frame_id.lstrip("/") not in ("", frames.MAP):
            raise BadInput(f"give the pose in {frames.MAP!r}, not {message.header.frame_id!r}")
        pose = message.pose
        self._hint = convert.pose_of(pose.pose), convert.covariance_of(pose.covariance)

    def _hear_sweep(self, message: Sweep) -> None:
        if self._localizer is None:
            self.report(WARN, "waiting for a map")
            return
        if self._hint:
            hint, self._hint = self._hint, None
            self._localizer.start_at(*hint)
        elif self._estimate is None:
            self.report(WARN, "waiting for the robot's pose on `initialpose`")
            return
        sweep = convert.sweep_of(message)
        self._estimate = estimate = self._localizer.update(sweep)
        self._publish_tf(map_from_odom(sweep, estimate.map_from_base))
        pose = PoseWithCovarianceStamped(header=convert.header(sweep.time, frames.MAP))
        pose.pose.pose = convert.pose_message(estimate.map_from_base)
        pose.pose.covariance = convert.covariance_message(estimate.covariance)
        self._publish_pose(pose)
        self.report(OK, "tracking")

    def _show_particles(self) -> None:
        if self._localizer and self.is_watched("particles"):
            particles = self._localizer.particles
            shown = particles[:: max(1, len(particles) // PARTICLES_SHOWN)]
            poses = [convert.pose_message(Pose.of(particle)) for particle in shown]
            self._publish_particles(
                PoseArray(header=convert.header(self.now, frames.MAP), poses=poses)
            )


def main() -> None:
    run(LocalizerNode)
