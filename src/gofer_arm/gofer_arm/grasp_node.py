"""The action `arm/find_grasps`."""

from functools import partial

import numpy as np

from gofer_arm.failures_node import attempt, fail
from gofer_arm.grasp_choice import Chooser
from gofer_arm.grasps import Grasp
from gofer_arm.rig import Rig
from gofer_arm.scene_node import LiveScene
from gofer_core import outlines
from gofer_core.errors import BadInput
from gofer_core.pose import Array
from gofer_msgs import msg
from gofer_msgs.action import FindGrasps
from gofer_ros import arm_topics, spatial
from gofer_ros.action_server import Goal, Server
from gofer_ros.node import Node

LARGEST = 2.0  # metres across a thing


class Grasping:
    def __init__(self, node: Node, rig: Rig, scene: LiveScene) -> None:
        self._node, self._rig, self._scene = node, rig, scene
        Server(node, FindGrasps, arm_topics.FIND_GRASPS, self._begin)

    def _begin(self, goal: Goal) -> None:
        request, scene = goal.request, self._scene
        try:
            outline, span = _prism(request.thing)
            if not (0 <= request.approach <= LARGEST and 0 <= request.cup <= LARGEST):
                raise BadInput(f"the approach and the cup must be from 0 to {LARGEST:g} m")
            arm_from_frame = scene.arm_from(request.points.header.frame_id)
            chooser = Chooser(self._rig, scene.checker(), scene.joints(), arm_from_frame)
            points = spatial.points_of(request.points)
        except BadInput as error:
            fail(goal, error)
            return
        work = partial(chooser.choose, outline, span, points, request.approach, request.cup)
        self._node.in_background(lambda: attempt(work), partial(_answer, goal))


def _prism(thing: msg.Thing) -> tuple[Array, tuple[float, float]]:
    numbers, middle, height = np.array(thing.outline), thing.pose.position.z, thing.size.z
    if len(numbers) < 6 or len(numbers) % 2 or not np.isfinite([*numbers, middle, height]).all():
        raise BadInput(
            "a thing to be grasped needs an outline and a height; it takes depth to see those"
        )
    corners = numbers.reshape(-1, 2)
    if np.ptp(corners, axis=0).max() > LARGEST or len(outline := outlines.hull(corners)) < 3:
        raise BadInput(
            f"a thing's outline must enclose something, and be under {LARGEST:g} m across"
        )
    return outline, (middle - height / 2, middle + height / 2)


def _answer(goal: Goal, found: list[Grasp] | Exception) -> None:
    if isinstance(found, Exception):
        fail(goal, found)
        return
    goal.succeed(
        grasps=[
            msg.Grasp(
                pose=spatial.as_pose(each.pose), width=float(each.width), score=float(each.score)
            )
            for each in found
        ]
    )
