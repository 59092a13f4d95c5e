"""The particle filter's update against the same in vectorised NumPy, and the global search."""

import itertools
import math
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from gofer_bringup.benchmarks.contest import Table, find_data, race, speeds, timed
from gofer_core.carmen import read_carmen
from gofer_core.grid import Grid, distance_to
from gofer_core.map_file import load_map
from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_localization.candidates import anywhere
from gofer_localization.cloud import Cloud
from gofer_localization.settings import LocalizerSettings
from gofer_localization.site import Site, evenly

COUNTS, BEAMS, UPDATES, SEARCHES = (2_000, 20_000, 200_000), 60, 20, 30

_DOUBT = np.diag([0.05, 0.05, 0.02]) ** 2


def run(data: Path) -> Table:
    folder = find_data(data, "carmen/intel")[0]
    grid = load_map(folder / "map.yaml")
    reference = np.loadtxt(folder / "reference.txt")
    log = list(read_carmen(folder / "raw.clf.gz"))
    first, *start = reference[len(reference) // 2, [0, 2, 3, 4]]
    site, sweeps = Site(grid), log[int(first) : int(first) + UPDATES + 1]
    rows: list[dict[str, str | float]] = []
    for count in COUNTS:
        ours, theirs = race(
            partial(_compiled, site, sweeps, Pose.of(start), count),
            partial(_Vectorised(grid).follow, sweeps, Pose.of(start), count),
            rounds=max(1, 30_000 // count),
        )
        rows.append(
            {
                "particles": f"{count:,}",
                **speeds(ours.seconds / UPDATES, theirs.seconds / UPDATES),
                "ns_a_particle": 1e9 * ours.seconds / UPDATES / count,
                "metres_apart": ours.result.distance_to(theirs.result),
            }
        )
    times = [timed(partial(anywhere, site, each)).seconds for each in log[:: len(log) // SEARCHES]]
    method = (
        f"Both follow {UPDATES} scans of the intel log with {BEAMS} beams. An update moves the "
        "particles, weighs them, finds the strongest cluster and resamples; scan matching, whose "
        "time does not depend on them, is in neither. NumPy draws its noise from its generator, "
        f"and Gofer from a table of quantiles. Of {len(times)} searches of the whole map, the "
        f"median took {np.median(times):.2f} s of CPU and the longest {max(times):.2f} s."
    )
    return Table(f"vectorised NumPy {np.__version__}", method, rows)


def _steps(sweeps: list[Sweep]) -> list[tuple[Pose, Sweep]]:
    pairs = itertools.pairwise(sweeps)
    return [(last.odom_from_base.inverse() @ sweep.odom_from_base, sweep) for last, sweep in pairs]


def _compiled(site: Site, sweeps: list[Sweep], start: Pose, count: int) -> Pose:
    settings = LocalizerSettings(particles=count, fewest_particles=count, beams=BEAMS)
    cloud = Cloud(start, _DOUBT, count, np.random.default_rng(0))
    for step, sweep in _steps(sweeps):
        cloud.update(site, sweep, step, settings)
    return cloud.mean


class _Vectorised:
    """The same models with no loop over particles or beams, and the likelihoods in a table."""

    def __init__(self, grid: Grid) -> None:
        free = grid.free()
        walls = cv2.dilate(free.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool) & ~free
        metres = distance_to(walls) * grid.resolution
        self._table = np.log(np.exp(-0.5 * (metres / 0.07) ** 2) + 0.05)
        self._grid, self._rng = grid, np.random.default_rng(0)

    def follow(self, sweeps: list[Sweep], start: Pose, count: int) -> Pose:
        mean = (self._grid.origin.inverse() @ start).as_array()
        particles = self._rng.multivariate_normal(mean, _DOUBT, count)
        weights = np.full(count, 1 / count)
        for step, sweep in _steps(sweeps):
            particles = self._moved(particles, step)
            weights = weights * self._likelihoods(particles, evenly(sweep.hits, BEAMS))
            weights /= weights.sum()
            mean = self._cluster(particles, weights)
            if np.square(weights).sum() * count > 2:
                pointers = (self._rng.random() + np.arange(count)) / count
                particles = particles[np.searchsorted(np.cumsum(weights)[:-1], pointers)]
                weights = np.full(count, 1 / count)
        return self._grid.origin @ Pose.of(mean)

    def _moved(self, particles: Array, step: Pose) -> Array:
        far, turn = math.hypot(step.x, step.y), abs(step.yaw)
        spread = 0.15 * np.array([far + 0.3 * turn, (far + 0.3 * turn) / 2, far + turn])
        luck = self._rng.random(len(particles))
        noise = self._rng.standard_normal((3, len(luck))) * np.where(luck < 0.2, 4, 1)
        noise *= spread[:, None]
        ahead, left = noise[:2] + np.where(luck > 0.97, -1, 1) * step.position[:, None]
        x, y, yaw = particles.T
        cos, sin, yaw = np.cos(yaw), np.sin(yaw), wrap(yaw + step.yaw + noise[2])
        return np.column_stack([x + cos * ahead - sin * left, y + sin * ahead + cos * left, yaw])

    def _likelihoods(self, particles: Array, beams: Array) -> Array:
        grid = self._grid
        x, y = particles.T[:2, :, None] / grid.resolution
        cos, sin = np.cos(particles[:, 2:]), np.sin(particles[:, 2:])
        ahead, left = beams.T / grid.resolution
        columns = (x + cos * ahead - sin * left).astype(int).clip(0, grid.width - 1)
        rows = (y + sin * ahead + cos * left).astype(int).clip(0, grid.height - 1)
        scores = self._table.take(rows * grid.width + columns).sum(axis=1) * (20 / BEAMS)
        return np.asarray(np.exp(scores - scores.max()))

    def _cluster(self, particles: Array, weights: Array) -> Array:
        bins = np.floor(particles / 0.5).astype(int) @ (1 << 36, 1 << 8, 1)
        members = np.unique(bins, return_inverse=True)[1]
        mean = particles[(weights * (members == np.bincount(members, weights).argmax())).argmax()]
        for _ in range(3):
            offsets = particles - mean
            offsets[:, 2] = wrap(offsets[:, 2])
            near = weights * (np.square(offsets).sum(axis=1) <= 0.25)
            shift = near @ offsets / near.sum()
            mean = mean + shift
            if math.hypot(*shift) < 0.025:
                break
        return np.asarray(mean)
