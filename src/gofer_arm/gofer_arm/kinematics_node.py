"""Questions about the arm that move nothing: its kinematics, and where the base should stand."""

from functools import partial

import numpy as np
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import JointState

from gofer_arm.failures_node import FAILURES, attempt, fail
from gofer_arm.ik import Unreachable
from gofer_arm.requests_node import joints_of
from gofer_arm.rig import Rig
from gofer_arm.scene_node import LiveScene
from gofer_arm.stance import Stance
from gofer_arm.standing_room import best_stances
from gofer_core.errors import BadInput
from gofer_core.pose import Array
from gofer_core.rigid import inverse
from gofer_msgs.action import FindStance
from gofer_msgs.srv import ForwardKinematics, InverseKinematics
from gofer_ros import arm_topics, convert, frames, qos, spatial
from gofer_ros.action_server import Goal, Server
from gofer_ros.node import Node


class Kinematics:
    def __init__(self, node: Node, rig: Rig, scene: LiveScene) -> None:
        self._node, self._rig, self._scene = node, rig, scene
        self._map: OccupancyGrid | None = None
        node.serve(ForwardKinematics, arm_topics.FORWARD_KINEMATICS, self._forward)
        node.serve(InverseKinematics, arm_topics.INVERSE_KINEMATICS, self._inverse)
        node.subscribe(OccupancyGrid, "map", qos.LATCHED, partial(setattr, self, "_map"))
        Server(node, FindStance, arm_topics.FIND_STANCE, self._find_stance)

    def _forward(self, request: ForwardKinematics.Request) -> ForwardKinematics.Response:
        chain = self._rig.chain
        try:
            joints = chain.checked(self._joints(request.joints))
        except BadInput as error:
            return ForwardKinematics.Response(refusal=str(error))
        pose, ease = self._stamped(chain.pose(joints)), chain.manipulability(joints)
        return ForwardKinematics.Response(pose=pose, manipulability=ease)

    def _inverse(self, request: InverseKinematics.Request) -> InverseKinematics.Response:
        try:
            goal, seed = self._scene.in_arm(request.pose), self._joints(request.seed)
            found = self._solutions(request, goal, seed)
        except Unreachable as error:
            return InverseKinematics.Response(nearest=self._stamped(error.pose), refusal=str(error))
        except FAILURES as error:
            return InverseKinematics.Response(refusal=str(error))
        states = [JointState(name=self._rig.chain.names, position=each.tolist()) for each in found]
        return InverseKinematics.Response(solutions=states, nearest=self._stamped(goal))

    def _solutions(
        self, request: InverseKinematics.Request, goal: Array, seed: Array
    ) -> list[Array]:
        solver, checker = self._rig.solver(request.match), self._scene.checker()
        accept = None if request.allow_collisions else checker.is_free
        found = sorted(solver.solutions(goal, seed, accept), key=partial(solver.apart, seed))
        if not found:
            raise BadInput(f"at that pose, {checker.contact(solver.solve(goal, seed))}")
        return [solver.slid(goal, found[0], seed, accept), *found[1 : request.most]]

    def _find_stance(self, goal: Goal) -> None:
        def done(found: list[Stance] | Exception) -> None:
            if isinstance(found, Exception):
                fail(goal, found)
            elif found:
                goal.succeed(stances=[convert.stamped(each.base, self._node.now) for each in found])
            else:
                goal.abort(
                    FindStance.Result.OUT_OF_REACH, "there is no free place to reach it from"
                )

        scene, pose = self._scene, goal.request.pose
        try:
            map_from_arm = inverse(scene.arm_from(frames.MAP))
            arm_from_goal = scene.arm_from(pose.header.frame_id or frames.MAP)
            work = partial(
                best_stances,
                scene.surroundings,
                self._rig.solver(goal.request.match),
                map_from_arm @ arm_from_goal @ spatial.rigid_of(pose.pose),
                {frame: map_from_arm @ each for frame, each in scene.anchors().items()},
                convert.grid_of(self._map) if self._map else None,
            )
        except BadInput as error:
            fail(goal, error)
        else:
            self._node.in_background(lambda: attempt(work), done)

    def _joints(self, message: JointState) -> Array:
        chain = self._rig.chain
        is_whole = set(chain.names) <= set(message.name)
        return joints_of(message, chain, np.zeros(len(chain)) if is_whole else self._scene.joints())

    def _stamped(self, arm_from_tip: Array) -> object:
        return spatial.stamped(self._rig.floor_from_arm @ arm_from_tip, self._node.now, frames.BASE)
