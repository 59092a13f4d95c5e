"""The Kalman filter of landmark SLAM: the pose, every landmark, and the camera's range faults."""

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_matching.pose_filter import OWN, Drift, Evidence, PoseFilter

_UNPLACED = np.eye(2) * 3.0**2  # of a new landmark, before its sighting counts
_OFFSET_DOUBT, _DEPTH_DOUBT, _STRETCH_DOUBT = 0.1, 1.0, 0.005  # of the range faults, at the start
_LEAST_COSINE = 0.3  # no ordinary lens sees further aside


@dataclass(frozen=True)
class Ranging:
    """The camera states `range * cos(bearing) ** depth + offset + stretch * stated**2`.

    One that judges distance by a landmark's size in the picture may state the depth along its
    axis and not the range. Then `depth` is 1. An outline that is always found half a pixel too
    small makes `stretch`.
    """

    offset: float = 0.0  # metres
    depth: float = 0.0
    stretch: float = 0.0  # a metre

    def mended(self, point: Array) -> Array:
        stated = max(math.hypot(*point), 1e-6)
        share = 1 - self.offset / stated - self.stretch * stated
        return point * (share / math.pow(_cosine(point), self.depth))


class LandmarkFilter:
    def __init__(self, start: Pose, drift: Drift, learn_ranging: bool) -> None:
        self.belief = PoseFilter(start, np.zeros((3, 3)), drift)
        doubts = np.array(
            [_OFFSET_DOUBT * learn_ranging, _DEPTH_DOUBT * learn_ranging, _STRETCH_DOUBT]
        )
        self.belief.append(np.zeros(3), np.zeros((3, 3)), np.diag(doubts**2))
        self._entries: dict[int, int] = {}  # where in the state each landmark is

    def __contains__(self, number: int) -> bool:
        return number in self._entries

    @property
    def landmarks(self) -> dict[int, Array]:
        return {
            number: self.belief.mean[at : at + 2].copy() for number, at in self._entries.items()
        }

    @property
    def ranging(self) -> Ranging:
        return Ranging(*self.belief.mean[OWN : OWN + 3].tolist())

    def copy(self) -> "LandmarkFilter":
        twin = copy.copy(self)
        twin.belief, twin._entries = self.belief.copy(), dict(self._entries)
        return twin

    def place(self, number: int, point: Array) -> None:
        """Add a landmark, or forget where one was. It is only roughly placed until `correct`."""
        belief = self.belief
        if number not in self:
            self._entries[number] = belief.append(np.zeros(2), np.zeros((2, 3)), _UNPLACED)
        own = slice(self._entries[number], self._entries[number] + 2)
        belief.mean[own] = belief.pose.apply(self.ranging.mended(point))
        belief.covariance[own], belief.covariance[:, own] = 0.0, 0.0
        belief.covariance[own, own] = _UNPLACED + 10 * belief.covariance[:2, :2]

    def surprise(self, number: int, point: Array, noise: Array) -> float:
        return self.belief.surprise(self._evidence(number, point, noise))

    def correct(self, number: int, point: Array, noise: Array) -> None:
        self.belief.correct(self._evidence(number, point, noise))

    def ranked(self, point: Array, noise: Array, but: Iterable[int]) -> list[tuple[float, int]]:
        """The landmarks that a sighting may be, each with its surprise, the likeliest first."""
        others = self._entries.keys() - {*but}
        return sorted((self.surprise(number, point, noise), number) for number in others)

    def _evidence(self, number: int, point: Array, noise: Array) -> Evidence:
        ranging, cosine = self.ranging, _cosine(point)
        evidence = self.belief.of_point(
            self._entries[number], point := ranging.mended(point), noise
        )
        # By the range that is expected: slopes that shared its noise would bias the faults.
        slant, reach = cosine**-ranging.depth, math.hypot(*point) - evidence.innovation[0]
        slopes = slant, reach * math.log(cosine), reach**2 / slant
        evidence.jacobian[0, OWN : OWN + 3] = slopes
        return evidence


def _cosine(point: Array) -> float:
    return max(math.cos(math.atan2(point[1], point[0])), _LEAST_COSINE)
