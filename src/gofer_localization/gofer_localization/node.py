"""The localizer by particles: `map` and `sweep` in; the pose, its state and `particles` out."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseArray

from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_localization.base_node import BaseLocalizerNode
from gofer_localization.localizer import Localizer, LocalizerSettings
from gofer_msgs.msg import Sweep
from gofer_ros import convert, frames, parameters, qos
from gofer_ros.process import run

PARTICLES_SHOWN = 200


class LocalizerNode(BaseLocalizerNode[Localizer]):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._settings = parameters.declare(self, LocalizerSettings(), self._change_settings)
        self._publish_particles = self.publisher(PoseArray, "particles")
        self._follow_maps(self._make)
        self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        self.every(0.5, self._show_particles)

    def _change_settings(self, settings: LocalizerSettings) -> None:
        self._settings = settings
        if self._localizer:
            self._localizer.settings = settings

    def _make(self, grid: Grid, rng: np.random.Generator) -> Localizer:
        return Localizer(grid, rng, self._settings, self.in_background)

    def _hear_sweep(self, message: Sweep) -> None:
        if self._localizer:
            self._locate(convert.sweep_of(message), self._localizer.update)
        else:
            self._miss_map()

    def _show_particles(self) -> None:
        if self._localizer and self.is_watched("particles"):
            particles = self._localizer.particles
            shown = particles[:: max(1, len(particles) // PARTICLES_SHOWN)]
            poses = [convert.pose_message(Pose.of(particle)) for particle in shown]
            header = convert.header(self.now, frames.MAP)
            self._publish_particles(PoseArray(header=header, poses=poses))


def main() -> None:
    run(LocalizerNode)
