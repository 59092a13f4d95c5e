"""The mapper: `sweep` in; `map` and `map -> odom` out."""

import math
from typing import Any

from nav_msgs.msg import OccupancyGrid
from tf2_msgs.msg import TFMessage

from gofer_core.pose import Pose
from gofer_mapping.mapper import Mapper, MapperSettings
from gofer_msgs.msg import Sweep
from gofer_ros import convert, parameters, qos
from gofer_ros.node import OK, Node
from gofer_ros.process import run
from gofer_ros.tf import map_from_odom

MAP_INTERVAL = 1.0  # seconds


class MapperNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("mapper", **options)
        start = self.parameter("start", [0.0, 0.0, 0.0], "x, y and yaw that the first pose gets")
        self._mapper = Mapper(parameters.declare(self, MapperSettings()), Pose.of(start))
        self._published_at = -math.inf
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_map = self.publisher(OccupancyGrid, "map", qos.LATCHED)
        self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)

    def _hear_sweep(self, message: Sweep) -> None:
        sweep = convert.sweep_of(message)
        self._publish_tf(map_from_odom(sweep, self._mapper.update(sweep)))
        if abs(sweep.time - self._published_at) >= MAP_INTERVAL:
            self._published_at = sweep.time
            self._publish_map(convert.grid_message(self._mapper.grid(), sweep.time))
        self.report(OK, "mapping")


def main() -> None:
    run(MapperNode)
