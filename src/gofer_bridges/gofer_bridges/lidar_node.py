"""A lidar on `scan`."""

from dataclasses import replace
from typing import Any

from sensor_msgs.msg import LaserScan

from gofer_bridges.lidars import lidar_driver
from gofer_bridges.node import BridgeNode
from gofer_core.scan import Scan
from gofer_ros import convert, frames
from gofer_ros.process import run


class LidarNode(BridgeNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("lidar", **options)
        self._require(self.robot.lidar)
        self._connect(self.robot.lidar, lidar_driver(self.robot.lidar, self._tell_scan))
        self._publish = self.publisher(LaserScan, "scan")

    def _tell_scan(self, scan: Scan, period: float) -> None:
        scan = replace(scan, time=self._ros_time(scan.time))
        self._publish(convert.scan_message(scan, frames.LIDAR, period))


def main() -> None:
    run(LidarNode)
