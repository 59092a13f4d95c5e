"""The part of a robot file that describes a camera, and what things are known by."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, model_validator

from gofer_core import frames
from gofer_core.pose import Array
from gofer_core.rigid import from_rpy
from gofer_core.settings import Settings

Colour = Literal["red", "orange", "yellow", "green", "cyan", "blue", "purple", "magenta"]
HUES: dict[str, int] = {  # the degrees of each one's middle
    "red": 0, "orange": 28, "yellow": 56, "green": 120,
    "cyan": 182, "blue": 222, "purple": 272, "magenta": 312,
}  # fmt: skip
FAMILY = "4x4_50"
_FAMILIES = re.compile(r"([4-7])x\1_(50|100|250|1000)|apriltag_(16h5|25h9|36h10|36h11)")

# A link's x points forwards and its z up; an optical frame's z forwards and its y down (REP 103).
LINK_FROM_OPTICAL = from_rpy((0, 0, 0), (-math.pi / 2, 0, -math.pi / 2))


class Appearance(Settings):
    """All that is given must fit."""

    colour: Colour | None = None
    marker: int | None = Field(None, ge=0, lt=10_000, description="the number of one that it has")
    family: str = Field(FAMILY, description="of the marker")
    picture: str | None = Field(None, description="a photograph of one flat side, cut to it")
    width: float | None = Field(None, gt=0, le=10, description="of the marker or the photograph")
    label: str | None = Field(None, description="as the camera's network calls it")
    smaller_than: float | None = Field(None, gt=0, description="metres, of its longest side")
    larger_than: float | None = Field(None, gt=0, description="metres, of its longest side")

    @model_validator(mode="before")
    @classmethod
    def _take_a_word_for_a_colour(cls, values: Any) -> Any:
        return {"colour": values} if isinstance(values, str) else values

    @model_validator(mode="after")
    def _can_be_recognised(self) -> Appearance:
        check_family(self.family)
        if self.marker is not None and self.picture:
            raise ValueError("give a marker or a picture, not both")
        if self.is_marked != bool(self.width):
            raise ValueError("a marker or a picture needs its width in metres; nothing else does")
        return self

    def __str__(self) -> str:
        """As it would follow `something`."""
        words = [
            self.colour,
            self.label and f"like {self.label}",
            self.marker is not None and f"with marker {self.marker}",
            self.picture and f"like {Path(self.picture).name}",
            self.larger_than and f"over {self.larger_than:g} m",
            self.smaller_than and f"under {self.smaller_than:g} m",
        ]
        return " ".join(each for each in words if isinstance(each, str)) or "at all"

    @property
    def is_marked(self) -> bool:
        return self.marker is not None or bool(self.picture)

    def fits_length(self, metres: float) -> bool:
        return (self.larger_than or 0) <= metres <= (self.smaller_than or math.inf)


class Bracket(Settings):
    """Where the lens is. Unturned, it looks along x, with z at the top of its picture."""

    link: str | None = Field(None, description="of the arm, that carries it; else the base")
    x: float = Field(0.0, ge=-5, le=5)
    y: float = Field(0.0, ge=-5, le=5)
    z: float = Field(0.0, ge=-5, le=5)
    roll: float = Field(0.0, ge=-7, le=7)
    pitch: float = Field(0.0, ge=-7, le=7)
    yaw: float = Field(0.0, ge=-7, le=7)

    @property
    def frame(self) -> str:
        return frames.ARM_PREFIX + self.link if self.link else frames.BODY

    @property
    def carrier_from_link(self) -> Array:
        return from_rpy((self.x, self.y, self.z), (self.roll, self.pitch, self.yaw))


class Bead(Settings):
    link: str
    at: tuple[float, float, float]


class Beads(Settings):
    """Coloured balls on the hand, by which the camera sees where the tool really is."""

    colour: Colour = "magenta"
    radius: float = Field(0.003, gt=0, le=0.05)
    places: tuple[Bead, ...] = Field(min_length=1, max_length=8)


class Network(Settings):
    """A classifier, or a detector with YOLOv5's or YOLOv8's output. It is given RGB."""

    file: str = Field(description="ONNX, beside the robot file")
    labels: tuple[str, ...] | str = Field(description="of its classes, or a file of one a line")
    size: int = Field(640, ge=8, le=4096, description="pixels across its square input")
    mean: tuple[float, float, float] = Field((0, 0, 0), description="taken from values of 0 to 1")
    deviation: tuple[float, float, float] = Field((1, 1, 1), description="that divides them then")
    confidence: float = Field(0.4, gt=0, lt=1, description="below which it is not believed")

    @model_validator(mode="after")
    def _divides_by_something(self) -> Network:
        if min(self.deviation) <= 0:
            raise ValueError("each deviation must be above zero")
        return self


class WallMarkers(Settings):
    """The printed markers by which a robot finds itself."""

    width: float = Field(gt=0, le=2, description="metres across the black square")
    family: str = Field("5x5_250", description="not that of things, or they are taken for walls")

    @model_validator(mode="after")
    def _is_of_a_family(self) -> WallMarkers:
        check_family(self.family)
        return self


class Camera(Settings):
    """Its own driver publishes it. The figures of its pictures are for simulators alone."""

    mount: Bracket
    beads: Beads | None = None
    network: Network | None = None
    markers: WallMarkers | None = None
    width: int = Field(640, ge=32, le=4096, description="pixels")
    height: int = Field(480, ge=32, le=4096, description="pixels")
    field_of_view: float = Field(1.2, gt=0.1, lt=2.6, description="radians, from left to right")
    rate: float = Field(10.0, ge=1, le=100, description="pictures a second")
    range_min: float = Field(0.07, gt=0, description="metres; depth begins here")
    range_max: float = Field(3.0, gt=0, le=60, description="metres")

    @model_validator(mode="after")
    def _sees_markers_from_the_base(self) -> Camera:
        if self.markers and self.mount.link:
            raise ValueError("markers need a camera that is fixed to the base; remove mount.link")
        return self

    @property
    def focal(self) -> float:
        return self.width / 2 / math.tan(self.field_of_view / 2)

    def beside(self, robot_file: Path) -> Camera:
        """With a network that is found from any folder."""
        if not self.network:
            return self
        folder, given = robot_file.absolute().parent, dict(self.network)
        paths = {name: str(folder / each) for name, each in given.items() if isinstance(each, str)}
        return self.model_copy(update={"network": self.network.model_copy(update=paths)})


def check_family(family: str) -> None:
    if not _FAMILIES.fullmatch(family):
        raise ValueError(
            f"there is no family {family!r:.40} of markers; there are 4x4_50 to 7x7_1000, "
            "and apriltag_16h5, _25h9, _36h10 and _36h11"
        )
