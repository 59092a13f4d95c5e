"""Finds the robot on a known map, follows it, and knows when it has lost it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_localization import candidates
from gofer_localization.candidates import MOST_CANDIDATES, Candidates
from gofer_localization.cloud import Cloud
from gofer_localization.hypothesis import LEAST_COVARIANCE, Hypothesis
from gofer_localization.settings import LocalizerSettings
from gofer_localization.site import Site
from gofer_matching.coasting import Coasting
from gofer_matching.steps import size_of

__all__ = ["Estimate", "Localizer", "LocalizerSettings", "State"]

InBackground = Callable[[Callable[[], Any], Callable[[Any], None]], None]

_START_COVARIANCE = np.diag([0.1, 0.1, 0.05]) ** 2  # of a start that states none
_FOUND_COVARIANCE = np.diag([0.04, 0.04, 0.02]) ** 2

# Misfits, as `Site.misfit` measures them.
_SUSPECT = 0.17  # above this, the map is searched for a better place
_GOOD = 0.25  # below this, a pose may be believed
_LOST = 0.45
_JOLT = 0.06  # a rise from one sweep to the next that odometry may be to blame for
_CHANCE = 0.02  # a difference between two hypotheses that says nothing

# Handicaps: misfit beyond the best hypothesis's, summed over views.
_RULED_OUT = 0.12
_HEAD_START = 0.2  # of a pose that was tracked, so that a mere look-alike does not unsettle it

# Motion, in metres or radians.
_NEW_VIEW = 0.5
_NEARBY = 1.0  # a place this near to the tracked pose is its correction, not its rival
_SEARCH_AFTER, _CHECK_AFTER = 0.5, 2.0  # between searches when not tracking, and when suspicious
_TRUST_LASTS = 3.0  # out of tracking
_BLIND_FOR = 1.0  # until it is lost

_RETRY = 5.0  # seconds between the searches of a standing robot for which nothing fits


class State(Enum):
    SEARCHING = "searching"  # no place has fitted yet
    AMBIGUOUS = "ambiguous"  # several places fit
    TRACKING = "tracking"
    LOST = "lost"  # it was tracking, and now no place fits


@dataclass(frozen=True, eq=False)
class Estimate:
    map_from_base: Pose  # the best guess, in any state
    covariance: Array  # 3 x 3, of x, y and yaw in the map
    fit: float  # the share of returns that the map explains; 0 if there are none
    state: State


class Localizer:
    """Call `update` with each sweep. It begins by searching the whole map."""

    def __init__(
        self,
        grid: Grid,
        rng: np.random.Generator,
        settings: LocalizerSettings | None = None,
        in_background: InBackground | None = None,
    ) -> None:
        """`in_background(work, done)` runs `work` elsewhere, then `done` on the caller's thread."""
        self.settings = settings or LocalizerSettings()
        self._site, self._rng = Site(grid), rng
        self._in_background = in_background or (lambda work, done: done(work()))
        self._coasting = Coasting()
        self._odom_from_base: Pose | None = None
        self._guess = self._site.somewhere
        self._hint: tuple[Pose, Array] | None = None
        self._insisted, self._blind_for = False, 0.0
        self._searching, self._era = False, 0  # a search from an earlier era is void
        self.forget()

    @property
    def site(self) -> Site:
        return self._site

    @property
    def particles(self) -> Array:
        """Rows of x, y and yaw in the map, of all hypotheses; none while there is none."""
        return np.vstack([np.empty((0, 3)), *(each.cloud.particles for each in self._hypotheses)])

    def start_at(self, map_from_base: Pose, covariance: Array | None = None) -> None:
        """A hint: at the next sweep, the robot is about here. It is believed if the sweep fits."""
        self._hint = checked_hint(map_from_base, covariance)

    def forget(self) -> None:
        """Drop every belief, and search the whole map at the next sweep."""
        self._hypotheses: list[Hypothesis] = []  # best first
        self._trusted: Hypothesis | None = None  # the one that was tracked
        self._hint = None
        self._found: Candidates | None = None
        self._state, self._was_found = State.SEARCHING, False
        self._complete = False  # no place that fits is missing from the hypotheses
        self._since_search, self._searched_at, self._since_tracking = math.inf, -math.inf, 0.0
        self._era += 1

    def insist(self) -> None:
        """Make the next sweep count, although the robot has not moved."""
        self._insisted = True

    def update(self, sweep: Sweep) -> Estimate:
        """Fold one sweep into the belief."""
        check_odometry(sweep.time, sweep.odom_from_base)
        moved = self._follow(sweep)
        self._try_hint(sweep)
        self._compare(1.0 if self._insisted else min(moved / _NEW_VIEW, 1.0))
        self._search_if_due(sweep)
        self._admit_found(sweep)
        self._decide(moved)
        self._insisted = False
        return self._estimate()

    def _follow(self, sweep: Sweep) -> float:
        """Carry every hypothesis to this sweep. Gives the size of the step."""
        step = (self._odom_from_base or sweep.odom_from_base).inverse() @ sweep.odom_from_base
        strain = self._hypotheses[0].strain if self._hypotheses else math.inf
        for each in self._hypotheses:
            each.follow(self._site, sweep, self.settings, self._insisted)
        self._mend(sweep, strain)
        self._odom_from_base, self._guess = sweep.odom_from_base, self._guess @ step
        self._since_search += size_of(step)
        return size_of(step)

    def _mend(self, sweep: Sweep, strain: float) -> None:
        """A sudden misfit is mostly odometry's doing: a blackout, a slip or a late reading."""
        best = self._hypotheses[0] if self._hypotheses else None
        misfit, tolerable = best and best.misfit, min(strain + _JOLT, _GOOD)
        if not best or not misfit or misfit < min(strain + _JOLT / 2, _GOOD):
            self._coasting.guesses(sweep)  # it has to see every sweep
            return
        pose = self._coasting.correction(self._site.surfaces, sweep, self._guess)
        if pose is None and misfit > tolerable:
            close = candidates.near(self._site, sweep, best.pose, _START_COVARIANCE)
            pose = close if close and (self._site.misfit(sweep, close) or 0) < tolerable else None
        if pose:
            best.restart(self._cloud(pose, _FOUND_COVARIANCE), sweep.odom_from_base)
            best.strain = strain
            best.follow(self._site, sweep, self.settings, insist=True)

    def _try_hint(self, sweep: Sweep) -> None:
        """A hint that fits, and no worse than the belief, replaces it. Any other is a rival."""
        if self._hint is None:
            return
        (pose, covariance), self._hint = self._hint, None
        if better := candidates.near(self._site, sweep, pose, covariance):
            pose, covariance = better, _FOUND_COVARIANCE
        hinted = self._begin(pose, covariance, sweep, sweep)
        if hinted.misfit is None and not self._trusted:  # blind: it waits for a sweep that sees
            self._hypotheses, self._trusted = [hinted], hinted
            return
        best = min((each.strain for each in self._hypotheses), default=math.inf)
        if hinted.strain < min(_GOOD, best + _CHANCE):
            self.forget()
            self._hypotheses, self._trusted = [hinted], hinted
        elif self._state is not State.TRACKING:
            self._hypotheses.append(hinted)
            self._since_search = math.inf

    def _compare(self, views: float) -> None:
        """Handicap each hypothesis by how much worse it fits, and drop those that are ruled out."""
        if any(each.strain < _GOOD for each in self._hypotheses):
            self._hypotheses = [each for each in self._hypotheses if each.strain < _LOST]
        misfits = [  # one bad sweep does not unseat the pose that was tracked
            min(each.misfit or 0.0, each.strain if each is self._trusted else 1.0)
            for each in self._hypotheses
        ]
        for each, misfit in zip(self._hypotheses, misfits, strict=True):
            each.handicap += views * max(misfit - min(misfits) - _CHANCE, 0.0)
        ranked = sorted(self._hypotheses, key=lambda each: each.handicap)
        least, self._hypotheses = ranked[0].handicap if ranked else 0.0, []
        for each in ranked:
            each.handicap -= least
            twin = next((other for other in self._hypotheses if other.agrees_with(each)), None)
            if twin and each is self._trusted:
                self._trusted = twin
            elif not twin and each.handicap < _RULED_OUT:
                self._hypotheses.append(each)
        self._hypotheses.sort(key=lambda each: each is not self._trusted)
        if len(self._hypotheses) > MOST_CANDIDATES:
            self._hypotheses, self._complete = self._hypotheses[:MOST_CANDIDATES], False
        if self._trusted not in self._hypotheses:
            self._trusted = None

    def _search_if_due(self, sweep: Sweep) -> None:
        strain = self._hypotheses[0].strain if self._hypotheses else math.inf
        if self._trusted and strain < _LOST and self._state is not State.LOST:
            due = strain > _SUSPECT and self._since_search >= _CHECK_AFTER
        else:
            waited = self._insisted or abs(sweep.time - self._searched_at) >= _RETRY
            fallen = self._state is State.TRACKING
            moved = self._since_search >= _SEARCH_AFTER
            due = (moved or waited or fallen) if strain >= _GOOD else moved and not self._complete
        if not due or self._searching or self._site.misfit(sweep, self._guess) is None:
            return
        era, site = self._era, self._site

        def done(found: Candidates) -> None:
            self._searching = False
            if era == self._era:
                self._found = found

        self._searching, self._since_search, self._searched_at = True, 0.0, sweep.time
        self._in_background(lambda: candidates.anywhere(site, sweep), done)

    def _admit_found(self, sweep: Sweep) -> None:
        found, self._found = self._found, None
        if found is None:
            return
        for misfit, pose in found.poses:
            if not self._trusted or misfit < _GOOD:
                rival = self._begin(pose, _FOUND_COVARIANCE, found.sweep, sweep)
                if self._trusted and size_of(self._trusted.pose.inverse() @ rival.pose) > _NEARBY:
                    rival.handicap = _HEAD_START
                self._hypotheses.append(rival)
        self._complete = found.complete
        self._compare(1.0)

    def _decide(self, moved: float) -> None:
        best = self._hypotheses[0] if self._hypotheses else None
        self._blind_for = self._blind_for + moved if best and best.misfit is None else 0.0
        tracked = best is self._trusted and self._state is State.TRACKING
        if not best or best.strain >= (_LOST if tracked else _GOOD) or self._blind_for > _BLIND_FOR:
            self._state = State.LOST if self._was_found else State.SEARCHING
        elif len(self._hypotheses) == 1 and (tracked or self._is_proven(best)):
            self._state, self._trusted, self._was_found = State.TRACKING, best, True
            self._site.learn_depth(best.depth)
        else:
            searched = math.isfinite(self._searched_at) and not self._searching
            self._state = State.AMBIGUOUS if searched or self._was_found else State.SEARCHING
        self._since_tracking = 0 if self._state is State.TRACKING else self._since_tracking + moved
        if self._since_tracking > _TRUST_LASTS and self._trusted:
            self._trusted, self._complete = None, False

    def _is_proven(self, only: Hypothesis) -> bool:
        """A hint that fits only passably waits for the search that it has set off."""
        if only is self._trusted:
            return not (self._searching and only.strain > _SUSPECT)
        return self._complete

    def _estimate(self) -> Estimate:
        """Out of tracking, the covariance spans the rivals, or the map if nothing fits."""
        covariance = np.diag([self._site.extent, self._site.extent, math.tau]) ** 2 / 12
        fit = 0.0
        if self._hypotheses:
            best, *rivals = self._hypotheses
            self._guess, fit = best.pose, best.fit
            if self._state is State.TRACKING:
                covariance = best.covariance
            elif self._state is State.AMBIGUOUS and rivals:
                offsets = np.array([each.pose.as_array() for each in rivals]) - best.pose.as_array()
                offsets[:, 2] = wrap(offsets[:, 2])
                covariance = best.covariance + offsets.T @ offsets / len(self._hypotheses)
        return Estimate(self._guess, covariance, fit, self._state)

    def _begin(self, pose: Pose, covariance: Array, then: Sweep, now: Sweep) -> Hypothesis:
        """The hypothesis that the base was at `pose` for one sweep, carried to another."""
        begun = Hypothesis(self._cloud(pose, covariance), then.odom_from_base)
        begun.follow(self._site, now, self.settings, insist=True)
        return begun

    def _cloud(self, pose: Pose, covariance: Array) -> Cloud:
        count = min(self.settings.fewest_particles, self.settings.particles)
        return Cloud(pose, covariance, count, self._rng)


def checked_hint(map_from_base: Pose, covariance: Array | None) -> tuple[Pose, Array]:
    """A start, with a covariance that is fit for use."""
    covariance = _START_COVARIANCE if covariance is None else np.asarray(covariance, float)
    if not map_from_base.is_finite():
        raise BadInput(f"the start must be finite, not {tuple(map_from_base)}")
    if not _is_covariance(covariance):
        raise BadInput("the start's covariance must be 3 x 3, finite and positive semidefinite")
    return map_from_base, (covariance + covariance.T) / 2 + LEAST_COVARIANCE


def check_odometry(time: float, odom_from_base: Pose) -> None:
    if not odom_from_base.is_finite():
        raise BadInput(f"the odometry at {time:.3f} s is not finite; check its source")


def _is_covariance(matrix: Array) -> bool:
    if matrix.shape != (3, 3) or not np.isfinite(matrix).all():
        return False
    return bool(np.linalg.eigvalsh(matrix + matrix.T).min() > -1e-9)
