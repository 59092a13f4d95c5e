"""The collision guard. It needs no map, no pose and no other node: only raw readings."""

from dataclasses import replace

import numpy as np

from gofer_core.deskew import deskew
from gofer_core.pose import STILL, Array, Pose, Velocity
from gofer_core.pose_history import PoseHistory
from gofer_core.rangers import Echo, Echoes
from gofer_core.robot import Robot
from gofer_core.scan import Mount, Scan, Sweep
from gofer_core.surroundings import Surroundings
from gofer_drive.limits import approach

REACTION = 0.2  # seconds from a decision until the wheels brake
LEAST_VALID = 0.1  # of a scan's beams
NOISE = 0.015  # metres; a return this near the lidar's least range may be missing from a scan


class Guard:
    """Slows the robot so that it can always stop. What does not near an obstacle is allowed."""

    def __init__(self, robot: Robot) -> None:
        self._footprint, self._limits = robot.body.footprint(), robot.limits
        self._history = PoseHistory(1.0)  # of the commanded motion, to bring scans up to date
        self._pose = Pose()
        self._sweep: Sweep | None = None
        self._echoes, self._has_lidar = Echoes(), robot.lidar.fitted

    def moved(self, now: float, step: Pose) -> None:
        self._pose @= step
        self._history.add(now, self._pose)

    def see(self, scan: Scan, mount: Mount) -> bool:
        """Whether the scan is of any use: a covered or failing lidar still sends some."""
        if not self._history:
            return False
        sweep = deskew(scan, mount, self._history, self._footprint)
        if len(sweep.hits) + len(sweep.misses) <= LEAST_VALID * len(scan.ranges):
            return False
        if self._sweep:
            sweep = replace(
                sweep, hits=np.vstack([sweep.hits, self._too_near(self._sweep, sweep, scan)])
            )
        self._sweep = sweep
        return True

    def hear(self, echo: Echo) -> bool:
        """Whether the echo could be placed."""
        if self._history:
            then = Pose.of(self._history.at(np.array([echo.time]))[0])
            self._echoes.add(echo, then, self._sweep)
        return bool(self._history)

    def _too_near(self, before: Sweep, sweep: Sweep, scan: Scan) -> Array:
        """Earlier returns that have since come closer than the lidar can measure."""
        motion = sweep.odom_from_base.inverse() @ before.odom_from_base
        points = motion.apply(before.hits)
        blind = scan.range_min + (0.0 if motion.distance_to(Pose()) < 1e-6 else NOISE)
        points = points[np.hypot(*(points - sweep.sensor).T) < blind]
        if len(points) > 1:  # one a centimetre is enough, however long they are kept
            points = points[np.unique(np.floor(points * 100), axis=0, return_index=True)[1]]
        return np.asarray(points)

    def allow(self, present: Velocity, wanted: Velocity, seconds: float) -> Velocity:
        """What may be aimed at in the next `seconds`: `wanted`, less of it, or nothing."""
        if (self._has_lidar and self._sweep is None) or present == wanted == STILL:
            return STILL
        points = self._echoes.around(self._pose)
        if sweep := self._sweep:
            seen = (self._pose.inverse() @ sweep.odom_from_base).apply(sweep.hits)
            points = np.vstack([seen, points])
        near = Surroundings(self._footprint, self._limits, points, REACTION)
        goal = wanted.scaled(near.safe_share(wanted))
        on_the_way = approach(present, goal, self._limits, seconds)
        return goal if on_the_way == goal or near.safe_share(on_the_way) == 1 else STILL
