"""The file beside a map that names its rooms and doors. A name goes by a place, not a number."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.map_id import beside
from gofer_core.pose import Pose
from gofer_core.settings import Metres, Settings, checked
from gofer_core.yaml_file import read_yaml
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.rooms import LEAST_AREA, Door, FloorPlan, find_rooms

NEAR = 0.6  # metres from a door's middle, within which a point means that door
SHORTEST, LONGEST = 0.3, 100.0  # metres, of a door that is drawn

Name = Annotated[str, Field(pattern=r"^\S(.{0,58}\S)?$")]


class Names(Settings):
    version: Literal[1] = Field(1, description="of this file format")
    rooms: dict[Name, tuple[Metres, Metres]] = Field({}, description="where to stand in each")
    doors: dict[Name, tuple[Metres, ...]] = Field(
        {}, description="[x, y] of one that was found, or [x1, y1, x2, y2] to draw one"
    )

    @model_validator(mode="after")
    def _can_be_told_apart(self) -> Names:
        for name, at in self.doors.items():
            if name in self.rooms:
                raise ValueError(f"{name!r} is both a room and a door; rename one")
            if len(at) not in (2, 4):
                raise ValueError(f"doors.{name}: give [x, y], or [x1, y1, x2, y2] to draw it")
            if at[2:] and not SHORTEST <= np.hypot(*np.subtract(at[:2], at[2:])) <= LONGEST:
                raise ValueError(f"doors.{name}: its ends must be {SHORTEST} to {LONGEST} m apart")
        return self


def names_beside(map_file: Path) -> Path:
    return beside(map_file, "rooms")


def load_names(path: Path) -> Names:
    return checked(Names, read_yaml(path), path)


def named_rooms(grid: Grid, path: Path | None) -> FloorPlan:
    """With the names in `path`, if there is such a file. What it leaves out keeps a number."""
    names = load_names(path) if path and path.exists() else Names()
    plan = find_rooms(grid, [np.reshape(at, (2, 2)) for at in names.doors.values() if at[2:]])
    rooms: dict[int, str] = {}
    doors: dict[int, str] = {}
    for name, point in names.rooms.items():
        _claim(rooms, _room_at(plan, point, f"{path}: rooms.{name}"), name, f"{path}: rooms")
    for name, at in names.doors.items():
        _claim(doors, _door_at(plan.doors, at, f"{path}: doors.{name}"), name, f"{path}: doors")
    room_numbers, door_numbers = _spare("room", names), _spare("door", names)
    return replace(
        plan,
        rooms=[
            replace(room, name=rooms[index], at=Pose(*names.rooms[rooms[index]]))
            if index in rooms
            else replace(room, name=next(room_numbers))
            for index, room in enumerate(plan.rooms)
        ],
        doors=[
            replace(door, name=doors.get(index) or next(door_numbers))
            for index, door in enumerate(plan.doors)
        ],
    )


def names_text(plan: FloorPlan, given: Names) -> str:
    """A file that names all of `plan`, for a person to edit. What was `given` stays as it was."""
    lines = ["version: 1"]
    for kind, parts in (("rooms", plan.rooms), ("doors", plan.doors)):
        lines.append(f"{kind}:" + " {}" * (not parts))
        for part in parts:
            at = getattr(given, kind).get(part.name) or part.at.position.round(2).tolist()
            lines.append(f"  {json.dumps(part.name, ensure_ascii=False)}: {list(at)}")
    return "\n".join(lines) + "\n"


def _room_at(plan: FloorPlan, point: tuple[float, float], where: str) -> int:
    index = int(plan.rooms_at(np.array(point)))
    column, row = plan.grid.to_cells(point).astype(int)
    if index == NOBODY or not plan.grid.free()[row, column]:
        raise BadInput(f"{where}: {list(point)} is not on the floor of any room; move it there")
    return index


def _door_at(doors: Sequence[Door], at: tuple[float, ...], where: str) -> int:
    middle = Pose(*np.reshape(at, (-1, 2)).mean(axis=0))
    gaps = [door.at.distance_to(middle) for door in doors]
    if min(gaps, default=np.inf) <= NEAR:
        return int(np.argmin(gaps))
    raise BadInput(
        f"{where}: it does not part two rooms of {LEAST_AREA:g} m² or more; draw it from wall to "
        "wall, and draw any other opening between them too"
        if at[2:]
        else f"{where}: no door was found at {list(at)}; move it, or draw it as [x1, y1, x2, y2]"
    )


def _claim(claimed: dict[int, str], index: int, name: str, where: str) -> None:
    if claimed.setdefault(index, name) != name:
        mend = ", or draw a door between them" * where.endswith("rooms")
        raise BadInput(f"{where}: {claimed[index]} and {name} are the same one; remove one{mend}")


def _spare(kind: str, names: Names) -> Iterator[str]:
    numbered = (f"{kind}{number}" for number in count(1))
    return (name for name in numbered if name not in names.rooms and name not in names.doors)
