"""Leaves that move the hand by touch."""

import math
from typing import Any

from geometry_msgs.msg import Point, Vector3Stamped

from gofer_core.rigid import apply
from gofer_executive.leaves.arm import parse_size
from gofer_executive.leaves.base import ActionLeaf
from gofer_executive.leaves.handling import Handler, Seen
from gofer_executive.load import Load
from gofer_executive.tree import Input, Output, Run
from gofer_msgs import action
from gofer_ros import arm_topics, convert, frames, spatial

CLEAR = 0.04  # metres above a thing, at which the hand is clear of it
BESIDE = 0.15  # metres around a thing, in which the hand has to rise
RISING = 0.12  # m/s
PULLING = 0.6  # of the arm's limit of force


def shift(x: float, y: float, z: float, frame: str = frames.BASE) -> Vector3Stamped:
    return Vector3Stamped(header=convert.header(0, frame), vector=spatial.as_vector((x, y, z)))


def _parse_shift(text: str) -> Vector3Stamped:
    return shift(*spatial.vector_of(parse_size(text)))


class GuardedMove(ActionLeaf):
    """Shifts the tool `by` so much, or to a touch. `expect` is `touch`, `free` or nothing."""

    action_type, server = action.GuardedMove, arm_topics.GUARDED_MOVE
    repeatable = False
    by = Input(Vector3Stamped, parse=_parse_shift)
    speed = Input(float, 0.04, least=0)
    force = Input(float, 5.0, least=0)
    expect = Input(str, "", parse=lambda word: {"touch": word, "free": word, "": word}[word])
    touched = Output(bool)

    def request(self) -> Any:
        return self.action_type.Goal(by=self.by, speed=self.speed, force=self.force)

    def succeeded(self, result: Any) -> None:
        self.touched = result.touched

    def run(self) -> Run:
        if not (yield from super().run()):
            return False
        arm = self.context.node.robot.arm
        if self.expect == "touch" and arm and arm.force_sensor and not self.touched:
            return self.fail("the hand has not met what it should have")
        return not (self.expect == "free" and self.touched) or self.fail(
            "the hand has met something"
        )


class Rise(Handler):
    """Straight up until the hand and its `load` are clear of what was `seen`, if near it."""

    seen = Input(Seen, None)
    load = Input(Load, None)

    def run(self) -> Run:
        if not self.seen:
            return True
        tool, top = self.lookup(frames.ODOM, self.tool), self.seen.top
        ends = [apply(tool, (0, 0, self.gripper[1].beyond))]
        ends += [(tool @ self.load.tool_from_foot)[:3, 3]] if self.load else []
        short = top[2] + CLEAR - min(end[2] for end in ends)
        if short <= 0 or math.dist(tool[:2, 3], top[:2]) > self.seen.size[0] / 2 + BESIDE:
            return True
        up, force = shift(0, 0, short), PULLING * self.arm.force_limit
        return (
            yield from self.do(
                GuardedMove(self.board, by=up, speed=RISING, force=force, expect="free")
            )
        )


class InsertPeg(ActionLeaf):
    """Feels the `load` into a hole that is `gap` below it, and up to `doubt` aside."""

    action_type, server = action.InsertPeg, arm_topics.INSERT
    repeatable = False
    load = Input(Load)
    gap = Input(float, least=0)
    depth = Input(float, least=0)
    doubt = Input(float, 0.005, least=0)

    def request(self) -> Any:
        end = spatial.as_vector(self.load.tool_from_foot[:3, 3], Point)
        measures = {"gap": self.gap, "depth": self.depth, "doubt": self.doubt}
        return self.action_type.Goal(end=end, diameter=self.load.width, **measures)


NODES = (GuardedMove, InsertPeg, Rise)
