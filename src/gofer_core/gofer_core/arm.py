"""The part of a robot file that describes an arm."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, model_validator

from gofer_core.devices import Device
from gofer_core.settings import Settings

SHIPPED = Path(__file__).with_name("models")  # where the descriptions that have a name are
STOWED = "stowed"  # the posture in which it travels, and in which a simulated one starts
LOOKING = "look"  # begins the names of the postures from which it searches


class Foot(Settings):
    """Where the arm's base link is, from the point on the floor midway between the wheels."""

    x: float = Field(0.0, ge=-5, le=5, description="metres forward")
    y: float = Field(0.0, ge=-5, le=5, description="metres to the left")
    z: float = Field(0.0, ge=0, le=5, description="metres up")
    yaw: float = Field(0.0, ge=-7, le=7, description="radians anticlockwise")


class Jaws(Settings):
    """Two parallel fingers, which point along the tip's z and close on it along its y. Metres."""

    opening: float = Field(gt=0, le=1, description="between the pads, when open")
    width: float = Field(0.02, gt=0, le=0.5, description="of a finger, along x")
    thickness: float = Field(0.01, gt=0, le=0.5, description="of a finger, along y")
    beyond: float = Field(0.01, ge=0, le=0.5, description="from the tip to the fingers' ends")
    throat: float = Field(0.05, gt=0, le=1, description="from the tip back to the palm")
    friction: float = Field(0.5, gt=0, le=3, description="that can be counted on")


class Gripper(Settings):
    """Its numbers are in the units of its joint."""

    joint: str = Field(description="the one that is driven; other fingers mimic it")
    closed: float
    open: float
    effort: float = Field(0.6, gt=0, description="with which it grips, unless told otherwise")
    jaws: Jaws | None = Field(None, description="needed to choose grasps")

    @model_validator(mode="after")
    def _moves(self) -> Gripper:
        if self.closed == self.open:
            raise ValueError("closed and open must differ")
        return self

    def share_open(self, position: float) -> float:
        return (position - self.closed) / (self.open - self.closed)

    def position_for(self, share_open: float) -> float:
        return self.closed + min(share_open, 1.0) * (self.open - self.closed)


class Servos(Device):
    """A list has an entry for each joint from the base to the tip, and last the gripper's."""

    model: Literal["sts3215"] | None = None
    ids: tuple[Annotated[int, Field(ge=0, le=253)], ...] = Field((), description="else 1, 2, ...")
    zeros: tuple[Annotated[int, Field(ge=0, le=4095)], ...] = Field(
        (), description="what each reads with its joint at zero; else from its stored range"
    )
    reversed: tuple[str, ...] = Field((), description="joints whose servos count backwards")
    torque: float = Field(1.9, gt=0, le=100, description="N·m at a stall; 2.9 for the 12 V kind")

    @model_validator(mode="after")
    def _has_each_id_once(self) -> Servos:
        if len(set(self.ids)) < len(self.ids):
            raise ValueError("two servos have the same id")
        return self


class Arm(Settings):
    description: str = Field(
        min_length=1, description="so101, reacher, or a URDF, xacro or Denavit-Hartenberg file"
    )
    arguments: dict[str, str] = Field({}, description="for a xacro file")
    base: str | None = Field(None, description="the link at the mount; by default the root")
    tip: str = Field(description="the link that is the tool")
    axis: tuple[float, float, float] = Field((0, 0, 1), description="the tool's, in the tip")
    mount: Foot
    speed: float | None = Field(None, gt=0, description="of any joint; else the description's")
    acceleration: float | None = Field(None, gt=0, description="else full speed takes 0.4 s")
    jerk: float | None = Field(None, gt=0, description="else full acceleration takes 0.1 s")
    postures: dict[str, tuple[float, ...]] = Field({}, description="joints from base to tip")
    may_touch: tuple[tuple[str, str], ...] = Field((), description="links not to check in pairs")
    payload: float = Field(0.0, ge=0, le=1000, description="kg; the most that it will lift")
    base_mass: float | None = Field(None, gt=0, description="kg without the arm; else a guess")
    support: tuple[tuple[float, float], ...] | None = Field(
        None, min_length=3, max_length=64, description="[x, y] of all that stands on the floor"
    )
    trust_trajectories: bool = Field(False, description="do not check others' for collisions")
    ticks_per_turn: float = Field(4096, ge=16, description="of its encoders; for simulators")
    force_sensor: str | None = Field(None, description="the link that hangs on one")
    force_limit: float = Field(40.0, gt=0, le=1e4, description="N, at which feeling its way stops")
    gripper: Gripper | None = None
    servos: Servos = Servos()

    def beside(self, robot_file: Path) -> Arm:
        """With a description that is found from any folder."""
        if self._is_shipped:
            return self
        path = robot_file.absolute().parent / Path(self.description).expanduser()
        return self.model_copy(update={"description": str(path)})

    @property
    def looking_postures(self) -> list[str]:
        return [name for name in self.postures if name.startswith(LOOKING)]

    @property
    def file(self) -> Path:
        return SHIPPED / f"{self.description}.urdf" if self._is_shipped else Path(self.description)

    @property
    def _is_shipped(self) -> bool:
        return self.description in {file.stem for file in SHIPPED.glob("*.urdf")}
