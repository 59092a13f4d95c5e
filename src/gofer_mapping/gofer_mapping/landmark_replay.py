"""Landmark SLAM on a whole recording."""

from collections.abc import Iterable
from dataclasses import dataclass

from gofer_core.pose import Array
from gofer_core.sightings import Sightings
from gofer_core.trajectory import Trajectory
from gofer_mapping.landmark_filter import Ranging
from gofer_mapping.landmark_slam import LandmarkSlam, LandmarkSlamSettings
from gofer_matching.pose_filter import Drift

# For odometry that is only the speeds that were commanded, and a camera that nobody calibrated.
UNCALIBRATED = LandmarkSlamSettings(
    drift=Drift(shift=0.05, turn=0.12, veer=0.06, steady=0.1), learn_ranging=True
)


@dataclass(frozen=True, eq=False)
class Charted:
    landmarks: dict[int, Array]
    trajectory: Trajectory  # a pose for each picture
    agreement: float  # the share of the sightings that fit the map
    ranging: Ranging


def chart(
    pictures: Iterable[Sightings], settings: LandmarkSlamSettings, as_graph: bool = True
) -> Charted:
    """The filter's poses use only the past. The graph's use everything."""
    slam, trajectory, anchors = LandmarkSlam(settings), Trajectory(), []
    for picture in pictures:
        trajectory.append(picture.time, slam.update(picture))
        anchors.append((slam.station, picture.odom_from_base))
    survey = slam.survey()
    believed = [each.believed for station in survey.stations for each in station.sightings]
    count = max(len(believed), 1)
    if not (as_graph and survey.landmarks):
        return Charted(survey.landmarks, trajectory, sum(believed) / count, survey.ranging)
    solved = survey.solve()
    trajectory.poses = [solved.map_from_odom[station] @ pose for station, pose in anchors]
    return Charted(solved.landmarks, trajectory, solved.believed / count, survey.ranging)
