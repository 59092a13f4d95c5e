"""Odometry: `odom` and its transform from wheels and gyro, and each `scan` as a de-skewed `sweep`.

A base with a driver of its own publishes `odom` itself, and only the sweeps are made here. With
no lidar, they are made of the rangers' echoes.
"""

import math
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState, LaserScan
from std_msgs.msg import String
from tf2_msgs.msg import TFMessage

from gofer_core.description import urdf
from gofer_core.deskew import deskew
from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.frames import ranger_frame
from gofer_core.models.drawing import arm_elements
from gofer_core.models.fitted import FittedArm
from gofer_core.pose import Pose, wrap
from gofer_core.pose_history import PoseHistory
from gofer_core.rangers import Echo, sweep_of
from gofer_core.robot import Placement
from gofer_core.xml_tree import document
from gofer_msgs.msg import Sweep, WheelSpeeds
from gofer_odometry.odometer import Odometer, OdometrySettings
from gofer_ros import convert, frames, parameters, qos, rangers
from gofer_ros.handover import Handover
from gofer_ros.node import Node
from gofer_ros.process import run
from gofer_ros.tf import Transforms, fixed_transform, moving_transform

HISTORY = 1.0  # seconds; longer than any scan takes to be measured and to arrive
LOOK_AHEAD = 0.2  # seconds by which a scan may be newer than the newest odometry
FASTEST_GYRO = 70.0  # rad/s; the widest range of a MEMS gyro is 4,000°/s
ECHO_PERIOD = 0.1  # seconds between two sweeps of a robot with no lidar
DESCRIPTION_WAIT = 2.0  # seconds for a robot's own transforms to arrive


class OdometryNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("odometry", **options)
        self._external = self.parameter("external", False, "the base has a driver of its own")
        self._odometer = Odometer(self.robot, parameters.declare(self, OdometrySettings()))
        self._handover = Handover(self)
        if note := self._handover.note:  # restarted: what the wheels rolled meanwhile counts too
            self._odometer.reckoning.odom_from_base = Pose.of(note["pose"])
            self._odometer.read_wheels(*note["wheels"])
        self._body = self.robot.body.footprint()
        self._history = PoseHistory(HISTORY)
        self._transforms = Transforms(self, moving=False)
        self._mounts: list[Any] = []
        self._first_heard = math.inf
        self._publish_sweep = self.publisher(Sweep, "sweep")
        self._publish_mounts = self.publisher(TFMessage, "tf_static", qos.LATCHED)
        if self._external:
            self.subscribe(Odometry, "odom", qos.SENSOR, self._hear_odometry)
        else:
            self._connect_sensors()
        self._echoes: dict[str, Echo] = {}
        if self.robot.lidar.fitted:
            self.subscribe(LaserScan, "scan", qos.SENSOR, self._hear_scan)
        else:
            rangers.subscribe(self, lambda echo: self._echoes.update({echo.name: echo}))
            self.every(ECHO_PERIOD, self._sweep_echoes)

    def _connect_sensors(self) -> None:
        self._publish_odom = self.publisher(Odometry, "odom")
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._describe = self.publisher(String, "robot_description", qos.LATCHED)
        self._description = urdf(self.robot, rolling=False)
        if self.robot.arm:
            self._description.extend(arm_elements(FittedArm(self.robot)))
        # Filling in a message anew takes a fraction of the time that making one does.
        self._odom = Odometry(header=convert.header(0, frames.ODOM), child_frame_id=frames.BASE)
        self._tf = moving_transform(0, frames.ODOM, frames.BASE, Pose())
        if self.robot.imu:
            self.subscribe(Imu, "imu", qos.SENSOR, self._hear_imu)
        if self.parameter("encoders", self.robot.motors.encoders, "the wheels' angles are told"):
            self.subscribe(JointState, "joint_states", qos.SENSOR, self._hear_joints)
        else:
            self.subscribe(WheelSpeeds, "wheel_speeds", qos.SENSOR, self._hear_commands)

    def start(self) -> None:
        robot = self.robot
        parent = frames.BASE if self._external else frames.BODY
        if not self._external:
            self._mounts.append(fixed_transform(frames.BASE, frames.BODY, Placement()))
            self._describe(String(data=document(self._description)))
        if robot.lidar.fitted:
            self._mounts.append(fixed_transform(parent, frames.LIDAR, robot.lidar.mount))
        for name, ranger in robot.rangers.items():
            place = Placement(x=ranger.x, y=ranger.y, z=robot.wheels.radius, yaw=ranger.yaw)
            self._mounts.append(fixed_transform(parent, ranger_frame(name), place))
        if robot.imu and (robot.imu.model or not self._external):
            self._mounts.append(fixed_transform(parent, frames.IMU, robot.imu.mount))
        self._publish_mounts(TFMessage(transforms=self._mounts))

    def _hear_imu(self, message: Imu) -> None:
        rate = message.angular_velocity.z
        if not abs(rate) < FASTEST_GYRO:
            raise BadInput(f"no gyro measures {rate:g} rad/s; does its driver send degrees?")
        flipped = self._transforms.mount(frames.BASE, message.header.frame_id).upside_down
        self._odometer.read_gyro(self._time_of(message), -rate if flipped else rate)

    def _hear_joints(self, message: JointState) -> None:
        angles = dict(zip(message.name, message.position, strict=False))
        if all(name in angles for name in frames.WHEEL_JOINTS):
            left, right = (angles[name] for name in frames.WHEEL_JOINTS)
            self._odometer.read_wheels(time := self._time_of(message), left, right)
            self._publish(time)

    def _hear_commands(self, message: WheelSpeeds) -> None:
        self._odometer.read_commands(time := self._time_of(message), message.left, message.right)
        self._publish(time)

    def _hear_odometry(self, message: Odometry) -> None:
        time = self._time_of(message)
        self._history.add(time, convert.pose_of(message.pose.pose))
        self._first_heard = min(self._first_heard, time)
        base = message.child_frame_id.lstrip("/") or frames.BASE
        try:
            self._transforms.pose(base, frames.BASE)
        except NoTransform:  # the robot's description has only `base_link`, as many have
            known = any(each.child_frame_id == frames.BASE for each in self._mounts)
            if time - self._first_heard > DESCRIPTION_WAIT and not known:
                self._mounts.append(fixed_transform(base, frames.BASE, Placement()))
                self._publish_mounts(TFMessage(transforms=self._mounts))

    def _hear_scan(self, message: LaserScan) -> None:
        scan = convert.scan_of(message)
        self.check_stamp(scan.end_time)
        mount = self._transforms.mount(frames.BASE, message.header.frame_id)
        if not self._history:
            return
        oldest, newest = self._history.span
        if oldest <= scan.end_time <= newest + LOOK_AHEAD:
            sweep = deskew(scan, mount, self._history, self._body)
            self._publish_sweep(convert.sweep_message(sweep))

    def _sweep_echoes(self) -> None:
        """The side of a sensor that has fallen silent is left unseen."""
        if not self._history:
            return
        oldest, newest = self._history.span
        echoes = [
            each for each in self._echoes.values() if oldest <= each.time <= newest + LOOK_AHEAD
        ]
        times = np.array([newest, *(echo.time for echo in echoes)])
        now, *then = (Pose(x, y, wrap(yaw)) for x, y, yaw in self._history.at(times).tolist())
        sweep = sweep_of(newest, now, zip(echoes, then, strict=True))
        self._publish_sweep(convert.sweep_message(sweep))

    def _time_of(self, message: Any) -> float:
        time = convert.seconds(message.header.stamp)
        self.check_stamp(time)
        return time

    def _publish(self, time: float) -> None:
        odometer, pose = self._odometer, self._odometer.reckoning.odom_from_base
        if odometer.time != time:
            return  # the reading came out of order
        self._handover.leave(pose=pose.as_array().tolist(), wheels=odometer.wheels)
        self._history.add(time, pose)
        message, link = self._odom, self._tf.transforms[0]
        message.header.stamp = link.header.stamp = convert.stamp(time)
        position, shift = message.pose.pose.position, link.transform.translation
        position.x, position.y = shift.x, shift.y = float(pose.x), float(pose.y)
        message.pose.pose.orientation = link.transform.rotation = convert.quaternion(pose.yaw)
        message.pose.covariance = convert.covariance_message(odometer.reckoning.covariance)
        twist, velocity = message.twist.twist, odometer.velocity
        twist.linear.x, twist.angular.z = float(velocity.linear), float(velocity.angular)
        planar = np.zeros((3, 3))
        planar[::2, ::2] = odometer.velocity_covariance
        message.twist.covariance = convert.covariance_message(planar)
        self._publish_tf(self._tf)
        self._publish_odom(message)


def main() -> None:
    run(OdometryNode)
