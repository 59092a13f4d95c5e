"""Monte Carlo localization on a known map, sharpened by scan matching."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_core.settings import Settings
from gofer_localization.motion import sample_motion
from gofer_localization.particles import resample, strongest_cluster
from gofer_matching.coasting import Coasting
from gofer_matching.likelihood_field import LikelihoodField
from gofer_matching.matcher import match
from gofer_matching.surfaces import Surfaces

_START_COVARIANCE = np.diag([0.1, 0.1, 0.05]) ** 2  # of a start that states none
_LEAST_COVARIANCE = np.diag([0.02, 0.02, 0.01]) ** 2  # a few particles understate the doubt
_MOVED = 0.03  # metres or radians; until then a scan is the same evidence over again
_INDEPENDENT_BEAMS = 20  # what a whole scan is worth: neighbouring beams share their errors
_RESAMPLE_BELOW = 0.5  # effective share of the particles
_EXPLAINED = 0.1  # metres from a wall, beside half a cell
_DEPTH_GAIN = 0.05  # a sweep


class LocalizerSettings(Settings):
    particles: int = Field(
        default=500, ge=10, le=1_000_000, description="Poses that are kept in play"
    )
    beams: int = Field(
        default=60, ge=3, description="Returns of each scan that weigh the particles"
    )
    translation_noise: float = Field(
        default=0.15, gt=0, le=10, description="Odometry's usual error, in metres a metre driven"
    )
    rotation_noise: float = Field(
        default=0.15, gt=0, le=10, description="Odometry's usual error, in radians a radian turned"
    )
    hit_spread: float = Field(
        default=0.07,
        ge=0.005,
        le=0.5,
        description="How far from its wall a return may fall, in metres",
    )


@dataclass(frozen=True, eq=False)
class Estimate:
    map_from_base: Pose
    covariance: Array  # 3 x 3, of x, y and yaw in the map
    fit: float  # the share of returns that the map explains; 0 if there are none


class Localizer:
    """Call `start_at` once, and again whenever someone knows better; then `update` each sweep."""

    def __init__(
        self, grid: Grid, rng: np.random.Generator, settings: LocalizerSettings | None = None
    ) -> None:
        self._settings = settings or LocalizerSettings()
        self._rng = rng
        self._field = LikelihoodField(grid, max(self._settings.hit_spread, grid.resolution))
        self._surfaces = Surfaces.of(grid)
        self._particles: Array = np.empty((0, 3))
        self._weights: Array = np.empty(0)
        self._cluster = Pose(), _START_COVARIANCE
        self._odom_from_particles: Pose | None = None  # the base when they last moved
        # A drawn map has its walls at the faces of its cells, a surveyed one somewhere inside
        # them. The scans tell which.
        self._wall_depth = 0.0
        self._coasting, self._latest = Coasting(), Pose()

    @property
    def particles(self) -> Array:
        """Rows of x, y and yaw in the map; none before the start."""
        return self._particles.copy()

    def start_at(self, map_from_base: Pose, covariance: Array | None = None) -> None:
        """Forget all else: at the next sweep, the robot is about here."""
        covariance = _START_COVARIANCE if covariance is None else np.asarray(covariance, float)
        if not map_from_base.is_finite():
            raise BadInput(f"the start must be finite, not {tuple(map_from_base)}")
        if not _is_covariance(covariance):
            raise BadInput("the start's covariance must be 3 x 3, finite and positive semidefinite")
        count = self._settings.particles
        covariance = (covariance + covariance.T) / 2 + _LEAST_COVARIANCE
        self._particles = self._rng.multivariate_normal(map_from_base.as_array(), covariance, count)
        self._particles[:, 2] = wrap(self._particles[:, 2])
        self._weights = np.full(count, 1 / count)
        self._odom_from_particles, self._latest = None, map_from_base

    def update(self, sweep: Sweep) -> Estimate:
        """Fold one sweep into the belief (Thrun et al., Probabilistic Robotics, table 8.2)."""
        if not len(self._particles):
            raise RuntimeError("the localizer has no start; call start_at before update")
        if not sweep.odom_from_base.is_finite():
            raise BadInput(f"the odometry at {sweep.time:.3f} s is not finite; check its source")
        if coasted := self._coasting.correction(self._surfaces, sweep, self._latest):
            self.start_at(coasted)
        last = self._odom_from_particles
        step = last.inverse() @ sweep.odom_from_base if last else Pose()
        if last is None or max(math.hypot(step.x, step.y), abs(step.yaw)) >= _MOVED:
            self._move(step)
            self._weigh(sweep.hits)
            self._cluster = strongest_cluster(self._particles, self._weights)
            self._resample_if_uneven()
            self._odom_from_particles, step = sweep.odom_from_base, Pose()
        return self._refine(sweep, step)

    def _move(self, step: Pose) -> None:
        noise = self._settings.translation_noise, self._settings.rotation_noise
        self._particles = sample_motion(self._particles, step, *noise, self._rng)

    def _weigh(self, hits: Array) -> None:
        count = min(len(hits), self._settings.beams)
        beams = hits[np.linspace(0, len(hits) - 1, count).astype(int)]
        scores = self._field.log_likelihoods(self._particles, beams)
        scores *= _INDEPENDENT_BEAMS / max(count, _INDEPENDENT_BEAMS)
        self._weights *= np.exp(scores - scores.max())
        self._weights /= self._weights.sum()

    def _resample_if_uneven(self) -> None:
        count = len(self._weights)
        if 1 / (self._weights @ self._weights) < _RESAMPLE_BELOW * count:
            self._particles = self._particles[resample(self._weights, count, self._rng)]
            self._weights = np.full(count, 1 / count)

    def _refine(self, sweep: Sweep, step: Pose) -> Estimate:
        """Match the sweep near the strongest cluster, from which the base has moved by `step`."""
        mean, covariance = self._cluster
        covariance = covariance + _LEAST_COVARIANCE
        found = match(self._surfaces, sweep, mean @ step, covariance, depth=self._wall_depth)
        cell = self._surfaces.resolution
        depth = self._wall_depth + _DEPTH_GAIN * (found.depth - self._wall_depth)
        self._wall_depth = min(max(depth, -cell / 2), 1.5 * cell)
        fit = self._field.share_within(_EXPLAINED + cell / 2, found.map_from_base, sweep.hits)
        self._latest = found.map_from_base
        return Estimate(found.map_from_base, found.covariance, fit)


def _is_covariance(matrix: Array) -> bool:
    if matrix.shape != (3, 3) or not np.isfinite(matrix).all():
        return False
    return bool(np.linalg.eigvalsh(matrix + matrix.T).min() > -1e-9)
