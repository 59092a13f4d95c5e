"""Landmarks as a camera sees them: points on the floor plan, with their doubt."""

from dataclasses import dataclass

from gofer_core.pose import Array, Pose


@dataclass(frozen=True, eq=False)
class Sightings:
    """The landmarks in one picture, in the base frame."""

    time: float
    odom_from_base: Pose
    numbers: tuple[int, ...]  # that each seems to bear
    points: Array  # (N, 2)
    covariances: Array  # (N, 2, 2)
