"""An IMU on `imu`."""

from typing import Any

from sensor_msgs.msg import Imu

from gofer_bridges.inertial import Inertial
from gofer_bridges.models import imu_driver
from gofer_bridges.node import BridgeNode
from gofer_ros import convert, frames
from gofer_ros.process import run


class ImuNode(BridgeNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("imu", **options)
        self._require(imu := self.robot.imu)
        assert imu
        self._connect(imu, imu_driver(imu, self._tell_sample))
        self._publish = self.publisher(Imu, "imu")

    def _tell_sample(self, time: float, sample: Inertial) -> None:
        message = Imu(header=convert.header(self._ros_time(time), frames.IMU))
        push, turn = message.linear_acceleration, message.angular_velocity
        push.x, push.y, push.z = sample.acceleration
        turn.x, turn.y, turn.z = sample.turn_rates
        if sample.orientation:
            facing = message.orientation
            facing.x, facing.y, facing.z, facing.w = sample.orientation
        else:
            message.orientation_covariance[0] = -1.0  # "no orientation"
        self._publish(message)


def main() -> None:
    run(ImuNode)
