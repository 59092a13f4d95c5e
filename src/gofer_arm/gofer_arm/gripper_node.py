"""The gripper's action, which runs beside the arm's."""

import math
from collections.abc import Callable

from control_msgs.action import GripperCommand

from gofer_arm.grip import Grip
from gofer_core.arm import Gripper
from gofer_core.errors import BadInput
from gofer_ros import arm_topics
from gofer_ros.action_server import Goal, Server
from gofer_ros.node import Node

ACTION = arm_topics.GRIP


class GripperServer:
    """A stall is a success, with `stalled` set: the gripper holds something."""

    def __init__(
        self, node: Node, gripper: Gripper, send: Callable[[str, float, float], None]
    ) -> None:
        """`send` gets the joint's name, its setpoint and the most effort."""
        self._node, self._gripper, self._send = node, gripper, send
        self._goal: Goal | None = None
        self._grip: Grip | None = None
        self._told: float | None = None
        self._position = self._effort = 0.0
        Server(node, GripperCommand, ACTION, self._begin)

    def feel(self, position: float, effort: float) -> None:
        self._position, self._effort = position, effort

    def step(self, hold: str) -> None:
        """`hold` is why it must not move, if so."""
        goal, now = self._goal, self._node.now
        if not (goal and goal.active):
            return
        command, state = goal.request.command, {"position": self._position, "effort": self._effort}
        try:
            if hold or not 0 <= command.max_effort < math.inf:
                raise BadInput(hold or "max_effort must be finite, and not negative")
            told = self._position if self._told is None else self._told
            grip = self._grip or Grip(self._gripper, command.position, now, self._position, told)
        except BadInput as error:
            self._node.complain(ACTION, str(error))  # its result has no words
            goal.give_up(**state)
            return
        effort = command.max_effort or self._gripper.effort
        self._grip, self._told = grip, grip.step(now, self._position)
        self._send(self._gripper.joint, self._told, effort)
        if grip.reached or grip.stalled:
            goal.succeed(**state, stalled=grip.stalled, reached_goal=grip.reached)
        else:
            goal.feedback(GripperCommand.Feedback(**state))

    def _begin(self, goal: Goal) -> None:
        self._goal, self._grip = goal, None
