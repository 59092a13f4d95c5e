"""The mapper: `sweep` in; `map`, `map -> odom` and `amcl_pose` out."""

import math
import threading
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from std_srvs.srv import Empty
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_mapping.graph import Graph
from gofer_mapping.mapper import Mapper, MapperSettings
from gofer_mapping.resuming import NotFound
from gofer_mapping.saving import GRAPH_NAME, load_graph, save_all, save_graph
from gofer_msgs.msg import Sweep
from gofer_ros import convert, lifecycle, markers, parameters, qos
from gofer_ros.handover import Handover
from gofer_ros.node import OK, WARN, Node
from gofer_ros.process import run
from gofer_ros.tf import map_from_odom

MAP_INTERVAL = 1.0  # seconds
SAVE_INTERVAL = 30.0  # seconds; half of what a crash may lose, as a save may wait for a closure
SEARCH_INTERVAL = 5.0  # seconds between two searches of a saved graph
CHECKPOINT_AFTER = 4, 0.02  # new keyframes, and their share of the graph: what a restart may lose
DRIVEN, CLOSED = (0.1, 0.5, 0.9), (0.9, 0.3, 0.1)  # the colours of the graph's edges
COVARIANCE = np.diag([0.02, 0.02, 0.01]) ** 2  # nominal: the map is made around this pose


class MapperNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("mapper", **options)
        start = self.parameter("start", [0.0, 0.0, 0.0], "x, y and yaw that the first pose gets")
        self._folder = self.parameter("folder", "", "where map and graph are saved; empty: nowhere")
        resume = self.parameter("resume", "", "a saved graph to go on with")
        settings = parameters.declare(self, MapperSettings())
        self._handover = Handover(self)
        self._newest_file: str = self._handover.note.get("graph", resume)
        self._correction: list[float] | None = self._handover.note.get("map_from_odom")
        self._checkpoint_at = 0.0  # keyframes
        source = self._newest_file
        graph = load_graph(Path(source), settings.max_range) if source else None
        known = Pose.of(start) if any(start) else None
        self._mapper = Mapper(settings, known, graph, self.in_background)
        self._published_at = self._searched_at = -math.inf
        self._has_mapped = self._stopped = False
        self._writing = threading.Lock()
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_map = self.publisher(OccupancyGrid, "map", qos.LATCHED)
        self._publish_pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED)
        self._publish_graph = self.publisher(MarkerArray, "pose_graph", qos.LATCHED)
        self._shown: Graph | None = None
        decline_hints(self)
        lifecycle.serve_localization(self, lambda: "" if self._has_mapped else "no map yet")
        self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        if self._folder:
            self.every(SAVE_INTERVAL, self._save_in_background)

    def stop(self) -> None:
        if self._folder and self._has_mapped:
            self._tell(self._save(self._mapper.graph, self._mapper.grid(), last=True))
            self._hand_over()

    def _hear_sweep(self, message: Sweep) -> None:
        sweep = convert.sweep_of(message)
        if abs(sweep.time - self._searched_at) < SEARCH_INTERVAL:
            return
        if self._correction and not self._has_mapped:  # restarted
            self._mapper.carry_on_at(Pose.of(self._correction) @ sweep.odom_from_base)
        try:
            pose = self._mapper.update(sweep)
        except NotFound as error:
            self._searched_at = sweep.time
            self.report(WARN, str(error))
            return
        self._has_mapped = True
        self._correction = (pose @ sweep.odom_from_base.inverse()).as_array().tolist()
        self._hand_over()
        self._checkpoint_if_due()
        self._publish_tf(map_from_odom(sweep, pose))
        self._publish_pose(convert.estimate_message(pose, COVARIANCE, sweep.time))
        if abs(sweep.time - self._published_at) >= MAP_INTERVAL:
            self._published_at = sweep.time
            self._publish_map(convert.grid_message(self._mapper.grid(), sweep.time))
            self._show_graph(self._mapper.graph)
        self.report(OK, "mapping")

    def _show_graph(self, graph: Graph) -> None:
        if graph is not self._shown and self.is_watched("pose_graph"):
            self._shown = graph
            ends, closes = graph.poses[graph.edges.pairs, :2], graph.edges.doubtful
            layers = {"driven": (DRIVEN, ends[~closes]), "closures": (CLOSED, ends[closes])}
            self.in_background(partial(markers.lines, layers), self._publish_graph)

    def _hand_over(self) -> None:
        self._handover.leave(graph=self._newest_file, map_from_odom=self._correction)

    def _checkpoint_if_due(self) -> None:
        graph, path = self._mapper.graph, self._handover.file("graph")
        if path and len(graph) >= self._checkpoint_at:
            count, share = CHECKPOINT_AFTER
            self._checkpoint_at = len(graph) + max(count, share * len(graph))
            self.in_background(partial(self._checkpoint, graph, path), self._tell)

    def _checkpoint(self, graph: Graph, path: Path) -> str:
        with self._writing:
            try:
                if not self._stopped:
                    save_graph(graph, path)
                    self._newest_file = str(path)
            except BadInput as error:
                return str(error)
        return ""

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
                    self._newest_file = str(Path(self._folder, GRAPH_NAME))
            except BadInput as error:
                return str(error)
        return ""

    def _tell(self, trouble: str) -> None:
        if trouble:
            self.complain("saving", trouble)


def decline_hints(node: Node) -> None:
    """Answer what clients ask of a localizer."""

    def decline(_: object) -> None:
        node.complain("initialpose", "ignored: while mapping, the pose follows from the map so far")

    node.subscribe(PoseWithCovarianceStamped, "initialpose", qos.RELIABLE, decline)
    node.serve(Empty, "reinitialize_global_localization", decline)
    node.serve(Empty, "request_nomotion_update", lambda _: None)  # every sweep counts anyway


def main() -> None:
    run(MapperNode)
