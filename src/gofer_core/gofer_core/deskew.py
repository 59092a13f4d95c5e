"""From what the lidar measured to where things are: without the robot's motion, or its body."""

from dataclasses import replace

import numpy as np

from gofer_core.footprint import Footprint
from gofer_core.pose import Pose, wrap
from gofer_core.pose_history import PoseHistory
from gofer_core.scan import Mount, Scan, Sweep


def deskew(scan: Scan, mount: Mount, history: PoseHistory, body: Footprint | None = None) -> Sweep:
    """Place each beam by the pose at which it was measured. Returns within `body` are dropped."""
    if body is not None:
        scan = without_body(scan, mount, body)
    poses = history.at(np.append(scan.beam_times, scan.end_time))
    x, y, yaw = poses[-1].tolist()
    odom_from_base = Pose(x, y, wrap(yaw))
    shifts = odom_from_base.inverse().apply(poses[:-1, :2])
    return Sweep.of(scan, mount, odom_from_base, np.column_stack([shifts, poses[:-1, 2] - yaw]))


def without_body(scan: Scan, mount: Mount, body: Footprint) -> Scan:
    """Beams that end on the robot's own posts measure nothing."""
    sensor = mount.base_from_sensor
    reach = body.outer_radius + sensor.distance_to(Pose())
    short = np.flatnonzero((scan.ranges > 0) & (scan.ranges < reach))
    if not len(short):
        return scan
    bearings = scan.bearings[short] * (-1 if mount.upside_down else 1)
    ends = scan.ranges[short, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])
    ranges = scan.ranges.copy()
    ranges[short[body.clearance(sensor.apply(ends)) < 0]] = np.nan
    return replace(scan, ranges=ranges)
