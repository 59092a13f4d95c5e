"""Mapping as the robot drives: graph SLAM, and a grid that follows the graph."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from pydantic import Field

from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_core.settings import Settings
from gofer_mapping.graph import Graph, Keyframe
from gofer_mapping.loops import Revision
from gofer_mapping.occupancy import OccupancyMap
from gofer_mapping.slam import Slam
from gofer_matching.steps import size_of

_ADD_AFTER_MOVING = 0.1  # metres or radians
_ADD_AFTER_SWEEPS = 10  # so that a standing robot sees a door open
_LEVER = 3.0  # metres from a keyframe to its walls, to say how far a turn moves them


class MapperSettings(Settings):
    resolution: float = Field(
        default=0.05, ge=0.01, le=0.5, description="The side of a cell, in metres"
    )
    max_range: float = Field(
        default=25.0,
        gt=0,
        le=200,
        description="Returns from further away are not mapped, in metres",
    )
    clearing_range: float = Field(
        default=12.0, ge=0, le=200, description="How far a beam that saw nothing clears, in metres"
    )


class Drawing:
    """A grid, and the pose at which each keyframe went into it."""

    def __init__(self, settings: MapperSettings, graph: Graph, start: Pose | None = None) -> None:
        self._settings = settings
        self._poses: dict[Keyframe, Array] = {}
        centre = graph.pose(0) if graph else start or Pose()
        self.map = OccupancyMap(settings.resolution, centre.position)
        if graph:
            self.map.cover(graph.poses[:, :2])
        self.add_keyframes(graph, 0)

    def add(self, sweep: Sweep, map_from_base: Pose) -> None:
        self.map.add(sweep, map_from_base, self._settings.max_range, self._settings.clearing_range)

    def add_keyframes(self, graph: Graph, first: int) -> None:
        for index in range(first, len(graph)):
            self.add(graph.keyframes[index].sweep, graph.pose(index))

    def note(self, graph: Graph) -> float:
        """How far the walls of any keyframe have moved since it was first noted, in metres."""
        pairs = zip(graph.keyframes, graph.poses, strict=True)
        self._poses = {each: self._poses.get(each, pose.copy()) for each, pose in pairs}
        moved = graph.poses - np.reshape(list(self._poses.values()), (-1, 3))
        shifts = np.hypot(moved[:, 0], moved[:, 1]) + _LEVER * np.abs(wrap(moved[:, 2]))
        return float(shifts.max(initial=0))


@dataclass(frozen=True, eq=False)
class Outcome:
    revision: Revision
    redrawn: Drawing | None


Background = Callable[[Callable[[], Outcome], Callable[[Outcome], None]], None]


def at_once(work: Callable[[], Outcome], done: Callable[[Outcome], None]) -> None:
    done(work())


class Mapper:
    """The first sweep is taken at `start`, which thereby fixes the map frame; or see `Slam`.

    `in_background(work, done)` must call `done(work())`, `done` on the thread that calls `update`.
    """

    def __init__(
        self,
        settings: MapperSettings | None = None,
        start: Pose | None = None,
        graph: Graph | None = None,
        in_background: Background = at_once,
    ) -> None:
        self._settings, self._in_background = settings or MapperSettings(), in_background
        self._slam = Slam(self._settings.max_range, start, graph)
        self._drawing = Drawing(self._settings, self.graph, start)
        self._last_added, self._sweeps_skipped = Pose(), _ADD_AFTER_SWEEPS

    @property
    def graph(self) -> Graph:
        return self._slam.graph

    def carry_on_at(self, map_from_base: Pose) -> None:
        """See `Slam.carry_on_at`."""
        self._slam.carry_on_at(map_from_base)

    def update(self, sweep: Sweep) -> Pose:
        """Place `sweep` on the map and learn from it. Gives `map_from_base`."""
        sweep = self._slam.update(sweep).sweep
        pose = self._slam.map_from_base
        self._sweeps_skipped += 1
        moved = size_of(self._last_added.inverse() @ pose) >= _ADD_AFTER_MOVING
        if moved or self._sweeps_skipped >= _ADD_AFTER_SWEEPS:
            self._drawing.add(sweep, pose)
            self._last_added, self._sweeps_skipped = pose, 0
        if revise := self._slam.revision():
            self._in_background(partial(self._revise, revise), self._adopt)
        return self._slam.map_from_base

    def grid(self) -> Grid:
        """A copy of the map so far. Its extent and origin change as it grows."""
        return self._drawing.map.grid()

    def _revise(self, revise: Callable[[], Revision]) -> Outcome:
        revision = revise()
        self._drawing.note(revision.before)
        stale = self._drawing.note(revision.after) > self._settings.resolution
        return Outcome(revision, Drawing(self._settings, revision.after) if stale else None)

    def _adopt(self, outcome: Outcome) -> None:
        self._slam.adopt(outcome.revision)
        if outcome.redrawn:
            self._drawing = outcome.redrawn
            self._drawing.add_keyframes(self.graph, len(outcome.revision.after))
