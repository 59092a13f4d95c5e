"""Lidar data: a `Scan` as the sensor gives it, and a `Sweep` as algorithms want it."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gofer_core.pose import Array, Pose


@dataclass(frozen=True, eq=False)
class Scan:
    """Ranges in the lidar's own frame, in the order in which they were measured."""

    time: float  # of the first beam
    bearings: Array
    ranges: Array  # finite within the limits: a return; above them or +inf: nothing in range
    range_min: float
    range_max: float
    beam_interval: float = 0.0  # seconds from one beam to the next

    @property
    def beam_times(self) -> Array:
        return self.time + self.beam_interval * np.arange(len(self.ranges), dtype=float)

    @property
    def end_time(self) -> float:
        return self.time + max(0.0, self.beam_interval * (len(self.ranges) - 1))


@dataclass(frozen=True)
class Mount:
    """How a planar sensor sits on the base."""

    base_from_sensor: Pose = field(default_factory=Pose)
    upside_down: bool = False

    def __matmul__(self, other: Mount) -> Mount:
        x, y, yaw = other.base_from_sensor
        step = Pose(x, -y, -yaw) if self.upside_down else other.base_from_sensor
        return Mount(self.base_from_sensor @ step, self.upside_down != other.upside_down)

    def inverse(self) -> Mount:
        return Mount(upside_down=self.upside_down) @ Mount(self.base_from_sensor.inverse())


@dataclass(frozen=True, eq=False)
class Sweep:
    """One scan as (N, 2) points in the base frame, all as of one instant."""

    time: float
    odom_from_base: Pose
    sensor: Array  # where the beams start
    hits: Array  # the returns, in beam order
    misses: Array  # the far ends of beams that saw nothing; a dark surface looks the same

    @staticmethod
    def of(
        scan: Scan, mount: Mount, odom_from_base: Pose, base_from_beam: Array | None = None
    ) -> Sweep:
        """Project `scan`, as of its end. Beams that measured nothing valid are left out.

        `base_from_beam` holds, for each beam, the pose that the base had then, seen from the pose
        that it had at the end. Without it the robot is taken to have stood still.
        """
        ranges = scan.ranges
        missed = ranges >= scan.range_max
        hit = (ranges > 0) & (ranges >= scan.range_min) & ~missed
        reach = np.where(hit, ranges, scan.range_max)
        bearings = -scan.bearings if mount.upside_down else scan.bearings
        ends = np.column_stack([reach * np.cos(bearings), reach * np.sin(bearings)])
        ends = mount.base_from_sensor.apply(ends)
        if base_from_beam is not None:
            cos, sin = np.cos(base_from_beam[:, 2]), np.sin(base_from_beam[:, 2])
            x, y = ends.T
            ends = np.column_stack([cos * x - sin * y, sin * x + cos * y]) + base_from_beam[:, :2]
        sensor = mount.base_from_sensor.position
        return Sweep(scan.end_time, odom_from_base, sensor, ends[hit], ends[missed])
