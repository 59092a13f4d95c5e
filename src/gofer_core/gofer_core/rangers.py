"""Sonar and infrared sensors: their part of a robot file, and what their readings mean.

A reading says how far the nearest thing in a cone is, but not where in the cone. So all of the arc
at that distance may be solid, and all before it is empty.
"""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_core.settings import Settings

USUAL = {  # an HC-SR04, and a Sharp GP2Y0A21
    "sonar": {"field_of_view": 0.52, "range_min": 0.02, "range_max": 3.0},
    "infrared": {"field_of_view": 0.1, "range_min": 0.1, "range_max": 0.8},
}
STEP = 0.04  # radians between the points of an arc
GRAIN = 0.01  # metres between the arcs that fill the space too near to measure
SAME = 0.05  # metres by which two readings of one surface may differ
HELD = 2  # readings of each sensor that count, so that one lost echo hides nothing


class Ranger(Settings):
    """Its own driver publishes it, as a `sensor_msgs/Range`."""

    kind: Literal["sonar", "infrared"] = "sonar"
    x: float = Field(0.0, ge=-5, le=5, description="metres forward")
    y: float = Field(0.0, ge=-5, le=5, description="metres to the left")
    yaw: float = Field(0.0, ge=-7, le=7, description="radians anticlockwise")
    field_of_view: float = Field(gt=0, le=2, description="radians across the cone")
    range_min: float = Field(gt=0, description="metres")
    range_max: float = Field(gt=0, le=20, description="metres")
    rate: float = Field(10.0, ge=3, le=100, description="readings a second")

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_kind(cls, values: Any) -> Any:
        if isinstance(values, dict):
            return USUAL.get(str(values.get("kind")), USUAL["sonar"]) | values
        return values

    @model_validator(mode="after")
    def _has_a_range(self) -> Ranger:
        if self.range_min > self.range_max:
            raise ValueError("range_min must not be above range_max")
        return self

    @property
    def base_from_sensor(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)

    @property
    def bearings(self) -> Array:
        """Across the cone, from the right."""
        half = self.field_of_view / 2
        return np.linspace(-half, half, 2 * math.ceil(half / STEP) + 1)

    def arc(self, distance: float) -> Array:
        """In the base frame."""
        rays = np.column_stack([np.cos(self.bearings), np.sin(self.bearings)])
        return self.base_from_sensor.apply(distance * rays)


@dataclass(frozen=True)
class Echo:
    """One reading. As in REP 117, -inf is too near to measure and +inf is nothing in range."""

    name: str
    ranger: Ranger
    time: float
    distance: float

    @property
    def is_hit(self) -> bool:
        return self.distance < self.ranger.range_max

    @property
    def reach(self) -> float:
        return min(max(self.distance, self.ranger.range_min), self.ranger.range_max)

    @property
    def arc(self) -> Array:
        """Where the cone ends, in the base frame."""
        return self.ranger.arc(self.reach)

    @property
    def solid(self) -> Array:
        """Where the thing hit may be. One too near to measure may be right at the sensor."""
        if self.distance > self.ranger.range_min:
            return self.arc
        depths = np.arange(self.ranger.range_min, 0, -GRAIN)
        return np.vstack([self.ranger.arc(depth) for depth in depths])

    def passed(self, points: Array) -> NDArray[np.bool_]:
        """Which points in the base frame would have given an earlier echo, were they solid."""
        return self._depths(points) < self.reach - SAME

    def is_from(self, points: Array) -> bool:
        """Whether one of the points in the base frame accounts for this echo."""
        return bool((self._depths(points) < self.reach + SAME).any())

    def _depths(self, points: Array) -> Array:
        x, y = self.ranger.base_from_sensor.inverse().apply(points).T
        inside = np.abs(np.arctan2(y, x)) <= self.ranger.field_of_view / 2 + STEP / 2
        return np.where(inside, np.hypot(x, y), math.inf)


class Echoes:
    """The arcs of each sensor's last readings, in a frame that does not move."""

    def __init__(self) -> None:
        self._arcs: defaultdict[str, deque[Array]] = defaultdict(lambda: deque(maxlen=HELD))

    def add(self, echo: Echo, odom_from_base: Pose, lidar: Sweep | None = None) -> None:
        """What the `lidar` sees too is left to it, since it knows where in the cone that is."""
        is_new = echo.is_hit
        if is_new and lidar:
            seen = (odom_from_base.inverse() @ lidar.odom_from_base).apply(lidar.hits)
            is_new = not echo.is_from(seen)
        self._arcs[echo.name].append(
            odom_from_base.apply(echo.solid) if is_new else np.empty((0, 2))
        )

    def around(self, odom_from_base: Pose) -> Array:
        """In the base frame."""
        arcs = [arc for each in self._arcs.values() for arc in each]
        return odom_from_base.inverse().apply(np.vstack([np.empty((0, 2)), *arcs]))


def sweep_of(time: float, odom_from_base: Pose, echoes: Iterable[tuple[Echo, Pose]]) -> Sweep:
    """What stands in for a lidar's sweep. Each echo comes with the odometry pose at its time."""
    ends = {True: [np.empty((0, 2))], False: [np.empty((0, 2))]}
    for echo, then in echoes:
        ends[echo.is_hit].append((odom_from_base.inverse() @ then).apply(echo.solid))
    hits = np.vstack(ends[True])
    hits = hits[np.argsort(np.arctan2(hits[:, 1], hits[:, 0]), kind="stable")]
    return Sweep(time, odom_from_base, np.zeros(2), hits, np.vstack(ends[False]))
