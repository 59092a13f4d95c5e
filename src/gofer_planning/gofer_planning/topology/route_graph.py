"""The ways through a building: the Voronoi skeleton of the floor where a robot fits, as a graph."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import cv2
import numpy as np
from numpy.typing import NDArray

from gofer_core.grid import Grid, clearance_of
from gofer_core.kernels import Bools2, Ints2
from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_planning.skeleton import skeleton
from gofer_planning.snapshot import Snapshot
from gofer_planning.topology.floor import (
    NOBODY,
    chord,
    owners_at,
    share_out,
    unfurnished,
)

CLUTTER = 1.5  # metres; to pass a smaller island on its other side is the same route
SPUR = 0.6  # metres; a dead end that leads less far out of its junction's open floor is a corner
LONGEST = 3.0  # metres; a longer way is cut up, so that what is learned has a place

Cell = tuple[int, int]  # row, column
Way = list[Cell]  # from one node to another
_AROUND = [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]


@dataclass(frozen=True, eq=False)
class RouteGraph:
    """Its edges are called stretches. Each owns the floor that is nearest to it."""

    grid: Grid
    floor: Bools2
    nodes: Array  # (N, 2) map points
    ends: Ints2  # (S, 2) nodes
    lines: Sequence[Array]  # the map points along each stretch
    owners: Ints2  # the stretch of each cell, or NOBODY

    @cached_property
    def lengths(self) -> Array:
        return np.array([distances_along(_straightened(line))[-1] for line in self.lines])

    @cached_property
    def middles(self) -> Array:
        return np.reshape([line[len(line) // 2] for line in self.lines], (-1, 2))

    def stretches_at(self, points: Array) -> NDArray[np.int64]:
        return owners_at(self.owners, self.grid.to_cells(points))

    def node_near(self, place: Pose) -> int | None:
        if (stretch := int(self.stretches_at(place.position))) == NOBODY:
            return None
        ends = self.ends[stretch]
        return int(ends[np.hypot(*(self.nodes[ends] - place.position).T).argmin()])

    def barrier(self, stretch: int) -> Array:
        """The ends of a line that shuts a stretch, as near to its middle as there is one."""
        cells = self.grid.to_cells(self.lines[stretch]).astype(int)
        for column, row in cells[np.argsort(np.abs(np.arange(len(cells)) - len(cells) // 2))]:
            if (line := chord(self.floor, row, column, self._clearance[row, column])) is not None:
                return self.grid.to_map(line)
        return self.middles[[stretch, stretch]]

    @cached_property
    def _clearance(self) -> NDArray[np.float32]:
        return clearance_of(self.floor)


def route_graph(snapshot: Snapshot) -> RouteGraph:
    """Of the map and its keep-out zones, without live obstacles."""
    grid, size = snapshot.grid, snapshot.grid.resolution
    floor = unfurnished(snapshot.mapped_clearance >= snapshot.needed, CLUTTER / size)
    ways = _pruned(list(_trace(skeleton(floor))), clearance_of(floor), SPUR / size)
    ways = [part for way in ways for part in _cut_up(way, LONGEST / size)]
    owners = np.full(floor.shape, NOBODY)
    for index, way in enumerate(ways):
        owners[tuple(np.transpose(way))] = index
    share_out(owners, floor)
    share_out(owners, grid.free())
    tips = np.array([(way[0], way[-1]) for way in ways], int).reshape(-1, 2)
    nodes, ends = np.unique(tips, axis=0, return_inverse=True)
    lines = [grid.to_map(np.array(way)[:, ::-1] + 0.5) for way in ways]
    return RouteGraph(
        grid, floor, grid.to_map(nodes[:, ::-1] + 0.5), ends.reshape(-1, 2), lines, owners
    )


def _trace(thin: Bools2) -> Iterator[Way]:
    """From each fork or end to the next. A ring with neither begins anywhere."""
    cells = {(row, column) for row, column in np.argwhere(thin).tolist()}
    links = {
        (row, column): [
            (row + y, column + x)
            for y, x in _AROUND
            if (row + y, column + x) in cells
            and not (y and x and {(row + y, column), (row, column + x)} & cells)  # no short cut
        ]
        for row, column in sorted(cells)
    }
    forks = {cell for cell, others in links.items() if len(others) != 2}
    for start in sorted(links, key=lambda cell: cell not in forks):
        while links[start]:
            way = [start]
            while links[way[-1]] and (len(way) == 1 or way[-1] not in forks):
                way.append(links[way[-1]].pop())
                links[way[-1]].remove(way[-2])
            yield way


def _pruned(ways: list[Way], clearance: NDArray[np.float32], spur: float) -> list[Way]:
    """Without the branches into corners. The last ways of a piece of floor stay."""
    while True:
        meeting = _meetings(ways)
        gone = set()
        for index, way in sorted(enumerate(ways), key=lambda each: len(each[1])):
            tip, root = sorted((way[0], way[-1]), key=lambda cell: len(meeting[cell]))
            is_short = math.dist(tip, root) < math.sqrt(2) * clearance[root] + spur
            is_spur = (
                len(meeting[tip]) == 1 and is_short and len(way) < 2 * math.dist(tip, root) + 4
            )
            if len(meeting[root]) > 2 and (is_spur or (tip == root and len(way) <= 5)):
                gone.add(index)
                meeting[root].remove(index)
        if not gone:
            return ways
        ways = _joined([way for index, way in enumerate(ways) if index not in gone])


def _joined(ways: list[Way]) -> list[Way]:
    """Two ways are one where no third meets them."""
    meeting, left = _meetings(ways), dict(enumerate(ways))
    for cell, indices in meeting.items():
        if len(indices) == 2 and indices[0] != indices[1]:
            kept, dropped = indices
            first, second = left[kept], left.pop(dropped)
            first = first if first[-1] == cell else first[::-1]
            second = second if second[0] == cell else second[::-1]
            left[kept] = first + second[1:]
            meeting[second[-1]].remove(dropped)
            meeting[second[-1]].append(kept)
    return list(left.values())


def _meetings(ways: Sequence[Way]) -> dict[Cell, list[int]]:
    meeting = defaultdict(list)
    for index, way in enumerate(ways):
        meeting[way[0]].append(index)
        meeting[way[-1]].append(index)
    return meeting


def _cut_up(way: Way, longest: float) -> list[Way]:
    along = distances_along(np.array(way, float))
    parts = min(math.ceil(along[-1] / longest), len(way) - 1)
    cuts = np.linspace(0, len(way) - 1, parts + 1).round().astype(int)
    return [way[first : last + 1] for first, last in pairwise(cuts)]


def _straightened(line: Array) -> Array:
    """Without the stairs of the grid, which would add up to 8% to its length."""
    points, step = (line - line[0]).astype(np.float32), float(np.hypot(*(line[1] - line[0])))
    corners = cv2.approxPolyDP(points, step, closed=False)[:, 0]
    return np.asarray(corners, float) if len(corners) > 1 else line
