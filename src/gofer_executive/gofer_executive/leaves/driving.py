"""Leaves that move the robot, with the names and ports of Nav2's."""

from typing import Any

from geometry_msgs.msg import Point, PoseStamped
from nav2_msgs import action
from nav_msgs.msg import Path

from gofer_executive.leaves.base import ActionLeaf, Leaf
from gofer_executive.leaves.poses import has_heading, parse_pose, parse_poses
from gofer_executive.tree import Input, Run, TreeNode
from gofer_ros import convert


class NavigateToPose(ActionLeaf):
    """A whole trip, by the executive."""

    action_type, server = action.NavigateToPose, "navigate_to_pose"
    goal = Input(PoseStamped, parse=parse_pose)
    behavior_tree = Input(str, "")

    def request(self) -> Any:
        return self.action_type.Goal(pose=self.goal, behavior_tree=self.behavior_tree)


class NavigateThroughPoses(ActionLeaf):
    action_type, server = action.NavigateThroughPoses, "navigate_through_poses"
    goals = Input(list, parse=parse_poses)
    behavior_tree = Input(str, "")

    def request(self) -> Any:
        return self.action_type.Goal(poses=self.goals, behavior_tree=self.behavior_tree)


class FollowPath(ActionLeaf):
    """Follows the path, and each newer one. A last orientation of zeros is any heading."""

    action_type, server = action.FollowPath, "follow_path"
    path = Input(Path)
    controller_id = Input(str, "")
    goal_checker_id = Input(str, "")
    progress_checker_id = Input(str, "")
    _was_empty = False

    def request(self) -> Any:
        self._sent = path, controller, checker, progress = self._wanted()
        self._was_empty = not path.poses
        if path.poses and not has_heading(path.poses[-1]):
            checker = convert.ANY_HEADING
        return self.action_type.Goal(
            path=path,
            controller_id=controller,
            goal_checker_id=checker,
            progress_checker_id=progress,
        )

    def is_outdated(self) -> bool:
        wanted = self._wanted()
        return wanted[0] is not self._sent[0] or wanted[1:] != self._sent[1:]

    def fail(self, why: str, code: int = 0) -> bool:
        """A planner that fails leaves an empty path, and its reason is the one to give."""
        record, cause = self.board.record, self.board.record.cause
        super().fail(why, code)
        if cause and self._was_empty:
            record.cause = cause
        return False

    def _wanted(self) -> tuple[Path, str, str, str]:
        return self.path, self.controller_id, self.goal_checker_id, self.progress_checker_id


class Move(ActionLeaf):
    """Measured from where the robot is, so that sending it twice would go too far."""

    repeatable = False
    time_allowance = Input(float, 10.0, least=0)


class Spin(Move):
    action_type, server = action.Spin, "spin"
    is_remedy = True
    spin_dist = Input(float, 1.57)
    is_recovery = Input(bool, True)

    def request(self) -> Any:
        self.board.record.recoveries += self.is_recovery
        allowance = convert.duration(self.time_allowance)
        return self.action_type.Goal(target_yaw=self.spin_dist, time_allowance=allowance)


class BackUp(Move):
    action_type, server = action.BackUp, "backup"
    is_remedy = True
    backup_dist = Input(float, 0.15)
    backup_speed = Input(float, 0.025)

    def request(self) -> Any:
        self.board.record.recoveries += 1
        target, allowance = Point(x=self.backup_dist), convert.duration(self.time_allowance)
        return self.action_type.Goal(
            target=target, speed=self.backup_speed, time_allowance=allowance
        )


class DriveOnHeading(Move):
    action_type, server = action.DriveOnHeading, "drive_on_heading"
    dist_to_travel = Input(float, 0.15)
    speed = Input(float, 0.025)

    def request(self) -> Any:
        target, allowance = Point(x=self.dist_to_travel), convert.duration(self.time_allowance)
        return self.action_type.Goal(target=target, speed=self.speed, time_allowance=allowance)


class Wait(TreeNode):
    wait_duration = Input(float, 1.0)
    server_name = Input(str, "")  # Nav2 has a server wait for it
    server_timeout = Input(float, None)

    def run(self) -> Run:
        self.board.record.recoveries += 1
        return self.pause(abs(self.wait_duration))


class Cancel(Leaf):
    """Cancels the goal that a tree of this node has sent."""

    cancels: type[ActionLeaf]
    server_name = Input(str, "")
    server_timeout = Input(float, None)

    def run(self) -> bool:
        leaf = self.cancels
        self.context.action(leaf.action_type, self.server_name or leaf.server).cancel()
        return True


class CancelControl(Cancel):
    cancels = FollowPath


class CancelSpin(Cancel):
    cancels = Spin


class CancelBackUp(Cancel):
    cancels = BackUp


class CancelDriveOnHeading(Cancel):
    cancels = DriveOnHeading


NODES = (
    NavigateToPose,
    NavigateThroughPoses,
    FollowPath,
    Spin,
    BackUp,
    DriveOnHeading,
    Wait,
    CancelControl,
    CancelSpin,
    CancelBackUp,
    CancelDriveOnHeading,
)
