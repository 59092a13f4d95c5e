"""What the arm's node and all who work with it say to each other, and under which names."""

import math
from collections.abc import Sequence

from sensor_msgs.msg import JointState
from std_msgs.msg import String

from gofer_core.errors import BadInput
from gofer_ros import qos
from gofer_ros.node import Node

STATES = "joint_states"
COMMANDS = "arm/joint_commands"  # where to be now; an effort above zero limits that joint's
HOLD = "arm/hold"  # from the drive, many times a second: why the arm must not move, or nothing
STOWED = "arm/stowed"  # whether the arm is within the base's outline
WRENCH = "arm/wrench"  # what the world does to the hand, with the hand's weight
JOG, POINTS = "arm/jog", "arm/points"

# Actions, and then services.
MOVE, FOLLOW = "arm/move", "arm_controller/follow_joint_trajectory"
GRIP = "gripper_controller/gripper_cmd"
FIND_STANCE, FIND_GRASPS = "arm/find_stance", "arm/find_grasps"
GUARDED_MOVE, INSERT = "arm/guarded_move", "arm/insert"
LOOK, SERVO = "look", "servo"  # perception's
FORWARD_KINEMATICS, INVERSE_KINEMATICS = "arm/forward_kinematics", "arm/inverse_kinematics"
SET_BOX = "arm/set_box"

SILENCE = 0.4  # seconds


class Hold:
    """The drive's word. Without a fresh one the arm is held too, since nobody could stop it."""

    def __init__(self, node: Node) -> None:
        self._node, self._last = node, (-math.inf, "")
        node.subscribe(String, HOLD, qos.NEWEST, self._hear)

    def reason(self) -> str:
        """From any thread."""
        heard, text = self._last
        return text if abs(self._node.now - heard) <= SILENCE else "nothing fresh from the drive"

    def _hear(self, message: String) -> None:
        self._last = self._node.now, message.data


def positions_of(message: JointState, known: Sequence[str] | None = None) -> dict[str, float]:
    """By name. With `known`, any other name is refused."""
    if len(message.name) != len(message.position) or not all(map(math.isfinite, message.position)):
        raise BadInput("each joint needs a name and a finite position")
    if known and (strangers := [name for name in message.name if name not in known]):
        raise BadInput(f"there is no joint {strangers[0]!r:.60}; there are {', '.join(known)}")
    return dict(zip(message.name, message.position, strict=True))


def efforts_of(message: JointState) -> dict[str, float]:
    """Those that are limited."""
    pairs = zip(message.name, message.effort, strict=False)
    return {name: effort for name, effort in pairs if effort > 0}
