"""The names of frames (REP 105) and joints."""

MAP, ODOM, BASE, BODY = "map", "odom", "base_footprint", "base_link"
LIDAR, IMU = "lidar_link", "imu_link"
CAMERA, OPTICAL = "camera_link", "camera_optical_frame"
ARM_PREFIX = "arm_"  # before the names of its links, since an arm has a `base_link` too
WHEEL_JOINTS = ["left_wheel_joint", "right_wheel_joint"]


def ranger_frame(name: str) -> str:
    return f"range_{name}_link"
