"""The map and what the lidar and the rangers sense besides, inflated by the robot's size."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from gofer_core.footprint import Footprint
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid, distance_to
from gofer_core.pose import Pose
from gofer_core.rangers import Echo
from gofer_core.scan import Sweep
from gofer_core.settings import Settings
from gofer_planning.echoes import EchoObstacles
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.obstacles import LiveObstacles
from gofer_planning.snapshot import Snapshot, padded
from gofer_planning.zones import Zones

# A return this near a mapped solid is that solid, seen from a slightly wrong pose. Marking it
# would thicken every wall by the pose error, and close doors.
POSITION_ERROR = 0.08  # metres
HEADING_ERROR = 0.02  # radians

FRINGE = 1.0  # metres of open unknown space kept around a growing map, to drive round its walls


class CostmapSettings(Settings):
    unknown: Literal["solid", "crossable"] = Field(
        default="solid",
        description="solid for a saved map; crossable, beyond its edge too, while mapping",
    )
    unknown_price: float = Field(
        default=1.5,
        ge=1,
        le=100,
        description="metres of known floor that a metre of unknown is worth",
    )
    padding: float = Field(
        default=0.03, ge=0, le=1, description="metres that a path must leave spare"
    )
    inflation: float = Field(
        default=0.45, ge=0.05, le=5, description="metres more that a path leaves where it can"
    )
    obstacle_range: float = Field(
        default=5.0, gt=0, le=100, description="metres; further is not marked"
    )
    obstacle_lifetime: float = Field(
        default=30.0, gt=0, description="seconds for which an obstacle out of sight is remembered"
    )


class Costmap:
    """Call it from one thread, and give other threads a `snapshot`."""

    def __init__(
        self,
        footprint: Footprint,
        settings: CostmapSettings | None = None,
        zones: Zones | None = None,
    ) -> None:
        self._zones = zones or Zones()
        self._footprint = footprint
        self._settings = settings or CostmapSettings()
        self._live, self._echoes = LiveObstacles(), EchoObstacles()
        self._sweep: Sweep | None = None
        self._mapped: Snapshot | None = None

    @property
    def has_map(self) -> bool:
        return self._mapped is not None

    def set_map(self, grid: Grid) -> None:
        """Take a map of any size and origin. Live obstacles stay, unless it now shows them."""
        footprint, settings = self._footprint, self._settings
        crossable = settings.unknown == "crossable"
        ample = footprint.outer_radius + settings.padding + settings.inflation
        cells = np.full(grid.cells.shape, UNKNOWN if crossable else OCCUPIED, np.int8)
        cells[grid.free()], cells[grid.occupied()] = FREE, OCCUPIED
        grid = replace(grid, cells=cells)
        if crossable:
            fringe = math.ceil((ample + FRINGE) / grid.resolution)
            grid = padded(grid, (fringe, fringe), (fringe, fringe), UNKNOWN)

        def clearance_of(solid: NDArray[np.bool_]) -> NDArray[np.float32]:
            to_centres = distance_to(np.pad(solid, 1, constant_values=not crossable))[1:-1, 1:-1]
            to_edges = to_centres - np.float32(0.5)
            to_edges *= grid.resolution  # in place: on a large map, fresh memory is the main cost
            return to_edges.clip(0, ample, out=to_edges)

        self._zones.lay_over(grid)
        solid, forbidden = grid.cells == OCCUPIED, self._zones.forbidden
        self._mapped = Snapshot(
            grid,
            mapped_clearance=clearance_of(solid if forbidden is None else solid | forbidden),
            obstacles=np.empty((0, 2)),
            touching=footprint.inner_radius,
            needed=footprint.inner_radius + settings.padding,
            ample=ample,
            unknown_price=settings.unknown_price if crossable else None,
            footprint=footprint,
            delays=self._zones.delays,
            wall_clearance=None if forbidden is None else clearance_of(solid),
        )
        self._live.drop(self._mapped.wall_clearance_at(self._live.points) < POSITION_ERROR)

    def observe(self, sweep: Sweep, map_from_base: Pose) -> None:
        """Forget what is stale or seen through, then mark the returns that the map lacks."""
        if not (map_from_base.is_finite() and math.isfinite(sweep.time)):
            return
        self._sweep = sweep
        self._live.expire(sweep.time, self._settings.obstacle_lifetime)
        ends = map_from_base.apply(np.concatenate([sweep.hits, sweep.misses]))
        self._live.clear_along(map_from_base.apply(sweep.sensor), ends)
        ranges = np.hypot(*sweep.hits.T)
        new = ranges <= self._settings.obstacle_range
        close = ranges < self._footprint.outer_radius
        if close.any():
            new[close] = self._footprint.clearance(sweep.hits[close]) > 0  # not the robot's posts
        hits = ends[: len(ranges)]
        if self._mapped:
            new &= self._mapped.wall_clearance_at(hits) >= POSITION_ERROR + HEADING_ERROR * ranges
        self._live.mark(hits[new], sweep.time)

    def hear(self, echo: Echo, map_from_base: Pose) -> None:
        if self._mapped and map_from_base.is_finite():
            self._echoes.expire(echo.time, self._settings.obstacle_lifetime)
            self._echoes.hear(echo, map_from_base, self._mapped, self._sweep)

    def clear(self) -> None:
        """Forget every live obstacle."""
        self._live, self._echoes = LiveObstacles(), EchoObstacles()

    def snapshot(self) -> Snapshot:
        """Takes microseconds: it shares arrays that are never changed."""
        if self._mapped is None:
            raise PlanningFailed(Failure.UNKNOWN, "There is no map yet; load one or start mapping.")
        points, echoes = self._live.points, self._echoes.points
        return replace(
            self._mapped, obstacles=np.vstack([points, echoes]) if len(echoes) else points
        )
