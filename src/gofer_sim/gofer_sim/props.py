"""What a simulated world holds beside its map: docks, walls, tables, things and the battery."""

from __future__ import annotations

import numpy as np
from pydantic import Field, model_validator

from gofer_core.dock import Vee
from gofer_core.names import check_name
from gofer_core.pose import Array, Pose
from gofer_core.settings import Metres, Settings
from gofer_sim.things import Item, Table

BACK = 0.02  # metres of a dock's block behind its apex

Wall = tuple[Metres, Metres, Metres, Metres]


class DockProp(Settings):
    """A charger or, with `feed`, a feeder."""

    at: tuple[Metres, Metres, Metres] = Field(description="x, y and yaw of the base when docked")
    feed: float | None = Field(None, gt=0, description="seconds of energy that one feed gives")
    dark: float = Field(0.0, ge=0, description="seconds after a feed for which it gives nothing")

    @model_validator(mode="after")
    def _only_a_feeder_goes_dark(self) -> DockProp:
        if self.dark and not self.feed:
            raise ValueError("only a feeder goes dark; give feed too")
        return self

    def outline(self, vee: Vee) -> Array:
        """The block's sides in the world, as (5, 4) segments."""
        back, aside = vee.apex + BACK, vee.corners[-1, 1]
        corners = Pose(*self.at).apply([*vee.corners, (back, aside), (back, -aside)])
        return np.hstack([corners, np.roll(corners, -1, axis=0)])


class Battery(Settings):
    seconds: float = Field(gt=0, description="for which a full one lasts, driving or not")
    charge: float = Field(1.0, ge=0, le=1, description="at the start, as a share of a full one")
    charging: float = Field(30.0, gt=0, description="seconds from empty to full on a charger")


class Gate(Settings):
    wall: Wall = Field(description="x1, y1, x2 and y2")
    shut: float = Field(ge=0, le=1, description="the chance that it is there, in each period")
    period: float = Field(60.0, ge=1, description="seconds")


class Props(Settings):
    docks: tuple[DockProp, ...] = Field((), max_length=100)
    walls: tuple[Wall, ...] = Field(
        (), max_length=1000, description="[x1, y1, x2, y2] of each wall that no map shows"
    )
    glass: tuple[Wall, ...] = Field((), max_length=1000, description="walls that only sonar senses")
    gates: tuple[Gate, ...] = Field((), max_length=100, description="walls that come and go")
    battery: Battery | None = Field(None, description="without one the robot never tires")
    physics: bool = Field(False, description="have MuJoCo move the robot, even with no things")
    tables: dict[str, Table] = Field({}, max_length=100)
    things: dict[str, Item] = Field({}, max_length=30)
    camera_error: tuple[float, float] = Field(
        (0.0, 0.0), description="metres and radians that the camera is from its mount"
    )
    fumbles: tuple[float, ...] = Field(
        (), max_length=100, description="seconds of gripping, in all, at which the grip gives way"
    )

    @property
    def needs_physics(self) -> bool:
        return bool(self.physics or self.things)

    @model_validator(mode="after")
    def _things_have_their_places(self) -> Props:
        homes = {*self.tables, *(name for name, it in self.things.items() if it.shape == "bin")}
        homes |= {name for item in self.things.values() for name in item.holes}
        for name, item in self.things.items():
            if item.table:
                check_name(f"things.{name}: table", item.table, self.tables)
            if item.belongs:
                check_name(f"things.{name}: table, bin or hole", item.belongs, homes)
        return self

    @model_validator(mode="after")
    def _walls_have_a_length(self) -> Props:
        for wall in (*self.walls, *self.glass, *(gate.wall for gate in self.gates)):
            if wall[:2] == wall[2:]:
                raise ValueError(f"the wall {list(wall)} has no length; give two different ends")
        if self.needs_physics and (self.glass or self.gates):
            raise ValueError("physics has no glass and no gates; leave out those, or the things")
        return self

    def segments(self, vee: Vee) -> Array:
        """All that is always solid and can be seen, as (N, 4) segments."""
        walls = np.reshape(self.walls, (-1, 4)).astype(float)
        tables = [table.outline() for table in self.tables.values()]
        return np.vstack([walls, *tables, *(dock.outline(vee) for dock in self.docks)])
