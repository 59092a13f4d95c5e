"""The robot file: the one place where a robot is described. Every default derives from it."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, model_validator

from gofer_core import plugins
from gofer_core.arm import Arm
from gofer_core.devices import USUAL_LIDAR, Device, Motors
from gofer_core.dock import Dock, Vee
from gofer_core.footprint import Footprint
from gofer_core.pose import Pose, Velocity
from gofer_core.rangers import Ranger
from gofer_core.scan import Mount
from gofer_core.settings import Settings, checked
from gofer_core.sight import Camera
from gofer_core.yaml_file import read_yaml

TopicName = Annotated[str, Field(pattern=r"^[a-zA-Z](_?[a-zA-Z0-9]){0,40}$")]
UNGUARDED_SPEED = 0.25  # m/s; as fast as a robot vacuum runs into things
TINY = 0.001  # metres

_Reach = Annotated[float, Field(ge=-10, le=10)]


class Wheels(Settings):
    """The two driven wheels, and the differential kinematics that follow from them."""

    radius: float = Field(ge=TINY, le=1, description="metres")
    track: float = Field(ge=TINY, le=5, description="metres between the wheels' contact points")
    ticks_per_turn: float = Field(4096, ge=4, description="encoder counts a turn of the wheel")
    ratio: float = Field(
        1.0, ge=0.8, le=1.25, description="the right wheel's radius over the left's"
    )

    @property
    def radii(self) -> tuple[float, float]:
        """Left and right. `radius` is their mean."""
        left = 2 * self.radius / (1 + self.ratio)
        return left, left * self.ratio

    def velocity(self, left: float, right: float) -> Velocity:
        """What wheel speeds in rad/s do to the base."""
        left, right = left * self.radii[0], right * self.radii[1]
        return Velocity((left + right) / 2, (right - left) / self.track)

    def speeds(self, velocity: Velocity) -> tuple[float, float]:
        """The left and right wheel speeds, in rad/s, that give `velocity`."""
        turn = velocity.angular * self.track / 2
        return (velocity.linear - turn) / self.radii[0], (velocity.linear + turn) / self.radii[1]


class Body(Settings):
    """The outline, about the point midway between the wheels. Give it in one of three ways."""

    radius: float | None = Field(None, ge=TINY, le=5, description="of a disc")
    length: float | None = Field(None, ge=TINY, le=10, description="of a centred rectangle")
    width: float | None = Field(None, ge=TINY, le=10, description="of a centred rectangle")
    polygon: tuple[tuple[_Reach, _Reach], ...] | None = Field(
        None, min_length=3, max_length=64, description="[x, y] of each corner, in order"
    )

    @model_validator(mode="after")
    def _has_one_shape(self) -> Body:
        given = {name for name, value in self if value is not None}
        if given not in ({"radius"}, {"length", "width"}, {"polygon"}):
            raise ValueError("give either radius, or length and width, or polygon")
        if self.polygon and len(set(self.polygon)) < len(self.polygon):
            raise ValueError("the polygon names a corner twice; it closes by itself")
        if not self.footprint().inner_radius > 0:
            raise ValueError("the polygon must surround [0, 0], the point between the wheels")
        return self

    def footprint(self) -> Footprint:
        if self.radius:
            return Footprint.disc(self.radius)
        if self.length and self.width:
            return Footprint.rectangle(self.length, self.width)
        return Footprint(np.array(self.polygon, float))


class Limits(Settings):
    speed: float = Field(gt=0, le=10, description="m/s")
    acceleration: float = Field(1.0, gt=0, le=50, description="m/s², braking too")
    turn_rate: float = Field(1.5, gt=0, le=20, description="rad/s")
    turn_acceleration: float = Field(3.0, gt=0, le=100, description="rad/s²")


class Placement(Settings):
    """Where a sensor is, from the point on the floor midway between the wheels."""

    x: float = Field(0.0, ge=-5, le=5, description="metres forward")
    y: float = Field(0.0, ge=-5, le=5, description="metres to the left")
    z: float = Field(0.0, ge=-5, le=5, description="metres up")
    yaw: float = Field(0.0, ge=-7, le=7, description="radians anticlockwise")
    upside_down: bool = Field(False, description="rolled half a turn about its own x axis")

    def planar(self) -> Mount:
        return Mount(Pose(self.x, self.y, self.yaw), self.upside_down)


class Lidar(Device):
    built_in = ("rplidar_a1", "rplidar_a2", "rplidar_c1", "ld06", "ld19")
    group = plugins.LIDARS

    mount: Placement = Placement()
    field_of_view: float = Field(math.tau, gt=0, le=6.3, description="radians")
    beams: int = Field(360, ge=8, le=20_000, description="in one scan")
    rate: float = Field(10.0, ge=1, le=100, description="scans a second")
    range_min: float = Field(0.1, ge=0, description="metres")
    range_max: float = Field(12.0, gt=0, le=1000, description="metres")
    express: bool = Field(True, description="ask an RPLIDAR A1 or A2 for twice the beams")
    fitted: bool = Field(True, description="`lidar: none` says that there is none")

    @model_validator(mode="before")
    @classmethod
    def _start_from_the_model(cls, values: Any) -> Any:
        if values == "none":
            return {"fitted": False}
        if isinstance(values, dict):
            return USUAL_LIDAR.get(str(values.get("model")).lower(), {}) | values
        return values

    @model_validator(mode="after")
    def _has_a_range(self) -> Lidar:
        if self.range_min >= self.range_max:
            raise ValueError("range_min must be below range_max")
        if self.model and not self.fitted:
            raise ValueError("a lidar that is not fitted has no model; write `lidar: none`")
        return self


class Imu(Device):
    built_in = ("witmotion", "bno055")
    group = plugins.IMUS

    mount: Placement = Placement()


class Navigation(Settings):
    planner: str = Field("astar", description="one of those that `gofer plan --help` lists")
    controller: Literal["mppi", "pursuit"] = Field("mppi", description="pursuit is the lighter")
    localizer: Literal["particles", "lines", "markers"] = Field(
        "particles", description="by whole scans, by straight walls, or by the camera's markers"
    )
    routes: Literal["shortest", "learned"] = Field(
        "shortest", description="learned goes by the times of earlier trips"
    )
    unguarded: bool = Field(False, description="drive though nothing senses obstacles")


class Robot(Settings):
    version: Literal[1] = Field(1, description="of this file format")
    wheels: Wheels
    body: Body
    limits: Limits
    motors: Motors = Motors()
    lidar: Lidar = Lidar()
    imu: Imu | None = None
    navigation: Navigation = Navigation()
    dock: Dock = Dock()
    arm: Arm | None = None
    camera: Camera | None = None
    rangers: dict[TopicName, Ranger] = Field(
        {}, max_length=32, description="sonar and infrared sensors, each heard on range/NAME"
    )

    @model_validator(mode="after")
    def _has_an_arm_for_its_camera(self) -> Robot:
        if self.camera and (self.camera.mount.link or self.camera.beads) and not self.arm:
            raise ValueError("camera: mount.link and beads are on an arm; add one")
        return self

    @model_validator(mode="after")
    def _can_find_itself(self) -> Robot:
        if self.navigation.localizer != "markers" and not self.lidar.fitted:
            raise ValueError("with no lidar it needs a camera, and navigation.localizer: markers")
        if self.navigation.localizer == "markers" and not (self.camera and self.camera.markers):
            raise ValueError("say how wide the markers are, as in camera.markers: {width: 0.16}")
        return self

    @model_validator(mode="after")
    def _can_sense_obstacles(self) -> Robot:
        for name, ranger in self.rangers.items():
            if self.body.footprint().clearance(ranger.arc(ranger.range_min)).min() < 0:
                raise ValueError(
                    f"rangers.{name} looks into the body; put it on the outline, facing out, "
                    "or raise its range_min"
                )
        if self.is_guarded == self.navigation.unguarded:
            raise ValueError(
                "navigation.unguarded is for a robot with no lidar and no rangers; remove it"
                if self.is_guarded
                else "nothing would stop it before an obstacle; add rangers, or accept that "
                "with navigation.unguarded: true"
            )
        if not self.is_guarded and self.limits.speed > UNGUARDED_SPEED:
            raise ValueError(f"unguarded, limits.speed may be at most {UNGUARDED_SPEED} m/s")
        return self

    @property
    def is_guarded(self) -> bool:
        return self.lidar.fitted or bool(self.rangers)

    def vee(self) -> Vee:
        """The notch of this robot's dock."""
        return self.dock.vee(self.body.footprint())


def load_robot(path: Path) -> Robot:
    robot = checked(Robot, read_yaml(path), path)
    parts = {"arm": robot.arm, "camera": robot.camera}
    return robot.model_copy(update={name: it.beside(path) for name, it in parts.items() if it})
