"""Leaves that take hold of a thing, keep it and let it go; and one that tries again."""

from typing import Any

from geometry_msgs.msg import Point, PoseStamped, Vector3Stamped

from gofer_core.rigid import apply, inverse, rigid
from gofer_core.sight import Appearance
from gofer_executive.leaves.arm import GripperCommand, SetBox
from gofer_executive.leaves.base import ActionLeaf
from gofer_executive.leaves.handling import Handler, Seen, parse_appearance
from gofer_executive.leaves.remote import SERVER_PATIENCE
from gofer_executive.leaves.sight import NOT_FOUND, OUT_OF_REACH, STOPPED
from gofer_executive.leaves.touch import shift
from gofer_executive.load import Load
from gofer_executive.tree import Input, Output, Run, TreeNode
from gofer_executive.tree.nodes import finish, reset
from gofer_msgs import action
from gofer_ros import arm_topics, frames, spatial

DROPPED = action.Look.Result.DROPPED
FINAL = {  # trying again would not help, or would not be safe
    NOT_FOUND,
    OUT_OF_REACH,
    DROPPED,
    action.FindGrasps.Result.TOO_LARGE,
    action.GuardedMove.Result.TOO_HARD,
    action.Look.Result.INVALID_GOAL,
}

BOX = "the load"  # its name in the arm's scene
APPROACH = 0.06  # metres that the tool comes straight
SHUT = 0.003  # metres between jaws that hold nothing
MISJUDGED = 0.01  # metres by which a thing may be wider or narrower than it looked
FIRM = 0.25  # of the gripper's effort
CLOSING = 2.0  # seconds in which empty jaws that still move may seem to press on something
SLACK = 0.014  # metres by which the jaws open to let go


class ChooseGrasp(ActionLeaf, Handler):
    """For what was `seen`. The tool is to `hover`, see it at `aim`, and make its `descent`."""

    action_type, server = action.FindGrasps, arm_topics.FIND_GRASPS
    seen = Input(Seen)
    hover = Output(PoseStamped)
    aim = Output(Point)
    descent = Output(Vector3Stamped)
    load = Output(Load)

    def request(self) -> Any:
        seen = self.seen
        return self.action_type.Goal(thing=seen.thing, points=seen.points, approach=APPROACH)

    def succeeded(self, result: Any) -> None:
        seen, best = self.seen, result.grasps[0]
        grasp = spatial.rigid_of(best.pose)
        hover = grasp @ rigid((0, 0, -APPROACH))
        self.hover = spatial.stamped(hover, 0, frames.ODOM)
        self.aim = spatial.as_vector(apply(inverse(hover), seen.top), Point)
        self.descent = shift(0, 0, APPROACH, self.tool)
        self.load = Load.of(seen.looks, seen.size, best.width, inverse(grasp) @ seen.pose)


class IsHolding(Handler):
    """Whether the jaws press on something; on the `load` by its width; and that is as `wanted`."""

    load = Input(Load, None)
    wanted = Input(Appearance, None, parse=parse_appearance)

    def run(self) -> Run:
        (gripper, jaws), states = self.gripper, self.context.joints().states
        while gripper.joint not in states:
            if self.elapsed > SERVER_PATIENCE:
                return self.fail("nothing has been heard of the gripper", STOPPED)
            yield
        position, effort = states[gripper.joint]
        gap, load = jaws.opening * gripper.share_open(position), self.load
        is_firm = (
            gap < jaws.opening - SHUT if effort is None else abs(effort) > FIRM * gripper.effort
        )
        if not (is_firm and gap > SHUT) or (load and abs(gap - load.width) > MISJUDGED):
            return self.fail("it is not in the hand", DROPPED)
        return not self.wanted or bool(load and load.looks == self.wanted)


class OpenHand(Handler):
    """Unless it holds something, which would fall."""

    def run(self) -> Run:
        while (yield from self.do(IsHolding(self.board))):
            if self.elapsed > CLOSING:
                return self.fail("the hand holds something else", action.Look.Result.INVALID_GOAL)
            yield
        yield from self.do(SetBox(self.board, box=BOX))
        return (yield from self.do(GripperCommand(self.board, position="open")))


class Carry(Handler):
    """Tells the arm's planner of the `load`, if that is in the hand."""

    load = Input(Load)

    def run(self) -> Run:
        if not (yield from self.do(IsHolding(self.board, load=self.load))):
            return self.fail("it has slipped from the fingers")
        pose = spatial.stamped(self.load.tool_from_box, 0, self.tool)
        size = spatial.as_vector(self.load.size)
        return (yield from self.do(SetBox(self.board, box=BOX, pose=pose, size=size, held=True)))


class Release(Handler):
    """Opens no further than the `load` needs, so as to upset nothing beside it."""

    load = Input(Load)

    def run(self) -> Run:
        gripper, jaws = self.gripper
        position = gripper.position_for((self.load.width + SLACK) / jaws.opening)
        if not (yield from self.do(GripperCommand(self.board, position=str(position)))):
            return False
        return (yield from self.do(SetBox(self.board, box=BOX)))


class Attempts(TreeNode):
    """Runs its first child up to `tries` times, and after each failure its second, to tidy up.

    It fails for the first child's reason. An arm that has been stopped is left as it is.
    """

    child_counts = (2, 2)
    tries = Input(int, 3, least=1)

    def run(self) -> Run:
        (work, tidy), record = self.children, self.board.record
        for _ in range(self.tries):
            reset(work)
            if (yield from finish(work)):
                return True
            why, code = record.why, record.code
            reset(tidy)
            if code == STOPPED or not (yield from finish(tidy)) or code in FINAL:
                break
            record.recoveries += 1
        return self.fail(why, code)


NODES = (Attempts, Carry, ChooseGrasp, IsHolding, OpenHand, Release)
