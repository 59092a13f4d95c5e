"""Records what the robot senses and does as a ROS 2 bag, which `map` and `localize` can replay."""

import itertools
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import serialize_message
from rosbags import interfaces
from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_typestore
from sensor_msgs.msg import Imu, JointState, LaserScan
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_ros import qos, velocity_topic
from gofer_ros.node import ERROR, OK, Node
from gofer_ros.process import run

TOPICS = {
    "tf_static": TFMessage,
    "tf": TFMessage,
    "joint_states": JointState,
    "imu": Imu,
    "odom": Odometry,
    "scan": LaserScan,
    velocity_topic.NAVIGATION: Twist,
}
_EVERYTHING = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)
_NEVER = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(  # so that `ros2 bag play` latches it again
    interfaces.QosHistory.KEEP_LAST,
    100,
    interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL,
    _NEVER,
    _NEVER,
    interfaces.QosLiveliness.AUTOMATIC,
    _NEVER,
    False,
)


class RecorderNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("recorder", **options)
        folder = Path(self.parameter("folder", ".", "in which the bag is made"))
        names = itertools.chain(["bag"], (f"bag_{number}" for number in itertools.count(2)))
        self._path = next(folder / name for name in names if not (folder / name).exists())
        self._writer = Writer(self._path, version=8, storage_plugin=StoragePlugin.MCAP)
        try:
            self._writer.open()
        except (OSError, WriterError) as error:
            raise BadInput(f"{self._path}: cannot be made ({error}); give another -o") from None
        self._writing = True
        types = get_typestore(Stores.ROS2_JAZZY)
        for topic, kind in TOPICS.items():
            latched = topic == "tf_static"
            connection = self._writer.add_connection(
                self.resolve_topic_name(topic),
                f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}",
                typestore=types,
                offered_qos_profiles=[_LATCHED] * latched,
            )
            profile = qos.ALL_LATCHED if latched else _EVERYTHING
            self.subscribe(kind, topic, profile, partial(self._write, connection))

    def start(self) -> None:
        self.report(OK, f"recording to {self._path}")

    def stop(self) -> None:
        with suppress(OSError):
            self._writer.close()

    def _write(self, connection: interfaces.Connection, message: Any) -> None:
        try:
            if self._writing:
                now = round(self.now * 1e9)
                self._writer.write(connection, now, serialize_message(message))
        except OSError as error:  # a full disk ends the recording, not the errand
            self._writing = False
            self.report(ERROR, f"{self._path}: recording has stopped ({error.strerror})")


def main() -> None:
    run(RecorderNode)
