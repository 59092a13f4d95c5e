"""The mapper with no lidar: `sightings` and `sweep` in; `map` and the pose out."""

import math
import threading
from functools import partial
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import OccupancyGrid
from tf2_msgs.msg import TFMessage

from gofer_core.errors import BadInput
from gofer_core.map_file import save_map
from gofer_core.marker_file import markers_beside, save_markers
from gofer_core.pose import Pose
from gofer_mapping.echo_map import EchoMap
from gofer_mapping.node import MAP_INTERVAL, SAVE_INTERVAL, decline_hints
from gofer_mapping.surveyor import Notes, Surveyor, SurveyorSettings
from gofer_msgs.msg import Sightings, Sweep
from gofer_ros import convert, lifecycle, parameters, qos, sightings
from gofer_ros.handover import Handover
from gofer_ros.node import OK, Node
from gofer_ros.process import run
from gofer_ros.tf import map_from_odom


class SurveyorNode(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("mapper", **options)
        start = self.parameter("start", [0.0, 0.0, 0.0], "x, y and yaw that the first pose gets")
        self._folder = self.parameter("folder", "", "for the map and the markers; empty: nowhere")
        self._surveyor = Surveyor(parameters.declare(self, SurveyorSettings()), Pose.of(start))
        self._handover = Handover(self)
        if self._handover.note:  # it would take the present place for the start
            raise BadInput(
                "a survey cannot go on after a restart; keep what it saved, or begin anew"
            )
        self._published_at = -math.inf
        self._finishing = self._stopped = False
        self._writing = threading.Lock()
        self._publish_tf = self.publisher(TFMessage, "tf")
        self._publish_map = self.publisher(OccupancyGrid, "map", qos.LATCHED)
        self._publish_pose = self.publisher(PoseWithCovarianceStamped, "amcl_pose", qos.LATCHED)
        decline_hints(self)
        lifecycle.serve_localization(
            self, lambda: "" if self._surveyor.has_begun else "no picture yet"
        )
        self.subscribe(Sightings, sightings.TOPIC, qos.NEWEST, self._hear_sightings)
        self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        self.every(SAVE_INTERVAL, self._finish_in_background)

    def stop(self) -> None:
        notes = self._surveyor.notes()
        if not notes.survey.landmarks:
            self.complain("saving", "no marker was seen, so there is nothing to save")
        elif isinstance(trouble := self._finish(notes, last=True), BadInput):
            self.complain("saving", str(trouble))

    def _hear_sightings(self, message: Sightings) -> None:
        seen = sightings.sightings_of(message)
        if not self._surveyor.has_begun:
            self._handover.leave(begun=True)
        pose, slam = self._surveyor.see(seen), self._surveyor.slam
        self._publish_tf(map_from_odom(seen, pose))
        self._publish_pose(convert.estimate_message(pose, slam.covariance, seen.time))
        if abs(seen.time - self._published_at) >= MAP_INTERVAL:
            self._published_at = seen.time
            self._publish_map(convert.grid_message(self._surveyor.grid(), seen.time))
            self.report(OK, f"surveying; markers so far: {len(slam.landmarks)}")

    def _hear_sweep(self, message: Sweep) -> None:
        self._surveyor.sense(convert.sweep_of(message))

    def _finish_in_background(self) -> None:
        notes = self._surveyor.notes()
        if notes.survey.landmarks and not self._finishing:
            self._finishing = True
            self.in_background(partial(self._finish, notes), partial(self._adopt, notes))

    def _finish(self, notes: Notes, last: bool = False) -> EchoMap | BadInput:
        """No earlier save may land after the last."""
        try:
            markers, drawn = notes.finish()
            with self._writing:
                if self._folder and not self._stopped:
                    self._stopped, path = last, Path(self._folder, "map.yaml")
                    save_markers(markers_beside(path), markers)
                    if (grid := drawn.grid()).free().any():
                        save_map(grid, path)
        except BadInput as error:
            return error
        return drawn

    def _adopt(self, notes: Notes, drawn: EchoMap | BadInput) -> None:
        self._finishing = False
        if isinstance(drawn, BadInput):
            self.complain("saving", str(drawn))
        else:
            self._surveyor.adopt(notes, drawn)


def main() -> None:
    run(SurveyorNode)
