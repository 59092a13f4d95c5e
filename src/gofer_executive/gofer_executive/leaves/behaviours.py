"""Leaves that drive without a map. docs/behaviours.md compares them."""

from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathToPose

from gofer_core.pose import Pose
from gofer_executive.behaviours import bug2, walls
from gofer_executive.behaviours.braitenberg import Avoider, Seeker
from gofer_executive.behaviours.pilot import GaveUp
from gofer_executive.leaves.helm import Steering
from gofer_executive.leaves.poses import has_heading, parse_pose
from gofer_executive.tree import Input, Output, Run
from gofer_executive.tree.ports import Choice
from gofer_ros import convert, frames

SIDES = {"right": walls.RIGHT, "left": walls.LEFT}


class Avoid(Steering):
    """Drives on and veers away from whatever is near, until it is halted."""

    def run(self) -> Run:
        return self.follow(Avoider(self.context.node.robot))


class Bound(Steering):
    def place(self, goal: PoseStamped) -> tuple[Pose, str]:
        """A goal in a frame that stands still: the map if it is given there, or else `odom`."""
        pose, frame = convert.pose_of(goal.pose), goal.header.frame_id or frames.MAP
        if frame in (frames.MAP, frames.ODOM):
            return pose, frame
        return self.context.transforms.pose(frames.ODOM, frame) @ pose, frames.ODOM


class Seek(Bound):
    """Heads for a target while it avoids obstacles. A wall or a pocket defeats it."""

    target = Input(PoseStamped, parse=parse_pose)
    within = Input(float, 0.2, least=0.05)

    def run(self) -> Run:
        target, frame = self.place(self.target)
        return self.follow(Seeker(self.context.node.robot, target.position, self.within), frame)


class AlongWalls(Steering):
    side = Choice(*SIDES)  # of the robot, on which the wall is
    gap = Input(float, walls.GAP, least=2 * walls.LEAST_GAP)


class FollowWall(AlongWalls):
    until = Choice(*walls.ENDS)

    def run(self) -> Run:
        robot = self.context.node.robot
        return self.follow(walls.WallFollower(robot, SIDES[self.side], self.gap, self.until))


class Bug2(AlongWalls, Bound):
    """Reaches any goal that can be reached, and fails with the planner's code if it cannot."""

    goal = Input(PoseStamped, parse=parse_pose)
    error_code_id = Output(int)

    def run(self) -> Run:
        self.error_code_id = 0
        robot, (goal, frame) = self.context.node.robot, self.place(self.goal)
        pilot = bug2.Bug2(robot, goal, has_heading(self.goal), SIDES[self.side], self.gap)
        return self.follow(pilot, frame)

    def gave_up(self, error: GaveUp) -> bool:
        code = ComputePathToPose.Result.NO_VALID_PATH if isinstance(error, bug2.Unreachable) else 0
        self.error_code_id = code
        return self.fail(str(error), code)


NODES = (Avoid, Seek, FollowWall, Bug2)
