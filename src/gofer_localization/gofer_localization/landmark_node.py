"""The localizer by landmarks: `sightings` in, or `map` and `sweep`; the pose and its state out."""

from pathlib import Path
from typing import Any

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.marker_file import load_markers
from gofer_core.pose import Pose
from gofer_localization import memory
from gofer_localization.base_node import BaseLocalizerNode
from gofer_localization.by_lines import LineLocalizer
from gofer_localization.by_markers import MarkerLocalizer
from gofer_localization.settings import LandmarkSettings
from gofer_msgs.msg import Sightings, Sweep
from gofer_ros import convert, parameters, qos, sightings
from gofer_ros.process import run


class LandmarkLocalizerNode(BaseLocalizerNode[MarkerLocalizer | LineLocalizer]):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._settings = parameters.declare(self, LandmarkSettings(), self._change_settings)
        by = self.parameter("by", "markers", "'markers' in pictures, or 'lines' in scans")
        path = self.parameter("markers", "", "the file of the markers' places")
        if by == "lines":
            self._follow_maps(self._make)
            self.subscribe(Sweep, "sweep", qos.NEWEST, self._hear_sweep)
        elif by == "markers":
            self._load(path)
            self.subscribe(Sightings, sightings.TOPIC, qos.NEWEST, self._hear_sightings)
        else:
            raise BadInput(f"localizer: by is 'markers' or 'lines', not {by!r}")

    def _change_settings(self, settings: LandmarkSettings) -> None:
        self._settings = settings
        if self._localizer:
            self._localizer.settings = settings

    def _make(self, grid: Grid, rng: np.random.Generator) -> LineLocalizer:
        return LineLocalizer(grid, rng, self._settings, self.in_background)

    def _load(self, path: str) -> None:
        if not path:
            raise BadInput("localizer: give the file of the markers with -p markers:=PATH")
        markers = load_markers(Path(path))
        try:
            localizer = MarkerLocalizer(markers, self._settings)
        except BadInput as error:
            raise BadInput(f"{path}: {error}") from None
        self._map_id = memory.fingerprint_of_markers(markers)
        self._adopt(self._map_id, localizer)

    def _recall(self, last: Pose) -> None:
        if isinstance(self._localizer, MarkerLocalizer):
            self._localizer.recall(last)
        else:
            super()._recall(last)

    def _hear_sweep(self, message: Sweep) -> None:
        if isinstance(self._localizer, LineLocalizer):
            self._locate(convert.sweep_of(message), self._localizer.update)
        else:
            self._miss_map()

    def _hear_sightings(self, message: Sightings) -> None:
        if isinstance(self._localizer, MarkerLocalizer):
            known = set(self._localizer.misplaced)
            self._locate(sightings.sightings_of(message), self._localizer.update)
            for number in self._localizer.misplaced - known:
                self.complain(f"marker {number}", "is not where its file says; measure it again")


def main() -> None:
    run(LandmarkLocalizerNode)
