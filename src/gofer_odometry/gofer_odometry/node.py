"""Odometry: `odom` and its transform from the wheels, and each `scan` as a de-skewed `sweep`."""

import math
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState, LaserScan
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.pose_history import PoseHistory
from gofer_core.robot import Placement
from gofer_msgs.msg import Sweep
from gofer_odometry.deskew import deskew
from gofer_odometry.odometer import Odometer, OdometrySettings
from gofer_ros import convert, frames, parameters, qos
from gofer_ros.node import Node
from gofer_ros.process import run
from gofer_ros.tf import Transforms, fixed_transform, moving_transform

HISTORY = 1.0  # seconds; longer than any scan takes to be measured and to arrive
LOOK_AHEAD = 0.2  # seconds by which a scan may be newer than the newest odometry


class OdometryNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("odometry", **options)
        self._odometer = Odometer(self.robot, parameters.declare(self, OdometrySettings()))
        self._history = PoseHistory(HISTORY)
        self._transforms = Transforms(self, moving=False)
        self._publish_odom = self.publisher(Odometry, "odom")
        self._publish_sweep = self.publisher(Sweep, "sweep")
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_mounts = self.publisher(TFMessage, "tf_static", qos.LATCHED)
        if self.robot.imu:
            self.subscribe(Imu, "imu", qos.SENSOR, self._hear_imu)
        self.subscribe(JointState, "joint_states", qos.SENSOR, self._hear_joints)
        self.subscribe(LaserScan, "scan", qos.SENSOR, self._hear_scan)

    def start(self) -> None:
        mounts = [
            fixed_transform(frames.BASE, frames.BODY, Placement()),
            fixed_transform(frames.BODY, frames.LIDAR, self.robot.lidar.mount),
        ]
        if self.robot.imu:
            mounts.append(fixed_transform(frames.BODY, frames.IMU, self.robot.imu.mount))
        self._publish_mounts(TFMessage(transforms=mounts))

    def _hear_imu(self, message: Imu) -> None:
        rate = message.angular_velocity.z
        if not math.isfinite(rate):
            raise BadInput("the turn rate is not finite")
        flipped = self._transforms.mount(frames.BASE, message.header.frame_id).upside_down
        self._odometer.read_gyro(convert.seconds(message.header.stamp), -rate if flipped else rate)

    def _hear_joints(self, message: JointState) -> None:
        angles = dict(zip(message.name, message.position, strict=False))
        if not all(name in angles for name in frames.WHEEL_JOINTS):
            return
        left, right = (angles[name] for name in frames.WHEEL_JOINTS)
        if not math.isfinite(left + right):
            raise BadInput("the wheels' angles are not finite")
        time = convert.seconds(message.header.stamp)
        self._odometer.read_wheels(time, left, right)
        pose = self._odometer.reckoning.odom_from_base
        self._history.add(time, pose)
        self._publish_tf(moving_transform(time, frames.ODOM, frames.BASE, pose))
        self._publish_odom(self._odometry(time))

    def _hear_scan(self, message: LaserScan) -> None:
        scan = convert.scan_of(message)
        if not self._history:
            return
        oldest, newest = self._history.span
        if not oldest <= scan.end_time <= newest + LOOK_AHEAD:
            raise BadInput(f"stamped {scan.end_time - newest:+.2f} s from the newest odometry")
        mount = self._transforms.mount(frames.BASE, message.header.frame_id)
        self._publish_sweep(convert.sweep_message(deskew(scan, mount, self._history)))

    def _odometry(self, time: float) -> Odometry:
        odometer = self._odometer
        message = Odometry(header=convert.header(time, frames.ODOM), child_frame_id=frames.BASE)
        message.pose.pose = convert.pose_message(odometer.reckoning.odom_from_base)
        message.pose.covariance = convert.covariance_message(odometer.reckoning.covariance)
        message.twist.twist = convert.twist(odometer.velocity)
        planar = np.zeros((3, 3))
        planar[::2, ::2] = odometer.velocity_covariance
        message.twist.covariance = convert.covariance_message(planar)
        return message


def main() -> None:
    run(OdometryNode)
