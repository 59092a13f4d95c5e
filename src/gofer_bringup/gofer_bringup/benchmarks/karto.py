"""OpenKarto's scan matcher, which slam_toolbox uses, spoken to in Gofer's terms."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gofer_core.pose import Pose
from gofer_core.scan import Sweep

REACH = 20.0  # metres: slam_toolbox's max_laser_range
SETTINGS: dict[str, dict[str, float]] = {
    "slam_toolbox": {  # its mapper_params_online_async.yaml; it squares the variance penalties
        "search_size": 0.5,
        "smear_deviation": 0.1,
        "distance_variance_penalty": 0.5**2,
        "angle_variance_penalty": 1.0,
        "minimum_distance_penalty": 0.5,
    },
    "package": {},  # a smaller search, and quicker
}


class Karto:
    """For a lidar like that of `example`: evenly spaced beams over the half circle ahead."""

    def __init__(self, module: Any, settings: str, example: Sweep) -> None:
        config = module.ScanMatcherConfig()
        for name, value in {**SETTINGS[settings], "range_threshold": REACH}.items():
            setattr(config, name, value)
        self._module, self._matcher = module, module.Wrapper(config)
        x, y = (example.hits - example.sensor).T
        self._beams = round(math.pi / np.median(np.diff(np.arctan2(y, x))))
        step = math.pi / self._beams
        self._lidar = module.LaserScanConfig(-math.pi / 2, math.pi / 2, step, 0, REACH, REACH, "")
        self._base_from_lidar = Pose(*example.sensor)

    def prepare(
        self, earlier: list[tuple[Sweep, Pose]], sweep: Sweep, prior: Pose
    ) -> Callable[[], Pose]:
        """The match itself, with the conversion of its scans done beforehand."""
        reference, query = [self._scan(*placed) for placed in earlier], self._scan(sweep, prior)

        def match() -> Pose:
            found = self._matcher.match_scan(query, reference, True, True).best_pose
            return Pose(found.x, found.y, found.yaw) @ self._base_from_lidar.inverse()

        return match

    def _scan(self, sweep: Sweep, pose: Pose) -> Any:
        x, y = (sweep.hits - sweep.sensor).T
        beams = np.rint((np.arctan2(y, x) / math.pi + 0.5) * self._beams).astype(int)
        ranges = np.full(self._beams + 1, 2 * REACH)
        ranges[beams] = np.hypot(x, y)
        place = self._module.Pose2(*(pose @ self._base_from_lidar))
        return self._module.LocalizedRangeScan(self._lidar, ranges.tolist(), place, place, 0, 0.0)
