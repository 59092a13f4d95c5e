"""The planners, by name. Each takes a Query and gives (N, 3) map poses."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial, update_wrapper

import numpy as np
from numpy.typing import NDArray

from gofer_core import plugins
from gofer_core.errors import BadInput
from gofer_core.polyline import resampled
from gofer_core.pose import Array, Pose
from gofer_planning.dstar import DStarLite
from gofer_planning.ends import cell_of, place
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.heading import OutOfTime, drivable_path, fits_along
from gofer_planning.potential import PotentialField
from gofer_planning.quadtree import coarse_to_fine
from gofer_planning.sampled import sampled_path
from gofer_planning.search import Cell, cheapest_path
from gofer_planning.smoothing import smoothed
from gofer_planning.snapshot import Snapshot
from gofer_planning.voronoi import skeleton_prices

DEFAULT = "astar"
SAMPLING = ("rrt", "rrt_connect", "rrt_star", "prm")
NOT_BY_PRICE = (*SAMPLING, "voronoi", "potential")  # these may cross dear floor without need


@dataclass(frozen=True)
class Query:
    """Open floor is known to join the end of `way_out` to `goal`."""

    snapshot: Snapshot
    prices: NDArray[np.float32]
    start: Pose
    goal: Pose
    way_out: list[Cell]  # from the start's cell to the nearest where the robot fits
    seconds: float
    seed: int
    earlier: DStarLite = field(default_factory=DStarLite)  # the search that `dstar` repairs

    @property
    def cells(self) -> tuple[Cell, Cell]:
        """Between which to search."""
        return self.way_out[-1], cell_of(self.snapshot, self.goal)


def planner_names() -> list[str]:
    """Ours, and then those of installed packages."""
    return list(dict.fromkeys([*PLANNERS, *plugins.installed(plugins.PLANNERS)]))


def planner_named(name: str) -> Callable[[Query], Array]:
    if name in PLANNERS:
        return PLANNERS[name]
    if name not in (names := planner_names()):
        raise PlanningFailed(
            Failure.INVALID_PLANNER,
            f"There is no planner {name!r}; choose one of {', '.join(names)}.",
        )
    try:
        planner: Callable[[Query], Array] = plugins.load_plugin(plugins.PLANNERS, name)
    except BadInput as error:
        raise PlanningFailed(Failure.INVALID_PLANNER, f"The planner {name}: {error}.") from None
    return update_wrapper(partial(_by_plugin, name, planner), planner)


def _by_plugin(name: str, planner: Callable[[Query], Array], query: Query) -> Array:
    """A fault in a user's code must fail the one query, and not end the process."""
    try:
        path = np.asarray(planner(query), float)
    except (PlanningFailed, OutOfTime):
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("the planner %s failed", name)
        raise PlanningFailed(Failure.UNKNOWN, f"The planner {name} raised {error!r}.") from None
    if path.shape[1:] != (3,) or not len(path) or not np.isfinite(path).all():
        raise PlanningFailed(
            Failure.UNKNOWN, f"The planner {name} must give rows of a finite x, y and yaw."
        )
    return path


def _on_grid(query: Query, guided: bool) -> Array:
    return path_through(query, cheapest_path(query.prices, *query.cells, guided))


def _along_skeleton(query: Query) -> Array:
    prices = skeleton_prices(query.snapshot, query.prices, *query.cells)
    cells = cheapest_path(prices, *query.cells)
    return _drivable(query, _smooth(replace(query, prices=prices), cells.astype(float) + 0.5))


def _by_quadtree(query: Query) -> Array:
    thinnest = 2 * query.snapshot.needed / query.snapshot.grid.resolution  # once inflated
    return path_through(query, coarse_to_fine(query.prices, *query.cells, thinnest))


def _by_repair(query: Query) -> Array:
    return path_through(query, query.earlier.cheapest_path(query.prices, *query.cells))


def _down_field(query: Query) -> Array:
    first, last = query.cells
    cells = PotentialField(query.snapshot, last).descend(query.prices, first)
    if tuple(cells[-1]) != last:
        stuck = Pose(*query.snapshot.grid.to_map(cells[-1] + 0.5).tolist())
        raise PlanningFailed(
            Failure.UNKNOWN,  # NO_PATH would be untrue
            f"The potential field has a local minimum at {place(stuck)}, short of the goal "
            f"{place(query.goal)}; choose a planner that searches, such as {DEFAULT}.",
        )
    return path_through(query, cells)


def _by_sampling(query: Query, name: str) -> Array:
    grid, rng = query.snapshot.grid, np.random.default_rng(query.seed)
    start, goal = (Pose(*point) for point in grid.to_map(np.add(query.cells, 0.5)).tolist())
    points = sampled_path(name, query.snapshot, start, goal, rng, query.seconds)
    if points is None:
        raise OutOfTime
    return _drivable(query, _smooth(query, resampled(grid.to_cells(points), 1.0)))


def _with_heading(query: Query) -> Array:
    snapshot, start, goal = query.snapshot, query.start, query.goal
    path = drivable_path(snapshot, start, goal, *query.cells, query.seconds)
    if path is None:
        raise PlanningFailed(
            Failure.NO_PATH,
            f"No way from {place(start)} to {place(goal)} leaves the robot room to turn; "
            "clear the way or choose another goal.",
        )
    smooth = _smooth(query, snapshot.grid.to_cells(path[1:, :2]))
    return smooth if fits_along(snapshot, smooth, start, _padding(snapshot)) else path


def path_through(query: Query, cells: NDArray[np.int64]) -> Array:
    """The smooth, drivable poses of a way that steps from cell to cell: rows of column and row."""
    return _drivable(query, _smooth(query, cells.astype(float) + 0.5))


def _drivable(query: Query, path: Array) -> Array:
    """`path` if the robot's outline fits along it, or else one on which it does."""
    snapshot = query.snapshot
    if snapshot.is_round or fits_along(snapshot, path, query.start):
        return path
    return _with_heading(query)


def _padding(snapshot: Snapshot) -> float:
    return snapshot.needed - snapshot.touching


def _smooth(query: Query, cells: Array) -> Array:
    """Poses from the start to the goal, facing along fractional `cells` that join them."""
    grid = query.snapshot.grid
    ends = grid.to_cells([query.start.position, query.goal.position])
    cells = np.vstack([np.reshape(query.way_out[:-1], (-1, 2)) + 0.5, cells])
    points = np.vstack([ends[0], cells[1:-1], ends[1]])
    points = grid.to_map(smoothed(points, query.snapshot.clearance, query.prices, grid.resolution))
    x, y = np.gradient(points, axis=0).T
    path = np.column_stack([points, np.arctan2(y, x)])
    path[-1] = query.goal.as_array()
    return path


PLANNERS: dict[str, Callable[[Query], Array]] = {
    "astar": partial(_on_grid, guided=True),
    "dijkstra": partial(_on_grid, guided=False),
    "heading": _with_heading,
    **{name: partial(_by_sampling, name=name) for name in SAMPLING},
    "voronoi": _along_skeleton,
    "quadtree": _by_quadtree,
    "dstar": _by_repair,
    "potential": _down_field,
}
