"""Hears all that a robot publishes, and passes a trial's moves on to it."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState, LaserScan, Range
from std_msgs.msg import Bool, String

from gofer_core.errors import BadInput
from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.robot import Robot
from gofer_core.scan import Scan
from gofer_drive.drive import is_silence
from gofer_msgs.msg import WheelSpeeds
from gofer_odometry.trial import STALE, Refused, Senses
from gofer_ros import convert, frames, qos, rangers, velocity_topic
from gofer_ros.node import Node
from gofer_ros.tf import Transforms

TYPES = {"scan": LaserScan, "imu": Imu, "joint_states": JointState, "odom": Odometry}
KEPT = 400  # stamps of each topic
STOPPED = "the robot was stopped: {}"


class ProbeNode(Node):
    def __init__(self, robot: Robot, **options: Any) -> None:
        super().__init__("probe", **options)
        self.robot = robot
        self.transforms = Transforms(self)
        self.newest: dict[str, Any] = {}
        self.stamps: dict[str, deque[float]] = defaultdict(partial(deque, maxlen=KEPT))
        self.objections: dict[str, str] = {}  # to each topic's newest message
        self.statuses: dict[str, Any] = {}
        self.stop_reason: str | None = None
        self._send: Callable[[Velocity], None] | None = None
        self._emergency = False
        self._scans: deque[Scan] = deque(maxlen=KEPT)
        self._angles, self._new_angles = (0.0, 0.0), False
        self._odom_from_base: Pose | None = None
        self._gyro_turn, self._gyro_stamp, self._gyro_heard = 0.0, math.inf, -math.inf
        readers: dict[str, Callable[[Any], object]] = {}
        if robot.lidar.fitted:
            readers["scan"] = self._read_scan
        if robot.motors.model is None:
            readers["odom"] = self._read_odometry
        elif robot.motors.encoders:
            readers["joint_states"] = self._read_joints
        if robot.imu:
            readers["imu"] = self._read_imu
        readers |= {rangers.topic(name): rangers.distance_of for name in robot.rangers}
        self.topics = list(readers)
        for topic, read in readers.items():
            self.subscribe(
                TYPES.get(topic, Range), topic, qos.SENSOR, partial(self._hear, topic, read)
            )
        self.subscribe(DiagnosticArray, "diagnostics", qos.SENSOR, self._hear_diagnostics)
        self.subscribe(String, "stop_reason", qos.LATCHED, self._hear_reason)
        self.subscribe_surely(Bool, "emergency_stop", self._hear_emergency)

    def publishers_of(self, topic: str) -> list[Any]:
        return list(self.get_publishers_info_by_topic(self.resolve_topic_name(topic)))

    def subscribers_of(self, topic: str) -> list[Any]:
        return list(self.get_subscriptions_info_by_topic(self.resolve_topic_name(topic)))

    def take_control(self, through_drive: bool) -> str:
        """Until this is called, nothing is published that could move a wheel. Gives the topic."""
        if through_drive:
            topic = velocity_topic.TELEOPERATION
            self._send = velocity_topic.publisher(self, topic, self.robot.motors.stamped)
            return topic
        publish = self.publisher(WheelSpeeds, "wheel_speeds")

        def send(velocity: Velocity) -> None:
            left, right = self.robot.wheels.speeds(velocity)
            publish(WheelSpeeds(header=convert.header(self.now, ""), left=left, right=right))

        self._send = send
        return "wheel_speeds"

    def command(self, velocity: Velocity) -> None:
        reason = "emergency stop" if self._emergency else self.stop_reason
        if velocity != STILL and reason and not is_silence(reason):
            raise Refused(STOPPED.format(reason))
        if self._send:
            self._send(velocity)

    def senses(self, held: Velocity, seconds: float) -> Senses:
        """What has come in since the last call. Without encoders, the command stands in."""
        if self.robot.motors.model and not self.robot.motors.encoders:
            self._roll(held.scaled(seconds))
        angles = self._angles if self._new_angles else None
        senses = Senses(time.monotonic(), angles, self._gyro_turn, list(self._scans), self._halt())
        self._new_angles, self._gyro_turn = False, 0.0
        self._scans.clear()
        return senses

    def _halt(self) -> str:
        if self.robot.imu and time.monotonic() - self._gyro_heard > STALE:
            return "the IMU's readings have stopped; check its cable"
        return STOPPED.format(self.stop_reason) if is_silence(self.stop_reason or "") else ""

    def _hear(self, topic: str, read: Callable[[Any], object], message: Any) -> None:
        stamp = convert.seconds(message.header.stamp)
        self.newest[topic] = message
        self.stamps[topic].append(stamp)
        try:
            self.check_stamp(stamp)
            read(message)
            self.objections.pop(topic, None)
        except BadInput as error:
            self.objections[topic] = str(error)

    def _read_scan(self, message: LaserScan) -> None:
        scan = convert.scan_of(message)
        if not (scan.ranges > scan.range_min).any():
            raise BadInput("no beam measures anything; uncover the lidar, and see that it spins")
        self.transforms.mount(frames.BASE, message.header.frame_id)
        self._scans.append(scan)

    def _read_imu(self, message: Imu) -> None:
        rate, stamp = message.angular_velocity.z, convert.seconds(message.header.stamp)
        if not math.isfinite(rate):
            raise BadInput("the turn rate is not finite; check the IMU's driver")
        flipped = self.transforms.mount(frames.BASE, message.header.frame_id).upside_down
        self._gyro_turn += (-rate if flipped else rate) * max(0.0, stamp - self._gyro_stamp)
        self._gyro_stamp, self._gyro_heard = stamp, time.monotonic()

    def _read_joints(self, message: JointState) -> None:
        angles = dict(zip(message.name, message.position, strict=False))
        if all(name in angles for name in frames.WHEEL_JOINTS):
            left, right = (angles[name] for name in frames.WHEEL_JOINTS)
            self._angles, self._new_angles = (left, right), True

    def _read_odometry(self, message: Odometry) -> None:
        """A base's own driver keeps its encoders to itself; these are the angles it implies."""
        pose = convert.pose_of(message.pose.pose)
        step = (self._odom_from_base or pose).inverse() @ pose
        self._odom_from_base = pose
        self._roll(Velocity(math.copysign(math.hypot(step.x, step.y), step.x), step.yaw))

    def _roll(self, arc: Velocity) -> None:
        left, right = self.robot.wheels.speeds(arc)
        self._angles, self._new_angles = (self._angles[0] + left, self._angles[1] + right), True

    def _hear_diagnostics(self, message: DiagnosticArray) -> None:
        self.statuses |= {status.name: status for status in message.status}

    def _hear_reason(self, message: String) -> None:
        self.stop_reason = message.data

    def _hear_emergency(self, message: Bool) -> None:
        self._emergency |= message.data
