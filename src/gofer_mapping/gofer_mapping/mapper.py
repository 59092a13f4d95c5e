"""Mapping as the robot drives: match each sweep to the map so far, then add it."""

import math

import numpy as np
from pydantic import Field

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_core.settings import Settings
from gofer_mapping.occupancy import OccupancyMap
from gofer_matching.coasting import Coasting
from gofer_matching.matcher import match

_ADD_AFTER_MOVING = 0.1  # metres or radians
_ADD_AFTER_SWEEPS = 10  # so that a standing robot sees a door open
_SLIP = 0.2  # odometry's error at worst, as a share of the motion
_LEAST_DOUBT = 0.01  # metres and radians
_SUDDEN_DROP = 0.8  # of the last score; below this, odometry has probably misled the match
_CLEARLY_BETTER = 1.15  # times the score, for a second guess to overrule odometry
_TURNS = (-0.05, 0.05, -0.12, 0.12)  # radians: second guesses


class MapperSettings(Settings):
    resolution: float = Field(
        default=0.05, ge=0.01, le=0.5, description="The side of a cell, in metres"
    )
    max_range: float = Field(
        default=25.0,
        gt=0,
        le=200,
        description="Returns from further away are not mapped, in metres",
    )
    clearing_range: float = Field(
        default=12.0, ge=0, le=200, description="How far a beam that saw nothing clears, in metres"
    )


class Mapper:
    """The first sweep is taken at `start`, which thereby fixes the map frame."""

    def __init__(self, settings: MapperSettings | None = None, start: Pose | None = None) -> None:
        self._settings = settings or MapperSettings()
        self._map_from_base = self._last_added = start or Pose()
        if not self._map_from_base.is_finite():
            raise BadInput(f"the start must be finite, not {tuple(self._map_from_base)}")
        self._map = OccupancyMap(self._settings.resolution, self._map_from_base.position)
        self._odom_from_base: Pose | None = None
        self._sweeps_skipped = _ADD_AFTER_SWEEPS
        self._score = 0.0
        self._coasting = Coasting()

    def update(self, sweep: Sweep) -> Pose:
        """Place `sweep` on the map and learn from it. Gives `map_from_base`."""
        if not sweep.odom_from_base.is_finite():
            raise BadInput(f"the odometry at {sweep.time:.3f} s is not finite; check its source")
        pose = self._map_from_base
        if coasted := self._coasting.correction(self._map.surfaces, sweep, pose):
            pose = coasted
        elif self._odom_from_base is not None:
            pose = self._locate(sweep, self._odom_from_base.inverse() @ sweep.odom_from_base)
        self._sweeps_skipped += 1
        moved = _size(self._last_added.inverse() @ pose) >= _ADD_AFTER_MOVING
        if moved or self._sweeps_skipped >= _ADD_AFTER_SWEEPS:
            self._map.add(sweep, pose, self._settings.max_range, self._settings.clearing_range)
            self._last_added, self._sweeps_skipped = pose, 0
        self._map_from_base, self._odom_from_base = pose, sweep.odom_from_base
        return pose

    def grid(self) -> Grid:
        """A copy of the map so far. Its extent and origin change as it grows."""
        return self._map.grid()

    def _locate(self, sweep: Sweep, step: Pose) -> Pose:
        surfaces, prior = self._map.surfaces, self._map_from_base @ step
        covariance = np.eye(3) * (_LEAST_DOUBT + _SLIP * _size(step)) ** 2
        best = match(surfaces, sweep, prior, covariance)
        if best.score < _SUDDEN_DROP * self._score:
            guesses = [prior @ Pose(yaw=turn) for turn in _TURNS]
            guesses.append(self._map_from_base @ Pose(-step.x, -step.y, step.yaw))  # it reversed
            matches = (match(surfaces, sweep, guess, covariance) for guess in guesses)
            other = max(matches, key=lambda found: found.score)
            best = other if other.score > _CLEARLY_BETTER * best.score else best
        self._score = best.score
        return best.map_from_base


def _size(step: Pose) -> float:
    return max(math.hypot(step.x, step.y), abs(step.yaw))
