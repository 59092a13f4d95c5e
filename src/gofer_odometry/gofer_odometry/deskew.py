"""Undoing the robot's motion during a scan."""

import numpy as np

from gofer_core.pose import Pose, wrap
from gofer_core.pose_history import PoseHistory
from gofer_core.scan import Mount, Scan, Sweep


def deskew(scan: Scan, mount: Mount, history: PoseHistory) -> Sweep:
    """Place each beam by the pose at which it was measured."""
    poses = history.at(np.append(scan.beam_times, scan.end_time))
    x, y, yaw = poses[-1].tolist()
    odom_from_base = Pose(x, y, wrap(yaw))
    shifts = odom_from_base.inverse().apply(poses[:-1, :2])
    return Sweep.of(scan, mount, odom_from_base, np.column_stack([shifts, poses[:-1, 2] - yaw]))
