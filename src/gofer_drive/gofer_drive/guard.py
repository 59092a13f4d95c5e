"""The collision guard. It needs no map, no pose and no other node: only raw scans."""

from gofer_core.deskew import deskew
from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.pose_history import PoseHistory
from gofer_core.robot import Robot
from gofer_core.scan import Mount, Scan, Sweep
from gofer_core.surroundings import Surroundings
from gofer_drive.limits import approach

REACTION = 0.2  # seconds from a decision until the wheels brake


class Guard:
    """Slows the robot so that it can always stop. What does not near an obstacle is allowed."""

    def __init__(self, robot: Robot) -> None:
        self._footprint, self._limits = robot.body.footprint(), robot.limits
        self._history = PoseHistory(1.0)  # of the commanded motion, to bring scans up to date
        self._pose = Pose()
        self._sweep: Sweep | None = None

    def moved(self, now: float, step: Pose) -> None:
        self._pose @= step
        self._history.add(now, self._pose)

    def see(self, scan: Scan, mount: Mount) -> None:
        if self._history:
            self._sweep = deskew(scan, mount, self._history, self._footprint)

    def allow(self, present: Velocity, wanted: Velocity, seconds: float) -> Velocity:
        """What may be aimed at in the next `seconds`: `wanted`, less of it, or nothing."""
        if self._sweep is None or present == wanted == STILL:
            return STILL
        points = (self._pose.inverse() @ self._sweep.odom_from_base).apply(self._sweep.hits)
        near = Surroundings(self._footprint, self._limits, points, REACTION)
        goal = wanted.scaled(near.safe_share(wanted))
        on_the_way = approach(present, goal, self._limits, seconds)
        return goal if on_the_way == goal or near.safe_share(on_the_way) == 1 else STILL
