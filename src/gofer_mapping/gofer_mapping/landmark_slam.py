"""Mapping landmarks as the robot drives: which sighting is which landmark, for the filter.

A number that the camera has read is a claim, and is checked against the place. Each decision is
also kept in a `Survey`, which can be solved as a graph.
"""

from collections import Counter

import numpy as np
from pydantic import Field

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_core.settings import Settings
from gofer_core.sightings import Sightings
from gofer_mapping.landmark_filter import LandmarkFilter
from gofer_mapping.survey import Sighting, Station, Survey
from gofer_matching.glimpses import Glimpse, Repeats, glimpsed
from gofer_matching.pose_filter import GATE, Drift
from gofer_matching.steps import size_of

MOST_LANDMARKS = 500  # the filter's cost grows with their square

_CLEARER = 6.0  # χ² by which a landmark must beat the next, for a sighting with no true number
_SLIP = np.diag([0.1, 0.1, 0.1]) ** 2
_SLIPS = (1, 1), (3, 1), (9, 2)  # times `_SLIP`'s size, and the landmarks that must vouch for it
_SPACING = 0.25  # metres or radians between two stations that see nothing
_SAME_PLACE, _RARER = 0.1, 5  # metres, and times: a landmark so near a commoner one is a misreading


class LandmarkSlamSettings(Settings):
    drift: Drift = Drift()
    learn_ranging: bool = Field(
        default=False, description="Learn the offset of the ranges, and whether they are depths"
    )


class LandmarkSlam:
    """Call `update` with each picture's sightings. A number below zero could not be read."""

    def __init__(
        self, settings: LandmarkSlamSettings | None = None, start: Pose | None = None
    ) -> None:
        self._settings = settings = settings or LandmarkSlamSettings()
        self._filter = LandmarkFilter(start or Pose(), settings.drift, settings.learn_ranging)
        self._odom_from_base: Pose | None = None
        self._glimpses: dict[int, Glimpse] = {}
        self._support: Counter[int] = Counter()  # the sightings that each landmark rests on
        self._placed_at: dict[int, int] = {}  # the station at which it was last placed anew
        self._repeats = Repeats()
        self._stations: list[Station] = []

    @property
    def covariance(self) -> Array:
        """Of the pose, against the start."""
        return self._filter.belief.covariance[:3, :3].copy()

    @property
    def landmarks(self) -> dict[int, Array]:
        """The filter's map, without what is likely another landmark under a wrong number."""
        places, support = self._filter.landmarks, self._support

        def is_echo(number: int) -> bool:
            commoner = [each for n, each in places.items() if support[n] > _RARER * support[number]]
            apart = np.hypot(*(np.reshape(commoner, (-1, 2)) - places[number]).T)
            return bool((apart < _SAME_PLACE).any())

        return {number: places[number] for number in sorted(places) if not is_echo(number)}

    @property
    def station(self) -> int:
        """The newest one's index."""
        return len(self._stations) - 1

    def survey(self) -> Survey:
        """All that is known so far. It never changes, so another thread may solve it."""
        belief, ranging = self._filter.belief.copy(), self._filter.ranging
        return Survey(tuple(self._stations), self.landmarks, dict(self._placed_at), belief, ranging)

    def update(self, sightings: Sightings) -> Pose:
        """Fold one picture into the map (Thrun et al., tables 10.1 and 10.2). Gives the pose."""
        self._move(sightings)
        seen = self._note(sightings)
        slip = self._admit_slip(seen)
        judged = self._associate(seen)
        self._record(sightings.odom_from_base, judged, slip)
        return self._filter.belief.pose

    def _move(self, sightings: Sightings) -> None:
        now, belief = sightings.odom_from_base, self._filter.belief
        if not now.is_finite():
            raise BadInput(
                f"the odometry at {sightings.time:.3f} s is not finite; check its source"
            )
        step, self._odom_from_base = (self._odom_from_base or now).inverse() @ now, now
        belief.move(step)
        mended, covariance = belief.mended(step), self._settings.drift.covariance(step)
        for glimpse in self._glimpses.values():
            glimpse.move(mended, covariance)
        self._glimpses = {n: each for n, each in self._glimpses.items() if not each.is_stale}
        self._repeats.move_to(now)

    def _note(self, sightings: Sightings) -> list[Sighting]:
        """A number that is twice in the picture is as good as unread."""
        seen, numbers = [], sightings.numbers
        for number, point, noise in zip(
            numbers, sightings.points, sightings.covariances, strict=True
        ):
            is_read = number >= 0 and numbers.count(number) == 1
            if is_read:
                self._glimpses[number] = glimpsed(self._glimpses.get(number), point, noise)
            seen.append(Sighting(number if is_read else -1, point, noise))
        return seen

    def _admit_slip(self, seen: list[Sighting]) -> Array | None:
        """If every known landmark stays where it should not be, it is the pose that is wrong."""
        known = [each for each in seen if each.number in self._filter]
        if any(self._fits(each) for each in known):
            return None
        objectors = [each for each in known if self._glimpses[each.number].is_sure]
        if len(objectors) == 1 and self._nearest(objectors[0], set()) is not None:
            return None
        for size, needed in _SLIPS:
            slip: Array = _SLIP * size**2
            if len(objectors) >= needed and self._would_fit(objectors, slip):
                self._filter.belief.loosen(slip)
                self._repeats.clear()
                return slip
        return None

    def _would_fit(self, objectors: list[Sighting], slip: Array) -> bool:
        """Whether one pose within `slip` suits them all."""
        trial = self._filter.copy()
        trial.belief.loosen(slip)
        for each in objectors:
            if trial.surprise(each.number, each.point, each.noise) > GATE:
                return False
            trial.correct(each.number, each.point, each.noise)
        return True

    def _associate(self, seen: list[Sighting]) -> list[Sighting]:
        """Those whose number suits their place go first, and sharpen the pose for the others."""
        judged: list[Sighting] = []
        taken: set[int] = set()
        for each in sorted(seen, key=self._surprise):
            number = self._identify(each, taken)
            if number is not None:
                taken.add(number)
                if self._repeats.admit(number):
                    self._filter.correct(number, each.point, each.noise)
                    self._support[number] += 1
                    judged.append(Sighting(number, each.point, each.noise, believed=True))
            elif each.number >= 0 and self._repeats.admit(~each.number):  # counted apart
                judged.append(each)
        return judged

    def _identify(self, seen: Sighting, taken: set[int]) -> int | None:
        """The landmark that a sighting is. It may be a new one, or one that was placed wrongly."""
        number = seen.number
        if number in taken:
            return None
        if self._fits(seen):
            return number
        glimpse = self._glimpses.get(number)
        if glimpse and glimpse.is_sure and glimpse.count > self._support[number]:
            if number not in self._filter and len(self._placed_at) >= MOST_LANDMARKS:
                return None
            self._filter.place(number, seen.point)
            self._support[number], self._placed_at[number] = glimpse.count, len(self._stations)
            return number
        return self._nearest(seen, taken) if number < 0 or number in self._filter else None

    def _nearest(self, seen: Sighting, taken: set[int]) -> int | None:
        """The landmark within the gate that fits best, unless another fits nearly as well."""
        ranked = [*self._filter.ranked(seen.point, seen.noise, taken), *[(np.inf, -1)] * 2]
        (least, number), (next_least, _) = ranked[:2]
        return number if least < GATE and next_least > least + _CLEARER else None

    def _surprise(self, seen: Sighting) -> float:
        known = seen.number in self._filter
        return self._filter.surprise(seen.number, seen.point, seen.noise) if known else np.inf

    def _fits(self, seen: Sighting) -> bool:
        return self._surprise(seen) < GATE

    def _record(self, odom_from_base: Pose, judged: list[Sighting], slip: Array | None) -> None:
        if self._stations and not judged and slip is None:
            step = self._stations[-1].odom_from_base.inverse() @ odom_from_base
            if size_of(step) < _SPACING:
                return
        pose = self._filter.belief.pose
        self._stations.append(Station(odom_from_base, pose, tuple(judged), slip))
