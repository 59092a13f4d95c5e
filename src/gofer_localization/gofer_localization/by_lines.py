"""Follows the robot by the straight walls in its scans, with an extended Kalman filter.

One Gaussian cannot hold a whole map. So the particle filter finds the robot, at the start and
whenever the lines have lost it, and then hands it over.
"""

import math
from dataclasses import replace

import numpy as np

from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_localization.hypothesis import LEAST_COVARIANCE
from gofer_localization.localizer import Estimate, InBackground, Localizer, State, check_odometry
from gofer_localization.settings import LandmarkSettings
from gofer_localization.wall_lines import SHORTEST, WallLines
from gofer_matching.lines import Line, extract_lines, fit_line
from gofer_matching.pose_filter import GATE, OWN, Evidence, PoseFilter
from gofer_matching.steps import size_of

_MOST_LINES = 12  # of a sweep, the longest
_MOVED = 0.03  # metres or radians; until then a sweep is the same evidence over again
_REACH = 0.15  # metres from a line within which its wall is looked for, beside the doubt
_CLEARER = 3.0  # χ² by which the best wall must beat any other that is in another place
_STRAINED, _STRAIN_GAIN = 0.35, 0.4  # a running mean of `Site.misfit`, and its gain a sweep
_SUSPECT, _JOLT = 0.2, 0.03  # a misfit, and a change of it, that mean something
_SLIP = np.diag([0.1, 0.1, 0.08]) ** 2
_JITTER = np.diag([0.01, 0.01, 0.015]) ** 2  # a sweep and its odometry are never of one instant


class LineLocalizer:
    """Call `update` with each sweep. It begins by searching the whole map."""

    def __init__(
        self,
        grid: Grid,
        rng: np.random.Generator,
        settings: LandmarkSettings | None = None,
        in_background: InBackground | None = None,
    ) -> None:
        self.settings = settings or LandmarkSettings()
        self._finder = Localizer(grid, rng, None, in_background)
        self._walls, self._cell = WallLines(grid, self._finder.site.surfaces), grid.resolution
        self._filter: PoseFilter | None = None
        self._odom_from_filter, self._strain = Pose(), 0.0
        self._insisted = self._was_found = False
        self.followed = 0  # sweeps that the lines placed, while the particles rested

    def start_at(self, map_from_base: Pose, covariance: Array | None = None) -> None:
        """A hint: at the next sweep, the robot is about here. It is believed if the sweep fits."""
        self._finder.start_at(map_from_base, covariance)
        self._filter = None

    def forget(self) -> None:
        """Drop every belief, and search the whole map at the next sweep."""
        self._finder.forget()
        self._filter, self._was_found = None, False

    def insist(self) -> None:
        """Make the next sweep count, although the robot has not moved."""
        self._insisted = True
        self._finder.insist()

    def update(self, sweep: Sweep) -> Estimate:
        """Fold one sweep into the belief."""
        check_odometry(sweep.time, sweep.odom_from_base)
        if self._filter:
            step = self._odom_from_filter.inverse() @ sweep.odom_from_base
            if size_of(step) >= _MOVED or self._insisted:
                self._filter, step = self._follow(self._filter, sweep, step), Pose()
                self._odom_from_filter, self._insisted = sweep.odom_from_base, False
            pose, covariance = self._filter.pose @ step, self._filter.covariance[:3, :3].copy()
            self._strain += _STRAIN_GAIN * (self._misfit(sweep, pose) - self._strain)
            if self._strain < _STRAINED and self._filter.doubt < self.settings.most_doubt:
                self.followed += 1
                fit = self._finder.site.fit(sweep, pose)
                return Estimate(pose, covariance, fit, State.TRACKING)
            self._finder.forget()
            self.start_at(pose, covariance + _SLIP)
        return self._find(sweep)

    def _follow(self, before: PoseFilter, sweep: Sweep, step: Pose) -> PoseFilter:
        """If the sweep then fits worse than the last ones, odometry may be to blame."""
        lines = sorted(extract_lines(sweep, SHORTEST), key=lambda line: -line.length)
        lines = [self._roughened(line) for line in lines[:_MOST_LINES]]
        usual = self._corrected(before, step, _JITTER, lines)
        misfit = self._misfit(sweep, usual.pose)
        if misfit < min(self._strain + _JOLT, _SUSPECT):
            return usual
        backwards = Pose(-step.x, -step.y, step.yaw)  # some bases report reversing as forward
        stories = (self._corrected(before, each, _SLIP, lines) for each in (step, backwards))
        judged = [(self._misfit(sweep, each.pose) + _JOLT, each) for each in stories]
        return min([(misfit, usual), *judged], key=lambda each: each[0])[1]

    def _corrected(
        self, before: PoseFilter, step: Pose, slack: Array, lines: list[Line]
    ) -> PoseFilter:
        belief = before.copy()
        belief.drift = self.settings.drift
        belief.move(step)
        belief.loosen(slack)
        for seen in lines:
            if evidence := self._associate(belief, seen):
                belief.correct(evidence)
        return belief

    def _roughened(self, seen: Line) -> Line:
        """However many returns it has, the map may be off at each of its ends."""
        rough = fit_line(seen.ends, self.settings.map_error).covariance
        return replace(seen, covariance=seen.covariance + rough)

    def _associate(self, belief: PoseFilter, seen: Line) -> Evidence | None:
        """By the wall within the gate that fits best, unless another fits nearly as well."""
        lever = math.hypot(*seen.ends.mean(axis=0))
        reach = _REACH + 3 * (belief.doubt + lever * math.sqrt(belief.covariance[2, 2]))
        judged = []
        for wall in self._walls.near(seen, belief.pose, reach):
            evidence = belief.of_line(wall, seen)
            evidence.innovation[1] -= belief.mean[OWN]
            evidence.jacobian[1, OWN] = 1.0
            judged.append((belief.surprise(evidence), evidence))
        judged.sort(key=lambda each: each[0])
        if not judged or judged[0][0] > GATE:
            return None
        (least, best), *others = judged
        for surprise, other in others:
            apart = other.innovation - best.innovation
            if surprise < least + _CLEARER and apart @ np.linalg.solve(best.noise, apart) > GATE:
                return None
        return best

    def _misfit(self, sweep: Sweep, pose: Pose) -> float:
        """All the returns judge a pose, not only those on lines. With none, nothing changes."""
        misfit = self._finder.site.misfit(sweep, pose)
        return self._strain if misfit is None else misfit

    def _find(self, sweep: Sweep) -> Estimate:
        estimate = self._finder.update(sweep)
        if estimate.state is State.TRACKING:
            covariance = estimate.covariance + LEAST_COVARIANCE
            self._filter = PoseFilter(estimate.map_from_base, covariance, self.settings.drift)
            # How deep the walls lie in their cells: a drawn map and a surveyed one differ.
            self._filter.append(np.zeros(1), np.zeros((1, 3)), np.eye(1) * self._cell**2)
            self._odom_from_filter, self._strain, self._was_found = sweep.odom_from_base, 0.0, True
        elif estimate.state is State.SEARCHING and self._was_found:
            return replace(estimate, state=State.LOST)
        return estimate
