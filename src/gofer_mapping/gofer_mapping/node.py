"""The mapper: `sweep` in; `map` and `map -> odom` out."""

import math
import threading
from functools import partial
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_mapping.graph import Graph
from gofer_mapping.mapper import Mapper, MapperSettings
from gofer_mapping.resuming import NotFound
from gofer_mapping.saving import load_graph, save_all
from gofer_msgs.msg import Sweep
from gofer_ros import convert, parameters, qos
from gofer_ros.node import OK, WARN, Node
from gofer_ros.process import run
from gofer_ros.tf import map_from_odom

MAP_INTERVAL = 1.0  # seconds
SAVE_INTERVAL = 30.0  # seconds; half of what a crash may lose, as a save may wait for a closure
SEARCH_INTERVAL = 5.0  # seconds between two searches of a saved graph


class MapperNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("mapper", **options)
        start = self.parameter("start", [0.0, 0.0, 0.0], "x, y and yaw that the first pose gets")
        self._folder = self.parameter("folder", "", "where map and graph are saved; empty: nowhere")
        resume = self.parameter("resume", "", "a saved graph to go on with")
        settings = parameters.declare(self, MapperSettings())
        graph = load_graph(Path(resume), settings.max_range) if resume else None
        known = Pose.of(start) if any(start) else None
        self._mapper = Mapper(settings, known, graph, self.in_background)
        self._published_at = self._searched_at = -math.inf
        self._has_mapped = self._stopped = False
        self._writing = threading.Lock()
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_map = self.publisher(OccupancyGrid, "map", qos.LATCHED)
        self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        if self._folder:
            self.every(SAVE_INTERVAL, self._save_in_background)

    def stop(self) -> None:
        if self._folder and self._has_mapped:
            self._tell(self._save(self._mapper.graph, self._mapper.grid(), last=True))

    def _hear_sweep(self, message: Sweep) -> None:
        sweep = convert.sweep_of(message)
        if abs(sweep.time - self._searched_at) < SEARCH_INTERVAL:
            return
        try:
            self._publish_tf(map_from_odom(sweep, self._mapper.update(sweep)))
        except NotFound as error:
            self._searched_at = sweep.time
            self.report(WARN, str(error))
            return
        self._has_mapped = True
        if abs(sweep.time - self._published_at) >= MAP_INTERVAL:
            self._published_at = sweep.time
            self._publish_map(convert.grid_message(self._mapper.grid(), sweep.time))
        self.report(OK, "mapping")

    def _save_in_background(self) -> None:
        if self._has_mapped:
            save = partial(self._save, self._mapper.graph, self._mapper.grid())
            self.in_background(save, self._tell)

    def _save(self, graph: Graph, grid: Grid, last: bool = False) -> str:
        """Gives what went wrong, if anything. No earlier save may land after the last."""
        with self._writing:
            try:
                if not self._stopped:
                    self._stopped = last
                    save_all(Path(self._folder), graph, grid)
            except BadInput as error:
                return str(error)
        return ""

    def _tell(self, trouble: str) -> None:
        if trouble:
            self.complain("saving", trouble)


def main() -> None:
    run(MapperNode)
