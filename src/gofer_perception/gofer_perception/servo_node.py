"""The action `servo`, which steers the arm as a person would, on `arm/jog`."""

import math
import time
from dataclasses import dataclass, field

import numpy as np
from geometry_msgs.msg import Twist, TwistStamped

from gofer_core.errors import BadInput
from gofer_core.models.fitted import frame_of
from gofer_core.pose import Array
from gofer_core.rigid import apply, inverse
from gofer_core.robot import Robot
from gofer_msgs.action import Servo
from gofer_perception.feed_node import Shot
from gofer_perception.servo import Law, Pair
from gofer_perception.tracking import find_target, hand_correction
from gofer_ros import arm_topics, convert, frames, pictures, spatial
from gofer_ros.action_server import Goal, Server
from gofer_ros.node import Node
from gofer_ros.tf import Transforms

BASELINE = 0.05  # metres; it only weighs depth against the other features
BLIND, STALLED = 1.5, 2.5  # seconds without the target, and without coming nearer
STAYING = 0.3  # seconds within the tolerance
STALE = 0.4  # seconds; the arm is not moved on an older picture
SMOOTHING = 0.3  # of a new sight of the beads that is believed
CODES = Servo.Result


@dataclass
class _Task:
    goal: Goal
    seen_at: float
    nearest: tuple[float, float]  # when, and how near
    law: Law | None = None
    place: Array | None = None  # of the target, in `odom`
    aim: Array | None = None  # in the camera's frame
    outside_at: float = math.inf
    why_blind: str = ""
    costs: list[float] = field(default_factory=list)


class Servoing:
    def __init__(self, node: Node, robot: Robot | None, transforms: Transforms) -> None:
        self._node, self._robot, self._transforms = node, robot, transforms
        self._task: _Task | None = None
        self._hold = arm_topics.Hold(node)
        self._publish = node.publisher(TwistStamped, arm_topics.JOG)
        Server(node, Servo, arm_topics.SERVO, self._begin, self.halt)

    @property
    def needs_pictures(self) -> bool:
        return self._task is not None

    def halt(self) -> None:
        if self._task:
            self._task = None
            self._publish(TwistStamped())

    def step(self, trouble: str) -> None:
        if not (task := self._task):
            return
        if hold := self._hold.reason():
            self._fail(CODES.STUCK, f"the arm is held: {hold}")
        elif abs(self._node.now - task.seen_at) > BLIND:
            self._fail(
                CODES.LOST if task.why_blind else CODES.NO_PICTURE, task.why_blind or trouble
            )
        elif abs(self._node.now - task.nearest[0]) > STALLED:
            self._fail(
                CODES.STUCK, f"the tool comes no nearer than {task.nearest[1] * 1000:.1f} mm"
            )

    def hear(self, shot: Shot) -> None:
        if not (task := self._task) or abs(self._node.now - shot.time) > STALE:
            return
        began = time.thread_time()
        try:
            velocity, miss = self._steer(task, shot)
        except BadInput as error:
            self._fail(CODES.INVALID_GOAL, str(error))
            return
        task.costs.append(time.thread_time() - began)
        if miss < 0.9 * task.nearest[1]:
            task.nearest = self._node.now, miss
        if miss > task.goal.request.tolerance or task.outside_at > shot.time:
            task.outside_at = shot.time
        if shot.time - task.outside_at >= STAYING - 1e-6:
            task.goal.succeed(miss=miss, costs=task.costs)
            self.halt()
        else:
            header = convert.header(self._node.now, shot.colour.header.frame_id)
            self._publish(
                TwistStamped(header=header, twist=Twist(linear=spatial.as_vector(velocity)))
            )
            task.goal.feedback(Servo.Feedback(miss=miss))

    def _begin(self, goal: Goal) -> None:
        self._task = _Task(goal, self._node.now, (self._node.now, math.inf))

    def _steer(self, task: _Task, shot: Shot) -> tuple[Array, float]:
        """The tool's velocity in the camera's axes, and the metres that it has to go."""
        robot, request, frame = self._robot, task.goal.request, shot.frame()
        if not (robot and robot.arm and robot.camera and robot.camera.mount.link):
            raise BadInput("servoing needs a camera on the arm; give camera.mount.link")
        odom, tip = (self._in_camera(shot, each) for each in (frames.ODOM, frame_of(robot.arm.tip)))
        aim = apply(tip, spatial.vector_of(request.goal))
        if not (np.isfinite(aim).all() and aim[2] > 0 and 0 < request.tolerance < 1):
            raise BadInput("the goal must be before the camera, and the tolerance above zero")
        near = aim if task.place is None else apply(odom, task.place)
        if task.place is None and (given := request.expected.header.frame_id):
            near = apply(self._in_camera(shot, given), spatial.vector_of(request.expected.point))
        if beads := robot.camera.beads:
            links = {b.link for b in beads.places}
            poses = {link: self._in_camera(shot, frame_of(link)) for link in links}
            places = [apply(poses[b.link], b.at) for b in beads.places]
            if (correction := hand_correction(frame, beads, np.array(places))) is not None:
                aim = apply(correction, aim)
                task.aim = aim if task.aim is None else task.aim + SMOOTHING * (aim - task.aim)
        else:
            task.aim = aim
        target = pictures.appearance_of(request.target)
        seen = find_target(frame, target, near, odom[:3, 2], tip[:3, 3])
        if seen is None or task.aim is None:
            task.why_blind = f"the {'target is' if seen is None else 'beads are'} not in sight"
            return np.zeros(3), math.inf
        pair = Pair(float(frame.lens.focal[0]), BASELINE)
        task.law, seconds = task.law or Law(pair), min(shot.time - task.seen_at, STALE)
        task.place, task.seen_at, task.why_blind = apply(inverse(odom), seen), shot.time, ""
        drift = task.law.velocity(seen, task.aim, seconds)
        return -shot.optical_from_frame[:3, :3] @ drift, math.dist(seen, task.aim)

    def _in_camera(self, shot: Shot, source: str) -> Array:
        optical = spatial.lookup(self._transforms, shot.colour.header.frame_id, source)
        return inverse(shot.optical_from_frame) @ optical

    def _fail(self, code: int, why: str) -> None:
        assert self._task
        self._task.goal.abort(code, why)
        self.halt()
