"""What can be set in the localizer. All of it may change while it runs."""

from typing import Literal

from pydantic import Field

from gofer_core.settings import Settings
from gofer_matching.pose_filter import Drift


class LocalizerSettings(Settings):
    particles: int = Field(
        default=2000, ge=10, le=1_000_000, description="The most poses in play for one hypothesis"
    )
    fewest_particles: int = Field(
        default=400, ge=10, le=1_000_000, description="The fewest, unless `particles` is less"
    )
    beams: int = Field(
        default=60, ge=3, description="Returns of each scan that weigh the particles"
    )
    sensor_model: Literal["field", "beam"] = Field(
        default="field", description="'field' looks at where beams end; 'beam' traces them, slowly"
    )
    translation_noise: float = Field(
        default=0.15, gt=0, le=10, description="Odometry's usual error, in metres a metre driven"
    )
    rotation_noise: float = Field(
        default=0.15, gt=0, le=10, description="Odometry's usual error, in radians a radian turned"
    )
    hit_spread: float = Field(
        default=0.07,
        ge=0.005,
        le=0.5,
        description="How far from its wall a return may fall, in metres",
    )


class LandmarkSettings(Settings):
    drift: Drift = Drift()
    map_error: float = Field(
        default=0.03,
        gt=0,
        le=1,
        description="How far a marker or a wall may be from where it is mapped, in metres",
    )
    most_doubt: float = Field(
        default=0.3,
        gt=0,
        le=10,
        description="The position's standard deviation at which the robot is lost, in metres",
    )
