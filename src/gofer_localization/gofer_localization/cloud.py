"""A particle filter (Thrun et al., Probabilistic Robotics, table 8.4)."""

import numpy as np

from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_localization.motion import sample_motion
from gofer_localization.particles import enough_for, resample, strongest_cluster
from gofer_localization.settings import LocalizerSettings
from gofer_localization.site import Site

_RESAMPLE_BELOW = 0.5  # effective share of the particles
_TOO_FEW = 0.7  # of those that their spread asks for


class Cloud:
    def __init__(self, mean: Pose, covariance: Array, count: int, rng: np.random.Generator) -> None:
        self.particles: Array = rng.multivariate_normal(mean.as_array(), covariance, count)
        self.particles[:, 2] = wrap(self.particles[:, 2])
        self.mean, self.covariance = mean, covariance  # of the strongest cluster
        self._weights: Array = np.full(count, 1 / count)
        self._rng = rng

    def update(self, site: Site, sweep: Sweep, step: Pose, settings: LocalizerSettings) -> None:
        """Fold in a sweep that was taken after moving by `step`."""
        wanted = self._move(step, settings)
        self._weigh(site, sweep, self.mean @ step, settings)
        self.mean, self.covariance = strongest_cluster(self.particles, self._weights)
        count = len(self._weights)
        if (
            count > settings.particles
            or np.square(self._weights).sum() * count > 1 / _RESAMPLE_BELOW
        ):
            self._resample(wanted)

    def _move(self, step: Pose, settings: LocalizerSettings) -> int:
        """Gives the number of particles that their new spread asks for."""
        noise = settings.translation_noise, settings.rotation_noise
        moved = sample_motion(self.particles, step, *noise, self._rng)
        wanted = settings.particles
        if settings.fewest_particles < wanted:
            wanted = min(max(enough_for(moved), settings.fewest_particles), wanted)
        if len(moved) < _TOO_FEW * wanted:
            self._resample(wanted)
            moved = sample_motion(self.particles, step, *noise, self._rng)
        self.particles = moved
        return wanted

    def _weigh(self, site: Site, sweep: Sweep, expected: Pose, settings: LocalizerSettings) -> None:
        scores = site.log_likelihoods(self.particles, sweep, expected, settings)
        weights = self._weights * np.exp(scores - scores.max())
        clear = site.has_room_for(self.particles)
        if clear[weights.argmax()]:  # else the robot stands where the map has furniture
            weights *= clear
        self._weights = weights / weights.sum()

    def _resample(self, count: int) -> None:
        self.particles = self.particles.take(resample(self._weights, count, self._rng), axis=0)
        self._weights = np.full(count, 1 / count)
