"""An arm's servos on `arm/joint_commands` and `joint_states`. It obeys the drive's hold itself."""

from collections.abc import Mapping
from typing import Any

from sensor_msgs.msg import JointState

from gofer_bridges.node import BridgeNode
from gofer_bridges.servos import COMMAND_LIFE, Reading, ServoDriver
from gofer_core.models.fitted import FittedArm
from gofer_ros import arm_topics, convert, qos
from gofer_ros.process import run


class ServosNode(BridgeNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("servos", **options)
        self._arm = FittedArm(self.robot)
        self._require(self._arm.settings.servos)
        self._driver = ServoDriver(self._arm, self._tell_state, arm_topics.Hold(self).reason)
        self._connect(self._arm.settings.servos, self._driver)
        self._publish = self.publisher(JointState, arm_topics.STATES)
        self.subscribe(JointState, arm_topics.COMMANDS, qos.SENSOR, self._hear_command)

    @property
    def _section(self) -> str:
        return "arm.servos"

    def _hear_command(self, message: JointState) -> None:
        age = self._age(message, COMMAND_LIFE)
        positions = arm_topics.positions_of(message, self._arm.names)
        self._driver.command(positions, arm_topics.efforts_of(message), age)

    def _tell_state(self, time: float, readings: Mapping[str, Reading]) -> None:
        state = JointState(header=convert.header(self._ros_time(time), ""), name=list(readings))
        state.position = [reading.position for reading in readings.values()]
        state.velocity = [reading.speed for reading in readings.values()]
        state.effort = [reading.effort for reading in readings.values()]
        self._publish(state)


def main() -> None:
    run(ServosNode)
