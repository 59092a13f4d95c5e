"""The arm's two actions that move it. It runs one goal at a time, each from rest."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from control_msgs.action import FollowJointTrajectory

from gofer_arm import requests_node as requests
from gofer_arm.collision.checker import Checker
from gofer_arm.failures_node import FAILURES, attempt, fail
from gofer_arm.motions import Motion
from gofer_arm.pilot import Pilot, Stopped
from gofer_arm.rig import Rig
from gofer_arm.scene_node import LiveScene
from gofer_core.pose import Array
from gofer_msgs.action import MoveArm
from gofer_ros import arm_topics, convert
from gofer_ros.action_server import REPLACED, Goal, Server
from gofer_ros.node import Node

MOVE, FOLLOW = arm_topics.MOVE, arm_topics.FOLLOW
LOOK_INTERVAL = 0.1  # seconds between two looks at the way ahead, and between two feedbacks
HORIZON = np.arange(0, 1.5, 0.03)  # seconds of it; several times what braking takes


@dataclass
class _Task:
    goal: Goal
    clouds: int  # that had come before it
    request: requests.Request | None = None
    checker: Checker | None = None  # by which it was planned
    motion: Motion | None = None
    is_running: bool = False


class Moves:
    def __init__(self, node: Node, rig: Rig, pilot: Pilot, scene: LiveScene) -> None:
        self._node, self._rig, self._pilot, self._scene = node, rig, pilot, scene
        self._task: _Task | None = None
        self._looked_at = 0.0
        self.on_goal: Callable[[], None] = lambda: None
        Server(node, MoveArm, MOVE, self._begin, pilot.brake, self._make_way)
        Server(node, FollowJointTrajectory, FOLLOW, self._begin, pilot.brake, self._make_way)

    def end(self, error: Exception) -> None:
        """Fail the goal, if there is one, and brake."""
        if self._task:
            fail(self._task.goal, error)
        self._task = None
        self._pilot.brake()

    def step(self) -> None:
        """Call it after the pilot's own step."""
        if not ((task := self._task) and task.goal.active):
            return
        try:
            if task.is_running:
                self._watch(task)
            elif self._knows_enough(task) and not self._pilot.trajectory:
                self._prepare(task)
        except FAILURES as error:
            self.end(error)

    def _knows_enough(self, task: _Task) -> bool:
        return self._scene.is_ready and self._scene.clouds_read >= task.clouds

    def _make_way(self) -> None:
        self.end(Stopped(REPLACED))

    def _begin(self, goal: Goal) -> None:
        self._make_way()
        self.on_goal()
        self._task = _Task(goal, self._scene.clouds_heard)

    def _prepare(self, task: _Task) -> None:
        now, goal = self._node.now, task.goal.request
        if task.request is None:
            given = self._rig, self._scene, self._pilot.start(now)
            is_move = isinstance(goal, MoveArm.Goal)
            request = requests.move(goal, *given) if is_move else requests.follow(goal, *given, now)
            task.request, task.checker = request, self._scene.checker()
            # A goal that was replaced while it waited for the thread is not worth planning.
            self._node.in_background(
                lambda: attempt(request.make) if task.goal.active else Stopped(REPLACED),
                partial(self._planned, task),
            )
        elif task.motion and now >= task.request.not_before:
            self._look_ahead(task, 0.0)
            self._pilot.follow(now, task.motion.trajectory, task.request.tolerances)
            task.is_running = True

    def _planned(self, task: _Task, found: Motion | Exception) -> None:
        if isinstance(found, Exception):
            fail(task.goal, found)
        else:
            task.motion = found

    def _watch(self, task: _Task) -> None:
        pilot = self._pilot
        if not pilot.trajectory:
            task.goal.succeed()
        elif abs(self._node.now - self._looked_at) >= LOOK_INTERVAL:
            self._looked_at = self._node.now
            if self._scene.is_ready:
                self._look_ahead(task, pilot.progress)
            if isinstance(task.goal.request, MoveArm.Goal):
                left = max(0.0, pilot.trajectory.duration - pilot.progress)
                task.goal.feedback(MoveArm.Feedback(seconds_remaining=left))
            else:
                task.goal.feedback(self._tracking(pilot.trajectory.at(pilot.progress)))

    def _look_ahead(self, task: _Task, progress: float) -> None:
        """Raises Stopped if the scene has changed, or the base has moved, into the arm's way."""
        assert task.motion
        motion, chain, checker = task.motion, self._rig.chain, self._scene.checker()
        instants = (progress + HORIZON)[progress + HORIZON >= motion.free_from]
        if checker is not task.checker and len(instants):
            ahead = np.clip(motion.trajectory.at(instants), chain.low, chain.high)
            if fault := checker.lenient().fault_in(ahead):
                raise Stopped(f"the scene has changed: {fault}")

    def _tracking(self, desired: Array) -> FollowJointTrajectory.Feedback:
        actual, names = self._scene.joints(), self._rig.chain.names
        told = FollowJointTrajectory.Feedback(
            header=convert.header(self._node.now, ""), joint_names=names
        )
        told.desired.positions, told.actual.positions = desired.tolist(), actual.tolist()
        told.error.positions = (desired - actual).tolist()
        return told
