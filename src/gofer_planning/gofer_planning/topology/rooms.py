"""A map's floor, cut into rooms at its doorways."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from gofer_core.grid import Grid, clearance_of
from gofer_core.kernels import Bools2, Ints2
from gofer_core.pose import Array, Pose
from gofer_planning.topology.doorways import NARROWEST, find_doorways
from gofer_planning.topology.floor import NOBODY, owners_at, share_out, unfurnished

FURNITURE = 2.5  # metres; a longer island is part of the building
WALL = 0.25  # metres; an island as thin as this may be the wall between two doors
LEAST_AREA = 3.0  # square metres; less is a nook of the room next to it
ASIDE = 3.0  # cells from a doorway, at which its rooms are looked up


@dataclass(frozen=True)
class Room:
    name: str
    at: Pose  # where a robot goes that is sent there
    area: float  # square metres of free floor


@dataclass(frozen=True, eq=False)
class Door:
    name: str
    jambs: Array  # two map points
    rooms: tuple[int, int]  # it faces from the first into the second

    @property
    def width(self) -> float:
        return float(np.hypot(*(self.jambs[1] - self.jambs[0])))

    @property
    def at(self) -> Pose:
        x, y = self.jambs[1] - self.jambs[0]
        return Pose.of([*self.jambs.mean(axis=0), np.arctan2(x, -y)])


@dataclass(frozen=True, eq=False)
class FloorPlan:
    grid: Grid
    owners: Ints2  # the index of each cell's room, or NOBODY
    rooms: Sequence[Room]
    doors: Sequence[Door]

    def rooms_at(self, points: Array) -> NDArray[np.int64]:
        return owners_at(self.owners, self.grid.to_cells(points))

    def facts(self) -> dict[str, Any]:
        """For JSON. The `at` of each is a place as a mission has them."""
        rooms = {
            room.name: {"at": room.at.position.round(3).tolist(), "area": round(room.area, 2)}
            for room in self.rooms
        }
        doors = {
            door.name: {
                "at": door.at.as_array().round(3).tolist(),
                "width": round(door.width, 2),
                "rooms": [self.rooms[index].name for index in door.rooms],
            }
            for door in self.doors
        }
        return {"rooms": rooms, "doors": doors}


def find_rooms(grid: Grid, drawn: Sequence[Array] = ()) -> FloorPlan:
    """Rooms are numbered from the largest. The `drawn` doorways, on the map, come first."""
    size, free = grid.resolution, grid.free()
    floor = unfurnished(free, FURNITURE / size, WALL / size)
    doorways = [*map(grid.to_cells, drawn), *find_doorways(floor, size)]
    owners = _divide(floor, doorways, size)
    owners[~free] = NOBODY
    areas = _cells_of_each(owners, int(owners.max()) + 1) * size**2
    rooms = [
        Room(f"room{index + 1}", Pose.of([*grid.to_map(heart), 0]), float(areas[index]))
        for index, heart in enumerate(_hearts(owners, free))
    ]
    share_out(owners, floor)
    doors: list[Door] = []
    for jambs in doorways:
        first, second = _sides(owners, jambs)
        if first != second and NOBODY not in (first, second):
            doors.append(Door(f"door{len(doors) + 1}", grid.to_map(jambs), (first, second)))
    return FloorPlan(grid, owners, rooms, doors)


def _divide(floor: Bools2, doorways: Sequence[Array], size: float) -> Ints2:
    """A room is a large enough piece of floor, once doorways and chinks are shut."""
    shut = (clearance_of(floor) * size > NARROWEST / 2).astype(np.uint8)
    for jambs in doorways:
        first, second = jambs.astype(int).tolist()
        cv2.line(shut, first, second, (0,))
    count, pieces = cv2.connectedComponents(shut, connectivity=4)
    owners = np.subtract(pieces, 1, dtype=np.int64)
    share_out(owners, floor)
    areas = _cells_of_each(owners, count) * size**2
    wholes = np.append(np.arange(count), NOBODY)
    for jambs in doorways[::-1]:  # a nook joins what lies behind its widest doorway
        one, other = wholes[list(_sides(owners, jambs))]
        if one != other and NOBODY not in (one, other) and areas[[one, other]].min() < LEAST_AREA:
            wholes[wholes == other] = one
            areas[one], areas[other] = areas[one] + areas[other], 0.0
    largest = np.argsort(-areas, kind="stable")[: np.count_nonzero(areas >= LEAST_AREA)]
    numbers = np.full(count + 1, NOBODY)
    numbers[largest] = np.arange(len(largest))
    numbers = numbers[wholes]
    for row in owners:  # in place: on a large map, fresh memory is the main cost
        row[:] = numbers[row]
    share_out(owners, floor)
    return owners


def _cells_of_each(owners: Ints2, count: int) -> NDArray[np.int64]:
    cells = np.zeros(count + 1, np.int64)
    np.add.at(cells, owners.ravel(), 1)  # NOBODY's are counted last
    return cells[:count]


def _hearts(owners: Ints2, free: Bools2) -> list[Array]:
    """The cell of each room that is farthest from all else; of equals, the most central."""
    hearts = []
    for index, box in enumerate(ndimage.find_objects(np.add(owners, 1, dtype=np.int32))):
        own = (owners[box] == index) & free[box]
        clearance = clearance_of(own)
        best = np.argwhere(clearance >= clearance.max() - 0.5)
        row, column = best[np.hypot(*(best - np.argwhere(own).mean(axis=0)).T).argmin()]
        hearts.append(np.array([box[1].start + column, box[0].start + row]) + 0.5)
    return hearts


def _sides(owners: Ints2, jambs: Array) -> tuple[int, int]:
    x, y = jambs[1] - jambs[0]
    through = np.array([-y, x]) * ASIDE / np.hypot(x, y)
    behind, ahead = owners_at(owners, jambs.mean(axis=0) + np.array([-through, through]))
    return int(behind), int(ahead)
