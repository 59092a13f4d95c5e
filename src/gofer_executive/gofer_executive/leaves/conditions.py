"""Nav2's conditions."""

from collections.abc import Mapping
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav2_msgs import action
from nav_msgs.msg import Path
from sensor_msgs.msg import BatteryState

from gofer_core.frame_tree import NoTransform
from gofer_executive.leaves.base import Leaf, Placed
from gofer_executive.leaves.poses import parse_pose, parse_poses
from gofer_executive.tree import Input, Key, TreeNode

GOAL_REACHED_WITHIN = 0.25  # metres, as in Nav2
BATTERY_TOPICS = ("battery_state", "/battery_status")  # ours, and Nav2's


class GoalWatcher(TreeNode):
    goal = Input(PoseStamped, Key("goal"), parse=parse_pose)
    goals = Input(list, Key("goals"), parse=parse_poses)
    _seen: tuple[Any, Any] | None = None

    def goal_has_changed(self) -> bool:
        """Since the last call."""
        before, self._seen = self._seen, (self.goal, self.goals)
        return before != self._seen


class GoalUpdated(GoalWatcher):
    """Whether the goal has changed since its parent began."""

    def run(self) -> bool:
        return self.goal_has_changed() and not self.is_fresh


class GlobalUpdatedGoal(GoalWatcher):
    """Whether the goal has changed since it last looked, or it never has."""

    def run(self) -> bool:
        return self.goal_has_changed()


class PathExpiringTimer(TreeNode):
    """Succeeds once in each period for which the path has stayed the same."""

    seconds = Input(float, 1.0, least=0)
    path = Input(Path, None)
    _seen: tuple[Path, float] | None = None

    def run(self) -> bool:
        if self._seen is None or self._seen[0] is not self.path:
            self._seen = self.path, self.steady
        elif abs(self.steady - self._seen[1]) >= self.seconds:
            self._seen = self.path, self.steady
            return True
        return False


class GoalReached(Placed):
    goal = Input(PoseStamped, Key("goal"), parse=parse_pose)

    def run(self) -> bool:
        if self.goal is None:
            return self.fail("there is no goal")
        goal = self.context.transforms.in_map(self.goal)
        return self.context.pose().distance_to(goal) <= GOAL_REACHED_WITHIN


class ArePosesNear(Placed):
    ref_pose = Input(PoseStamped, parse=parse_pose)
    target_pose = Input(PoseStamped, parse=parse_pose)
    tolerance = Input(float, 0.5, least=0)

    def run(self) -> bool:
        one, other = map(self.context.transforms.in_map, (self.ref_pose, self.target_pose))
        return one.distance_to(other) <= self.tolerance


class DistanceTraveled(Placed):
    """Succeeds each time the robot is `distance` from where it last did."""

    distance = Input(float, 1.0, least=0)
    _from = None

    def run(self) -> bool:
        pose = self.robot_pose()
        if self.is_fresh or self._from is None:
            self._from = pose
        elif pose.distance_to(self._from) >= self.distance:
            self._from = pose
            return True
        return False


class TransformAvailable(Leaf):
    source = Input(str, name="child")
    target = Input(str, name="parent")

    def run(self) -> bool:
        try:
            self.context.transforms.pose(self.target, self.source)
        except NoTransform:
            return False
        return True


class InitialPoseReceived(TreeNode):
    initial_pose_received = Input(bool, Key("initial_pose_received"))

    def run(self) -> bool:
        return bool(self.initial_pose_received)


class BatteryCondition(Leaf):
    battery_topic = Input(str, "")

    def prepare(self) -> None:
        topics = [self.battery_topic] if self.battery_topic else BATTERY_TOPICS
        self._heard = [self.context.latest(BatteryState, topic) for topic in topics]

    @property
    def battery(self) -> BatteryState | None:
        return next((each.message for each in self._heard if each.message), None)


class IsBatteryLow(BatteryCondition):
    min_battery = Input(float, 0.0)
    is_voltage = Input(bool, False)

    def run(self) -> bool:
        if (battery := self.battery) is None:
            return False
        return bool(
            (battery.voltage if self.is_voltage else battery.percentage) <= self.min_battery
        )


class IsBatteryCharging(BatteryCondition):
    def run(self) -> bool:
        status = self.battery and self.battery.power_supply_status
        return bool(status == BatteryState.POWER_SUPPLY_STATUS_CHARGING)


def _parse_codes(text: str) -> frozenset[int]:
    return frozenset(int(word) for word in text.replace(",", ";").strip("{} ").split(";"))


def _codes(kinds: tuple[Any, ...], *names: str) -> Input[frozenset[int]]:
    codes = frozenset(getattr(kind.Result, name) for kind in kinds for name in names)
    return Input(frozenset, codes, parse=_parse_codes)


class AreErrorCodesPresent(TreeNode):
    error_code = Input(int, 0)
    error_codes_to_check = Input(frozenset, parse=_parse_codes)

    @classmethod
    def check(cls, ports: Mapping[str, Any], children: int) -> dict[str, Any]:
        codes = ports.get("error_codes_to_check")
        if isinstance(codes, Key) and codes.name[:1].isdigit():  # Nav2's manual writes {204,205}
            ports = {**ports, "error_codes_to_check": codes.name}
        return super().check(ports, children)

    def run(self) -> bool:
        return self.error_code in self.error_codes_to_check


class WouldAControllerRecoveryHelp(AreErrorCodesPresent):
    error_codes_to_check = _codes(
        (action.FollowPath,),
        *("UNKNOWN", "PATIENCE_EXCEEDED", "FAILED_TO_MAKE_PROGRESS", "NO_VALID_CONTROL"),
    )


class WouldAPlannerRecoveryHelp(AreErrorCodesPresent):
    error_codes_to_check = _codes(
        (action.ComputePathToPose, action.ComputePathThroughPoses),
        *("UNKNOWN", "TIMEOUT", "NO_VALID_PATH"),
    )


class WouldASmootherRecoveryHelp(AreErrorCodesPresent):
    error_codes_to_check = _codes(
        (action.SmoothPath,),
        *("UNKNOWN", "TIMEOUT", "FAILED_TO_SMOOTH_PATH", "SMOOTHED_PATH_IN_COLLISION"),
    )


NODES = (
    GoalUpdated,
    GlobalUpdatedGoal,
    PathExpiringTimer,
    GoalReached,
    ArePosesNear,
    DistanceTraveled,
    TransformAvailable,
    InitialPoseReceived,
    IsBatteryLow,
    IsBatteryCharging,
    AreErrorCodesPresent,
    WouldAControllerRecoveryHelp,
    WouldAPlannerRecoveryHelp,
    WouldASmootherRecoveryHelp,
)
