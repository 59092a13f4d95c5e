"""Rigid motion in the plane. Metres and radians; x is forward, y left, yaw anticlockwise."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Angle = TypeVar("Angle", float, Array)


def wrap(angle: Angle) -> Angle:
    """The same direction, within [-π, π]."""
    return (angle + math.pi) % math.tau - math.pi


@dataclass(frozen=True, slots=True)
class Pose:
    """A transform. Name it `target_from_source`, so that `a_from_b @ b_from_c` is `a_from_c`."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    @staticmethod
    def of(values: ArrayLike) -> Pose:
        """The pose with these x, y and yaw, as plain floats."""
        return Pose(*np.asarray(values, float).tolist())

    @staticmethod
    def arc(distance: float, turn: float) -> Pose:
        """Where driving `distance` while turning steadily through `turn` ends. Exact."""
        half = turn / 2
        chord = distance * (math.sin(half) / half if half else 1.0)
        return Pose(chord * math.cos(half), chord * math.sin(half), wrap(turn))

    def __matmul__(self, other: Pose) -> Pose:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * other.x - sin * other.y,
            self.y + sin * other.x + cos * other.y,
            wrap(self.yaw + other.yaw),
        )

    def __iter__(self) -> Iterator[float]:
        return iter((self.x, self.y, self.yaw))

    def inverse(self) -> Pose:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(-cos * self.x - sin * self.y, sin * self.x - cos * self.y, -self.yaw)

    def apply(self, points: ArrayLike) -> Array:
        """Carry points of shape (..., 2) from the source frame into the target frame."""
        pairs = np.ascontiguousarray(points, float)
        if pairs.shape[-1] != 2:
            raise ValueError(f"points have the shape (..., 2), not {pairs.shape}")
        # As complex numbers, since NumPy is slow along an axis of two.
        moved: NDArray[np.complex128] = pairs.view(complex) * complex(
            math.cos(self.yaw), math.sin(self.yaw)
        )
        moved += complex(self.x, self.y)
        return moved.view(np.float64)

    def towards(self, other: Pose, share: float) -> Pose:
        """The pose `share` of the way to `other`, turning the short way round."""
        return Pose(
            self.x + share * (other.x - self.x),
            self.y + share * (other.y - self.y),
            wrap(self.yaw + share * wrap(other.yaw - self.yaw)),
        )

    def distance_to(self, other: Pose) -> float:
        return math.hypot(other.x - self.x, other.y - self.y)

    def is_finite(self) -> bool:
        return math.isfinite(self.x + self.y + self.yaw)

    def as_array(self) -> Array:
        return np.array([self.x, self.y, self.yaw], float)

    @property
    def position(self) -> Array:
        return np.array([self.x, self.y], float)


@dataclass(frozen=True, slots=True)
class Velocity:
    """Forward speed (m/s) and turn rate (rad/s): all that a differential drive can do."""

    linear: float = 0.0
    angular: float = 0.0

    def scaled(self, factor: float) -> Velocity:
        """The same curve, driven `factor` times as fast."""
        return Velocity(self.linear * factor, self.angular * factor)

    def after(self, seconds: float) -> Pose:
        """Where holding this velocity leads."""
        return Pose.arc(self.linear * seconds, self.angular * seconds)

    def is_finite(self) -> bool:
        return math.isfinite(self.linear) and math.isfinite(self.angular)


STILL = Velocity()
