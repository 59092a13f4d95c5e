"""Poses over time, and the TUM file format that evo reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gofer_core.files import write_whole
from gofer_core.pose import Array, Pose


@dataclass
class Trajectory:
    times: list[float] = field(default_factory=list)
    poses: list[Pose] = field(default_factory=list)

    def append(self, time: float, pose: Pose) -> None:
        self.times.append(time)
        self.poses.append(pose)

    def positions(self) -> Array:
        return np.array([(pose.x, pose.y) for pose in self.poses]).reshape(-1, 2)

    def length(self) -> float:
        return float(np.hypot(*np.diff(self.positions(), axis=0).T).sum())

    def save(self, path: Path) -> None:
        """Write one `time x y z qx qy qz qw` line a pose."""
        lines = (
            f"{time:.6f} {x:.6f} {y:.6f} 0 0 0 {math.sin(yaw / 2):.9f} {math.cos(yaw / 2):.9f}\n"
            for time, (x, y, yaw) in zip(self.times, self.poses, strict=True)
        )
        write_whole(path, "".join(lines))
