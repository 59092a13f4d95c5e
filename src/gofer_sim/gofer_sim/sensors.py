"""What a lidar, rangers and a gyro make of the true motion."""

import math
from collections.abc import Mapping

import numpy as np

from gofer_core.rangers import Echo, Ranger
from gofer_core.robot import Lidar
from gofer_core.scan import Scan
from gofer_sim.chassis import Chassis
from gofer_sim.flaws import Flaws
from gofer_sim.world import World

RAYS = 21  # across a ranger's cone


class SpinningLidar:
    """Measures its beams one after another, so a moving robot skews the scan."""

    def __init__(self, lidar: Lidar, world: World, flaws: Flaws, rng: np.random.Generator) -> None:
        self._lidar, self._world, self._flaws, self._rng = lidar, world, flaws, rng
        view = min(lidar.field_of_view, math.tau)
        self._bearings = (np.arange(lidar.beams) / lidar.beams - 0.5) * view
        self._interval = view / math.tau / lidar.rate / lidar.beams

    def scan(self, chassis: Chassis) -> Scan:
        """The scan that ends now."""
        lidar, count = self._lidar, self._lidar.beams
        times = chassis.time - self._interval * np.arange(count, dtype=float)[::-1]
        x, y, yaw = chassis.history.at(times).T
        mount, cos, sin = lidar.mount, np.cos(yaw), np.sin(yaw)
        headings = yaw + mount.yaw + (-self._bearings if mount.upside_down else self._bearings)
        starts = x + cos * mount.x - sin * mount.y, y + sin * mount.x + cos * mount.y
        ranges = self._world.ranges(np.column_stack([*starts, headings]), lidar.range_max)
        ranges += self._rng.normal(0, self._flaws.range_noise, count)
        # Some drivers mark a lost beam as invalid, and others as if nothing were in range.
        lost = self._rng.random(count) < self._flaws.dropouts
        ranges[lost] = self._rng.choice([math.nan, math.inf], int(lost.sum()))
        return Scan(
            times[0], self._bearings, ranges, lidar.range_min, lidar.range_max, self._interval
        )


class Rangers:
    """Each gives the nearest thing in its cone, at however flat an angle it meets that."""

    def __init__(
        self, rangers: Mapping[str, Ranger], world: World, flaws: Flaws, rng: np.random.Generator
    ) -> None:
        self._rangers, self._world, self._flaws, self._rng = rangers, world, flaws, rng
        self._due = dict.fromkeys(rangers, 0.0)

    def read(self, chassis: Chassis) -> list[Echo]:
        """Of those whose time has come."""
        echoes = []
        for name, ranger in self._rangers.items():
            if chassis.time >= self._due[name] - 1e-6:
                self._due[name] = max(self._due[name] + 1 / ranger.rate, chassis.time)
                echoes.append(Echo(name, ranger, chassis.time, self._distance(ranger, chassis)))
        return echoes

    def _distance(self, ranger: Ranger, chassis: Chassis) -> float:
        rays = np.tile((chassis.world_from_base @ ranger.base_from_sensor).as_array(), (RAYS, 1))
        rays[:, 2] += ranger.field_of_view * np.linspace(-0.5, 0.5, RAYS)
        distance = float(self._world.ranges(rays, ranger.range_max, ranger.kind == "sonar").min())
        distance += self._rng.normal(0, self._flaws.range_noise)
        if self._rng.random() < self._flaws.dropouts:
            return math.inf
        return distance if distance >= ranger.range_min else -math.inf


class Gyro:
    def __init__(self, flaws: Flaws, rng: np.random.Generator) -> None:
        self._flaws, self._rng = flaws, rng
        self.bias = flaws.gyro_bias * rng.uniform(-1, 1)
        self._scale = 1 + flaws.gyro_scale_error * rng.uniform(-1, 1)
        self._time = self._heading = 0.0

    def rate(self, chassis: Chassis) -> float:
        """About the vertical, averaged since the last reading, as a sensor's own filter does."""
        seconds, turn = chassis.time - self._time, chassis.heading - self._heading
        self._time, self._heading = chassis.time, chassis.heading
        self.bias += self._flaws.gyro_drift * math.sqrt(seconds) * self._rng.normal()
        noise = self._flaws.gyro_noise / math.sqrt(seconds) * self._rng.normal()
        return self._scale * turn / seconds + self.bias + noise
