"""Leaves that ask the planner and the localizer, with the names and ports of Nav2's."""

from typing import Any

from geometry_msgs.msg import PoseStamped, Quaternion
from nav2_msgs import action, srv
from nav_msgs.msg import Path
from std_srvs.srv import Empty

from gofer_executive.leaves.base import ActionLeaf, Leaf, ServiceLeaf
from gofer_executive.leaves.poses import has_heading, parse_pose, parse_poses
from gofer_executive.tree import Input, Output, Run
from gofer_ros import convert

PLANNING_PATIENCE = 30.0  # seconds
VERDICT_LASTS = 0.5  # seconds; a path that is asked about less often waits for a new one


class ComputePath(ActionLeaf):
    time_limit = PLANNING_PATIENCE
    start = Input(PoseStamped, None, parse=parse_pose)
    planner_id = Input(str, "")
    path = Output(Path)
    _last_goal: PoseStamped | None

    def succeeded(self, result: Any) -> None:
        if result.path.poses and self._last_goal and not has_heading(self._last_goal):
            result.path.poses[-1].pose.orientation = Quaternion(w=0.0)
        self.path = result.path

    def fail(self, why: str, code: int = 0) -> bool:
        self.path = Path()
        return super().fail(why, code)


class ComputePathToPose(ComputePath):
    action_type, server = action.ComputePathToPose, "compute_path_to_pose"
    goal = Input(PoseStamped, parse=parse_pose)
    use_start = Input(bool, True)

    def request(self) -> Any:
        self._last_goal = self.goal
        request = self.action_type.Goal(goal=self.goal, planner_id=self.planner_id)
        if self.start and self.use_start:
            request.start, request.use_start = self.start, True
        return request


class ComputePathThroughPoses(ComputePath):
    action_type, server = action.ComputePathThroughPoses, "compute_path_through_poses"
    goals = Input(list, parse=parse_poses)

    def request(self) -> Any:
        self._last_goal = self.goals[-1] if self.goals else None
        request = self.action_type.Goal(goals=self.goals, planner_id=self.planner_id)
        if self.start:
            request.start, request.use_start = self.start, True
        return request


class SmoothPath(ActionLeaf):
    action_type, server = action.SmoothPath, "smooth_path"
    unsmoothed_path = Input(Path)
    max_smoothing_duration = Input(float, 3.0, least=0)
    check_for_collisions = Input(bool, False)
    smoother_id = Input(str, "")
    smoothed_path = Output(Path)
    smoothing_duration = Output(float)
    was_completed = Output(bool)

    def request(self) -> Any:
        self._rough = self.unsmoothed_path
        return self.action_type.Goal(
            path=self._rough,
            smoother_id=self.smoother_id,
            max_smoothing_duration=convert.duration(self.max_smoothing_duration),
            check_for_collisions=self.check_for_collisions,
        )

    def succeeded(self, result: Any) -> None:
        if result.path.poses and self._rough.poses:  # a free heading stays free
            result.path.poses[-1].pose.orientation = self._rough.poses[-1].pose.orientation
        self.smoothed_path, self.was_completed = result.path, result.was_completed
        self.smoothing_duration = convert.seconds(result.smoothing_duration)


class IsPathValid(Leaf):
    """Nav2's blocks for its answer, and a condition that runs would halt the nodes after it.

    So on every tick in a row but the first, this gives the last verdict while it asks anew.
    """

    path = Input(Path, None)
    server_timeout = Input(float, None)

    def prepare(self) -> None:
        self._service = self.context.service(srv.IsPathValid, "is_path_valid")
        self._question: Run | None = None
        self._verdict: bool | None = None
        self._ticked_at = self.steady

    def run(self) -> Run:
        if not (self.path and self.path.poses):
            return False
        if abs(self.steady - self._ticked_at) >= VERDICT_LASTS:
            self._question = self._verdict = None
        while True:
            self._ticked_at = self.steady
            self._question = self._question or self._ask()
            if next(self._question, "answered"):
                self._question = None
            if self._verdict is not None:
                return self._verdict
            yield

    def _ask(self) -> Run:
        response = yield from self._service.ask(srv.IsPathValid.Request(path=self.path))
        self._verdict = bool(response and response.is_valid)
        return True


class ClearEntireCostmap(ServiceLeaf):
    service_type, server = srv.ClearEntireCostmap, "global_costmap/clear_entirely_global_costmap"
    is_remedy = True

    def request(self) -> Any:
        self.board.record.recoveries += 1
        return super().request()


class ReinitializeGlobalLocalization(ServiceLeaf):
    service_type, server = Empty, "reinitialize_global_localization"


NODES = (
    ComputePathToPose,
    ComputePathThroughPoses,
    SmoothPath,
    IsPathValid,
    ClearEntireCostmap,
    ReinitializeGlobalLocalization,
)
