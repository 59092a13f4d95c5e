"""Nav2's decorators that decide when to plan again, and when a new plan is worth waiting out."""

import numpy as np
from nav_msgs.msg import Path
from py_trees.common import Status

from gofer_core.pose import Pose
from gofer_executive.leaves.base import Leaf, Placed
from gofer_executive.leaves.conditions import GoalWatcher
from gofer_executive.leaves.poses import length_of
from gofer_executive.tree import Decorator, Input, Run
from gofer_executive.tree.decorators import Throttle
from gofer_ros import frames


class DistanceController(Throttle, Placed):
    distance = Input(float, 1.0, least=0)
    _from = Pose()

    def mark(self) -> None:
        self._from = self.robot_pose()

    def is_due(self) -> bool:
        return self.robot_pose().distance_to(self._from) >= self.distance


class GoalUpdatedController(Throttle, GoalWatcher):
    def run(self) -> Run:
        if self.is_fresh:
            self.goal_has_changed()
        return super().run()

    def is_due(self) -> bool:
        return self.goal_has_changed()


class SpeedController(GoalUpdatedController, Leaf):
    """The faster the robot has gone since the last time, the sooner is the next."""

    min_rate = Input(float, 0.1, least=1e-6)
    max_rate = Input(float, 1.0, least=1e-6)
    min_speed = Input(float, 0.0)
    max_speed = Input(float, 0.5)
    _marked: tuple[float, Pose] | None = None

    def mark(self) -> None:
        now, pose, rate = self.steady, self.context.pose(frames.ODOM), self.max_rate
        if self._marked and now > self._marked[0]:
            speed = pose.distance_to(self._marked[1]) / (now - self._marked[0])
            rate = float(np.interp(speed, (self.min_speed, self.max_speed), (self.min_rate, rate)))
        self._marked, self._period = (now, pose), 1 / rate

    def is_due(self) -> bool:
        if self.goal_has_changed():
            self._marked = None
        return self._marked is None or abs(self.steady - self._marked[0]) >= self._period


class PathLongerOnApproach(Decorator):
    """Runs its child if, near the goal, a new path is much longer. Otherwise it succeeds."""

    path = Input(Path, None)
    prox_len = Input(float, 3.0, least=0)
    length_factor = Input(float, 2.0, least=0)
    _old: Path | None = None

    def run(self) -> Run:
        succeeded = True
        while self._is_detour():
            self.child.tick_once()
            if self.child.status is not Status.RUNNING:
                succeeded = self.child.status is Status.SUCCESS
                break
            yield
        self._old = self.path
        return succeeded

    def _is_detour(self) -> bool:
        old, new = self._old, self.path
        if old is new or not (old and old.poses and new and new.poses):
            return False
        same_goal = old.poses[-1].pose.position == new.poses[-1].pose.position
        length = length_of(old)
        return same_goal and length < self.prox_len and length_of(new) > self.length_factor * length


NODES = (DistanceController, GoalUpdatedController, SpeedController, PathLongerOnApproach)
