"""The arm's two actions that feel their way: `arm/guarded_move` and `arm/insert`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from geometry_msgs.msg import WrenchStamped

from gofer_arm.collision.checker import Checker
from gofer_arm.failures_node import fail
from gofer_arm.insertion import Insertion
from gofer_arm.jog import Jog
from gofer_arm.pilot import LAG, LONGEST_STEP, SILENCE, OffPath, Pilot, Stopped
from gofer_arm.rig import Rig
from gofer_arm.scene_node import LiveScene
from gofer_arm.touch import Feel, Guarded, Steps, TooHard, twist_to
from gofer_core.errors import BadInput
from gofer_core.pose import Array
from gofer_core.rigid import gap
from gofer_msgs.action import GuardedMove, InsertPeg
from gofer_ros import arm_topics, convert, qos, spatial
from gofer_ros.action_server import REPLACED, Goal, Server
from gofer_ros.node import Node

FURTHEST, FASTEST = 0.5, 0.2  # metres and m/s
TARING = 0.15  # seconds
BEHIND, LAGGING = 0.002, 1.5  # metres of lag at which a skill waits; and seconds that it does
LONGEST = 120.0  # seconds


@dataclass
class _Work:
    skill: Guarded | Insertion
    steps: Steps
    feel: Feel
    jog: Jog
    checker: Checker
    tare: Array
    stepped_at: float
    goal: Array
    done_at: float = math.inf
    kept_up_at: float = 0.0
    hardest: float = 0.0


class Touching:
    def __init__(self, node: Node, rig: Rig, pilot: Pilot, scene: LiveScene) -> None:
        self._node, self._rig, self._pilot, self._scene = node, rig, pilot, scene
        self.goal: Goal | None = None
        self.work: _Work | None = None
        self.on_goal: Callable[[], None] = lambda: None
        self._began, self._felt_at = 0.0, -math.inf
        self._force, self._at_rest = np.zeros(3), list[Array]()
        node.subscribe(WrenchStamped, arm_topics.WRENCH, qos.NEWEST, self._hear)
        for kind, name in ((GuardedMove, arm_topics.GUARDED_MOVE), (InsertPeg, arm_topics.INSERT)):
            Server(node, kind, name, self._begin, self._drop, self._make_way)

    def end(self, error: Exception) -> None:
        if self.goal:
            fail(self.goal, error)
        self._drop()

    def step(self) -> Array | None:
        """The setpoint, once the arm has been at rest for long enough to weigh the hand."""
        assert self.goal
        now, settings = self._node.now, self._rig.settings
        if settings.force_sensor and abs(now - max(self._felt_at, self._began)) > SILENCE:
            raise Stopped(f"nothing fresh from the force sensor on `{arm_topics.WRENCH}`")
        if not (work := self.work):
            is_weighed = self._at_rest or not settings.force_sensor
            if abs(now - self._began) >= TARING and is_weighed and self._scene.is_ready:
                self.work = self._prepare(self.goal, now)
            return None
        self._sense(work, now)
        if not (work.jog.why and gap(work.feel.pose, work.goal)[0] > BEHIND):
            work.kept_up_at = now
        elif abs(now - work.kept_up_at) > LAGGING:
            raise OffPath(f"the tool cannot go on: {work.jog.why}")
        if work.done_at == math.inf and work.kept_up_at == now:
            try:
                work.goal = next(work.steps)
            except StopIteration:
                work.done_at = now
        twist = twist_to(work.feel.pose, work.goal, work.feel.seconds)
        joints = work.jog.step(twist, work.feel.seconds, partial(self._rig.objection, work.checker))
        setpoint = self._pilot.steer(now, joints)
        self._tell(self.goal, work, is_over=now - work.done_at >= LAG / 2)
        return setpoint

    def _make_way(self) -> None:
        self.end(Stopped(REPLACED))

    def _begin(self, goal: Goal) -> None:
        self._make_way()
        self.on_goal()
        self.goal, self._began, self._at_rest = goal, self._node.now, []

    def _drop(self) -> None:
        self.goal = self.work = None

    def _hear(self, message: WrenchStamped) -> None:
        if not (self.goal and self._rig.settings.force_sensor):
            return
        if not np.isfinite(force := spatial.vector_of(message.wrench.force)).all():
            raise BadInput("a force must be finite")
        self._node.check_stamp(stamp := convert.seconds(message.header.stamp))
        self._force = self._scene.arm_from(message.header.frame_id)[:3, :3] @ force
        self._felt_at = min(stamp, self._node.now)
        if not (self.work or self._pilot.trajectory):
            self._at_rest.append(self._force)

    def _prepare(self, goal: Goal, now: float) -> _Work:
        rig, request, start = self._rig, goal.request, self._pilot.start(now)
        feel = Feel(pose := rig.chain.pose(start), pose, np.zeros(3))
        skill = (
            self._guarded(request, feel)
            if hasattr(request, "by")
            else self._insertion(request, feel)
        )
        jog = Jog(rig.solver("pose" if len(rig.chain) >= 6 else "position"), rig.limits, start)
        known = self._scene.checker()
        checker = Checker(known.body, known.scene, hand_may_touch=True)
        tare = np.mean(self._at_rest[-3:] or [self._force], axis=0)
        return _Work(skill, skill.steps(), feel, jog, checker, tare, now, pose)

    def _guarded(self, request: GuardedMove.Goal, feel: Feel) -> Guarded:
        by = spatial.vector_of(request.by.vector)
        if not (np.linalg.norm(by) <= FURTHEST and 0.001 <= request.speed <= FASTEST):
            raise BadInput(f"a guarded move is up to {FURTHEST} m long, at 0.001 to {FASTEST} m/s")
        if not 0 < request.force < (limit := self._rig.settings.force_limit):
            raise BadInput(f"the force must be above zero, and below arm.force_limit, {limit:g} N")
        turn = self._scene.arm_from(request.by.header.frame_id)[:3, :3]
        return Guarded(feel, turn @ by, request.speed, request.force)

    def _insertion(self, request: InsertPeg.Goal, feel: Feel) -> Insertion:
        settings, end = self._rig.settings, spatial.vector_of(request.end)
        if not settings.force_sensor or len(self._rig.chain) < 6:
            raise BadInput("inserting needs six joints, and arm.force_sensor")
        sizes = request.diameter, request.gap, request.depth, request.doubt
        if not (all(0 < each <= FURTHEST for each in sizes) and np.linalg.norm(end) <= FURTHEST):
            raise BadInput(f"each of a peg's measures must be above zero, and up to {FURTHEST} m")
        return Insertion(feel, end, *sizes, settings.force_limit)

    def _sense(self, work: _Work, now: float) -> None:
        feel, chain, limit = work.feel, self._rig.chain, self._rig.settings.force_limit
        feel.seconds, work.stepped_at = min(max(now - work.stepped_at, 1e-3), LONGEST_STEP), now
        feel.pose, feel.true_pose = chain.pose(work.jog.joints), chain.pose(self._scene.joints())
        feel.force = self._force - work.tare
        work.hardest = max(work.hardest, float(np.linalg.norm(feel.force)))
        if work.hardest > limit:
            raise TooHard(f"the hand met {work.hardest:.0f} N; arm.force_limit is {limit:g}")
        if abs(now - self._began) > LONGEST:
            raise Stopped(f"it is not done after {LONGEST:g} s")

    def _tell(self, goal: Goal, work: _Work, is_over: bool) -> None:
        skill = work.skill
        if not is_over:
            if isinstance(skill, Insertion):
                goal.feedback(InsertPeg.Feedback(phase=skill.phase))
            return
        if isinstance(skill, Insertion):
            goal.succeed(depth=skill.depth, force=work.hardest)
        else:
            goal.succeed(touched=skill.touched, travelled=float(skill.travelled))
        self._drop()
