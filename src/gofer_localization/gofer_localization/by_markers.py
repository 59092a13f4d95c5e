"""Follows the robot by markers whose places are known, with an extended Kalman filter."""

import itertools
import math
from collections.abc import Mapping

import numpy as np

from gofer_core import kalman
from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose, wrap
from gofer_core.sightings import Sightings
from gofer_localization.localizer import Estimate, State, check_odometry, checked_hint
from gofer_localization.settings import LandmarkSettings
from gofer_matching.glimpses import Glimpse, Repeats, glimpsed
from gofer_matching.pose_filter import GATE, Evidence, PoseFilter

_ANYWHERE = np.diag([3.0, 3.0, 1.0]) ** 2  # around a pose made of two markers, before they count
_SLIP = np.diag([0.1, 0.1, 0.06]) ** 2  # what odometry may have missed at a bump
_REGAINED = 0.8  # of the most doubt, so that the state does not flicker
_MOST_TURN_DOUBT = 0.25  # radians; beyond it the filter's straight lines are no longer true
_MOST_GLIMPSES = 8  # the newest, from which a pose is made


class MarkerLocalizer:
    """Call `update` with each picture's sightings, even if there are none."""

    def __init__(
        self, markers: Mapping[int, Array], settings: LandmarkSettings | None = None
    ) -> None:
        if len(markers) < 2:
            raise BadInput("one marker cannot tell where the robot is; list two or more")
        self.settings = settings or LandmarkSettings()
        self._markers = {number: np.array(place, float) for number, place in markers.items()}
        places = np.array(list(self._markers.values()))
        self._guess, self._extent = Pose(*places.mean(axis=0).tolist()), np.ptp(places, 0).max()
        self._odom_from_base: Pose | None = None
        self._hint: tuple[Pose, Array, bool] | None = None  # and whether to believe it
        self._repeats = Repeats()
        self.forget()

    def start_at(self, map_from_base: Pose, covariance: Array | None = None) -> None:
        """A hint. It is believed unless a marker in the picture speaks against it.

        If it is far from a pose that is being tracked, the next markers decide.
        """
        self._hint = *checked_hint(map_from_base, covariance), True

    def recall(self, map_from_base: Pose) -> None:
        """Where the robot once was. It is believed when a marker bears it out."""
        self._hint = *checked_hint(map_from_base, None), False

    def forget(self) -> None:
        """Drop every belief, and wait for two markers."""
        self._filter: PoseFilter | None = None
        self._hint = None
        self._glimpses: dict[int, Glimpse] = {}  # from the oldest to the newest
        self._objectors: set[int] = set()  # against the belief, since a marker last agreed
        self.misplaced: set[int] = set()  # they objected to a belief that others bore out
        self._state, self._believed = State.SEARCHING, False

    def insist(self) -> None:
        """Make the next picture count, although the robot has not moved."""
        self._repeats.clear()

    def update(self, sightings: Sightings) -> Estimate:
        """Fold one picture into the belief."""
        check_odometry(sightings.time, sightings.odom_from_base)
        self._move(sightings.odom_from_base)
        seen = self._note(sightings)
        self._try_hint(seen)
        agreeing = [number for number in seen if self._correct(number)]
        self._weigh_objections(seen, agreeing)
        if seen and not self._is_certain():
            self._find(seen)
        self._decide()
        return self._estimate(len(agreeing) / max(len(seen), 1))

    def _move(self, odom_from_base: Pose) -> None:
        step = (self._odom_from_base or odom_from_base).inverse() @ odom_from_base
        self._odom_from_base, self._guess = odom_from_base, self._guess @ step
        if self._filter:
            self._filter.drift = self.settings.drift
            self._filter.move(step)
        covariance = self.settings.drift.covariance(step)
        for glimpse in self._glimpses.values():
            glimpse.move(step, covariance)
        newest = list(self._glimpses.items())[-_MOST_GLIMPSES:]
        self._glimpses = {number: each for number, each in newest if not each.is_stale}
        self._repeats.move_to(odom_from_base)

    def _note(self, sightings: Sightings) -> list[int]:
        """Gives the known markers in the picture. Of two with one number, neither counts."""
        seen, numbers = [], sightings.numbers
        for number, *sighting in zip(numbers, sightings.points, sightings.covariances, strict=True):
            if number in self._markers and numbers.count(number) == 1:
                self._glimpses[number] = glimpsed(self._glimpses.pop(number, None), *sighting)
                seen.append(number)
        return seen

    def _try_hint(self, seen: list[int]) -> None:
        if self._hint is None:
            return
        (pose, covariance, believed), self._hint = self._hint, None
        hinted = PoseFilter(pose, covariance, self.settings.drift)
        if self._filter and self._state is State.TRACKING:
            if any(self._agrees(self._filter, n) and not self._agrees(hinted, n) for n in seen):
                return
            apart = hinted.mean[:3] - self._filter.mean[:3]
            apart[2] = wrap(apart[2])
            tracked = self._filter.covariance[:3, :3]
            believed &= kalman.surprise(tracked, np.eye(3), covariance, apart) < GATE
        self._adopt(hinted, believed)
        self._glimpses = {number: self._glimpses[number] for number in seen}

    def _correct(self, number: int) -> bool:
        """Whether the marker is where it is expected. If so, it corrects the belief."""
        if not (self._filter and self._agrees(self._filter, number)):
            return False
        if self._glimpses[number].count > 1 and self._repeats.admit(number):
            self._filter.correct(self._evidence(self._filter, number))
        return True

    def _weigh_objections(self, seen: list[int], agreeing: list[int]) -> None:
        """A marker that stays where it should not be means a slip, a kidnap or a moved marker."""
        sure = {number for number in seen if self._glimpses[number].is_sure}
        objectors = sure - {*agreeing} - self.misplaced
        if self._filter and sure & {*agreeing}:
            self.misplaced = (self.misplaced | self._objectors | objectors) - {*agreeing}
            self._objectors, self._believed = set(), True
        elif self._filter and objectors and not agreeing:
            slipped = self._filter.copy()
            slipped.loosen(_SLIP)
            if self._believed and all(self._agrees(slipped, number) for number in objectors):
                self._adopt(slipped, believed=True)
                return
            if not self._objectors:  # what was seen before may have been seen somewhere else
                self._glimpses = {number: self._glimpses[number] for number in seen}
            self._objectors, self._believed = self._objectors | objectors, False

    def _find(self, seen: list[int]) -> None:
        """Take the pose that most markers agree on, if they are at least two and most of all."""
        witnesses = self._witnesses()
        pairs = [pair for pair in itertools.combinations(witnesses, 2) if {*pair} & {*seen}]
        fixes = [fix for pair in pairs if (fix := self._fix(pair, witnesses))]
        if fixes:
            count, found = max(fixes, key=lambda fix: (fix[0], -fix[1].doubt))
            if count > len(witnesses) / 2 and self._is_sharp(found, _REGAINED):
                self._adopt(found, believed=True)

    def _fix(self, pair: tuple[int, int], witnesses: list[int]) -> tuple[int, PoseFilter] | None:
        """The pose from which two markers look as they did, and how many markers agree with it."""
        seen = np.array([self._glimpses[number].point for number in pair])
        mapped = np.array([self._markers[number] for number in pair])
        (x, y), (u, v) = seen[1] - seen[0], mapped[1] - mapped[0]
        turned = Pose(yaw=math.atan2(v, u) - math.atan2(y, x))
        pose = Pose.of([*(mapped - turned.apply(seen)).mean(axis=0), turned.yaw])
        found, count = PoseFilter(pose, _ANYWHERE, self.settings.drift), 0
        for number in sorted(witnesses, key=lambda number: number not in pair):
            if self._agrees(found, number):
                found.correct(self._evidence(found, number))
                count += 1
            elif number in pair:
                return None
        return count, found

    def _decide(self) -> None:
        if self._is_certain():
            self._state = State.TRACKING
        elif self._state is State.TRACKING:
            self._state = State.LOST

    def _estimate(self, fit: float) -> Estimate:
        covariance = np.diag([self._extent, self._extent, math.tau]) ** 2 / 12
        if self._filter:
            self._guess = self._filter.pose
            if self._believed:
                covariance = self._filter.covariance[:3, :3].copy()
        return Estimate(self._guess, covariance, fit, self._state)

    def _adopt(self, belief: PoseFilter, believed: bool) -> None:
        self._filter, self._believed, self._objectors = belief, believed, set()
        self._repeats.clear()

    def _is_certain(self) -> bool:
        share = 1.0 if self._state is State.TRACKING else _REGAINED
        return bool(self._believed and self._filter and self._is_sharp(self._filter, share))

    def _is_sharp(self, belief: PoseFilter, share: float) -> bool:
        headed = belief.covariance[2, 2] < (share * _MOST_TURN_DOUBT) ** 2
        return bool(headed and belief.doubt < share * self.settings.most_doubt)

    def _witnesses(self) -> list[int]:
        sure = (number for number, glimpse in self._glimpses.items() if glimpse.is_sure)
        return [number for number in sure if number not in self.misplaced]

    def _agrees(self, belief: PoseFilter, number: int) -> bool:
        return belief.surprise(self._evidence(belief, number)) < GATE

    def _evidence(self, belief: PoseFilter, number: int) -> Evidence:
        glimpse = self._glimpses[number]
        noise = glimpse.covariance + np.eye(2) * self.settings.map_error**2
        return belief.of_point(self._markers[number], glimpse.point, noise)
