"""Reading ROS messages by the names of their fields, which needs no ROS: live or from a bag."""

import math
from typing import Any

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.scan import Mount, Scan

_FARTHEST = 1e7  # metres; UTM coordinates stay below this


def seconds(time: Any) -> float:
    """Of a Time or a Duration."""
    return float(time.sec + time.nanosec * 1e-9)


def yaw_of(q: Any) -> float:
    """The heading of a Quaternion's x axis. It need not have length one."""
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def pose_of(message: Any) -> Pose:
    """Of a Pose."""
    return _place(message.position, message.orientation)


def mount_of(transform: Any) -> Mount:
    """Of a Transform."""
    q = transform.rotation
    return Mount(_place(transform.translation, q), q.x * q.x + q.y * q.y > q.z * q.z + q.w * q.w)


def scan_of(message: Any) -> Scan:
    """Of a LaserScan. `angle_max` is not used: drivers disagree on whether a beam lies there."""
    geometry = (message.angle_min, message.angle_increment, message.time_increment)
    if not (math.isfinite(sum(geometry)) and 0 <= message.range_min < message.range_max < math.inf):
        raise BadInput("the scan's angles, times or range limits are not valid; check its driver")
    with np.errstate(invalid="ignore"):  # signalling NaNs
        ranges = np.asarray(message.ranges).astype(float)
    return Scan(
        time=seconds(message.header.stamp),
        bearings=message.angle_min + message.angle_increment * np.arange(len(ranges), dtype=float),
        ranges=ranges,
        range_min=message.range_min,
        range_max=message.range_max,
        beam_interval=message.time_increment,
    )


def _place(position: Any, rotation: Any) -> Pose:
    pose = Pose(position.x, position.y, yaw_of(rotation))
    if not pose.is_finite() or max(abs(pose.x), abs(pose.y)) > _FARTHEST:
        raise BadInput(f"x {pose.x}, y {pose.y}, yaw {pose.yaw} is not a place")
    return pose
