"""Mapping with a camera and no lidar: landmark SLAM gives the pose, and range sensors the grid."""

from dataclasses import dataclass

from pydantic import Field

from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_core.sightings import Sightings
from gofer_mapping.echo_map import EchoMap
from gofer_mapping.landmark_slam import LandmarkSlam, LandmarkSlamSettings
from gofer_mapping.survey import Survey
from gofer_matching.steps import size_of

_ADD_AFTER_MOVING = 0.05  # metres or radians


class SurveyorSettings(LandmarkSlamSettings):
    resolution: float = Field(default=0.05, ge=0.02, le=0.5, description="A cell's side, in metres")


@dataclass(frozen=True, eq=False)
class Notes:
    """All that a survey has gathered. It never changes, so another thread may finish it."""

    settings: SurveyorSettings
    survey: Survey
    sweeps: tuple[tuple[int, Sweep], ...]  # each with the station before it

    def finish(self) -> tuple[dict[int, Array], EchoMap]:
        """Solve the graph, and draw every sweep where that puts it."""
        solved = self.survey.solve()
        drawn = EchoMap(self.settings.resolution, self.survey.stations[0].map_from_base.position)
        for station, sweep in self.sweeps:
            drawn.add(sweep, solved.map_from_odom[station] @ sweep.odom_from_base)
        return solved.landmarks, drawn


class Surveyor:
    """The first picture is taken at `start`, which thereby fixes the map frame."""

    def __init__(self, settings: SurveyorSettings | None = None, start: Pose | None = None) -> None:
        self._settings, start = settings or SurveyorSettings(), start or Pose()
        self.slam = LandmarkSlam(self._settings, start)
        self._map = EchoMap(self._settings.resolution, start.position)
        self._map_from_odom: Pose | None = None
        self._sweeps: list[tuple[int, Sweep]] = []

    @property
    def has_begun(self) -> bool:
        return self._map_from_odom is not None

    def see(self, sightings: Sightings) -> Pose:
        """Gives `map_from_base`."""
        pose = self.slam.update(sightings)
        self._map_from_odom = pose @ sightings.odom_from_base.inverse()
        return pose

    def sense(self, sweep: Sweep) -> None:
        if not (self._map_from_odom and sweep.odom_from_base.is_finite()):
            return
        last = self._sweeps[-1][1].odom_from_base if self._sweeps else None
        if not last or size_of(last.inverse() @ sweep.odom_from_base) >= _ADD_AFTER_MOVING:
            self._map.add(sweep, self._map_from_odom @ sweep.odom_from_base)
            self._sweeps.append((self.slam.station, sweep))

    def grid(self) -> Grid:
        """A copy of the map so far."""
        return self._map.grid()

    def notes(self) -> Notes:
        return Notes(self._settings, self.slam.survey(), tuple(self._sweeps))

    def adopt(self, notes: Notes, drawn: EchoMap) -> None:
        """Go on with the grid of finished notes, and add what has been sensed since."""
        for _, sweep in self._sweeps[len(notes.sweeps) :]:
            drawn.add(sweep, (self._map_from_odom or Pose()) @ sweep.odom_from_base)
        self._map = drawn
