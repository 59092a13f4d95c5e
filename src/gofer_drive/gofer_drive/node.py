"""The drive: `cmd_vel` in, `wheel_speeds` out."""

from typing import Any

from geometry_msgs.msg import Twist

from gofer_core.pose import STILL, Velocity
from gofer_drive.drive import PERIOD, Drive
from gofer_msgs.msg import WheelSpeeds
from gofer_ros import convert, qos
from gofer_ros.node import Node
from gofer_ros.process import run


class DriveNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("drive", **options)
        self._drive = Drive(self.robot)
        self._publish_speeds = self.publisher(WheelSpeeds, "wheel_speeds")
        self.subscribe(Twist, "cmd_vel", qos.NEWEST, self._hear_command)
        self.every(PERIOD, self._step)

    def stop(self) -> None:
        self._send(STILL)

    def _hear_command(self, message: Twist) -> None:
        self._drive.command(self.now, convert.velocity_of(message))
        self._step()

    def _step(self) -> None:
        self._send(self._drive.output(self.now))

    def _send(self, velocity: Velocity) -> None:
        left, right = self.robot.wheels.speeds(velocity)
        self._publish_speeds(
            WheelSpeeds(header=convert.header(self.now, ""), left=left, right=right)
        )


def main() -> None:
    run(DriveNode)
