"""One path that sweeps a floor, for cleaning and searching."""

import math

import numpy as np
from numpy.typing import ArrayLike

from gofer_core.errors import BadInput
from gofer_core.grid import OCCUPIED, Grid, distance_to
from gofer_core.kernels import Bools2, Floats2, Singles2
from gofer_core.pose import Array, Pose
from gofer_planning.covering.strokes import strokes
from gofer_planning.covering.tour import toured
from gofer_planning.covering.trimming import divided, trimmed
from gofer_planning.ends import ESCAPE_REACH, holding, join, place
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.sampling.floor import floor_space, within_cell
from gofer_planning.sampling.shortcut import shortcut
from gofer_planning.sampling.space import Space
from gofer_planning.search import cheapest_path
from gofer_planning.snapshot import Snapshot, region_of

SHARE = 0.985  # of the reachable floor: the last slivers would cost many times their worth
SPACING = 0.05  # metres between poses
MOST_STROKES = 4000  # the tour's table of distances then takes 256 MB


def cover(snapshot: Snapshot, start: Pose, width: float, polygon: ArrayLike | None = None) -> Array:
    """(N, 3) map poses from `start`, that sweep the floor with a round tool `width` metres across.

    The floor is all that the robot can drive to, or the part inside `polygon`'s (M, 2) map points.
    """
    snapshot = holding(snapshot, start, Failure.START_OUTSIDE_MAP, "start")
    grid, fits = snapshot.grid, np.isfinite(snapshot.prices())
    if not snapshot.is_round:  # the path turns on the spot anywhere
        fits &= (
            snapshot.clearance
            >= snapshot.outline.outer_radius + snapshot.needed - snapshot.touching
        )
    if not 2 * grid.resolution <= width < math.inf:
        raise BadInput(
            f"a tool {width} m wide cannot be planned for on this map; "
            f"give a width of at least two cells, {2 * grid.resolution:g} m"
        )
    way_out, across = _way_out(snapshot, fits, start), width / grid.resolution
    first = within_cell(way_out[-1])
    floor = region_of(fits, (int(first[0]), int(first[1])))
    wanted = grid.cells != OCCUPIED
    if polygon is not None:
        wanted &= (inside := _inside(grid, polygon))
    if not np.any(wanted & (distance_to(floor) <= across / 2)):
        raise PlanningFailed(
            Failure.NO_PATH, "The robot can reach no floor in the polygon; check its corners."
        )
    space = floor_space(floor)
    lines = strokes(floor if polygon is None else _stands(floor, inside, across), across)
    if len(lines) > MOST_STROKES:
        raise BadInput(
            f"this floor needs {len(lines)} strokes, and the limit is {MOST_STROKES}; "
            "cover it in parts, each with a polygon"
        )
    lines = [_taut(space, line) for line in lines if space.holds(line).all()]
    path = _joined(space, floor, toured(space, [np.array([first, first]), *lines]))
    path = np.vstack([way_out[:-1], trimmed(path, floor, wanted, across, SHARE)])
    points = divided(grid.to_map(path), SPACING)
    x, y = np.diff(points, axis=0).T
    headings = np.arctan2(y, x) if len(x) else np.array([start.yaw])
    return np.column_stack([points, np.append(headings, headings[-1])[: len(points)]])


def _way_out(snapshot: Snapshot, fits: Bools2, start: Pose) -> Floats2:
    """From `start` to the nearest place where the robot fits."""
    try:
        cells, _ = join(snapshot, _even_prices(fits), start, start, ESCAPE_REACH)
    except PlanningFailed:
        raise PlanningFailed(
            Failure.START_OCCUPIED,
            f"The start {place(start)} is in an obstacle or has no room to turn; "
            "check the robot's pose on the map, or move it to open floor.",
        ) from None
    return np.vstack([snapshot.grid.to_cells(start.position), np.add(cells, 0.5)[1:]])


def _even_prices(floor: Bools2) -> Singles2:
    return np.where(floor, np.float32(1), np.float32(np.inf))


def _inside(grid: Grid, polygon: ArrayLike) -> Bools2:
    """The cells whose centres are in `polygon`, by the even-odd rule."""
    corners = np.asarray(polygon, float)
    if corners.shape[1:] != (2,) or len(corners) < 3 or not np.isfinite(corners).all():
        raise BadInput("a polygon needs three or more corners, each a finite x and y")
    corners = grid.to_cells(corners)
    x, y = np.arange(grid.width) + 0.5, np.arange(grid.height) + 0.5
    inside = np.zeros(grid.cells.shape, bool)
    for (ax, ay), (bx, by) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        rows = (ay > y) != (by > y)
        inside[rows] ^= x < (ax + (y[rows, None] - ay) / (by - ay) * (bx - ax))
    return inside


def _stands(floor: Bools2, inside: Bools2, width: float) -> Bools2:
    """Where the tool should be: with its rim on the polygon's edge, or as near that as it can."""
    depth = distance_to(~inside) - distance_to(inside)
    return np.asarray(floor & (depth >= min(width / 2, depth[floor].max())))


def _taut(space: Space, line: Floats2) -> Floats2:
    """Without the cells' staircase, where that is free and moves the line by under a cell."""
    if len(line) <= 2:
        return line
    across = (line[-1] - line[0])[::-1] * (1, -1)
    strays = np.abs((line - line[0]) @ across)
    if strays.max() < math.hypot(*across) and space.is_free(space.world, line[0], line[-1]):
        return line[[0, -1]]
    split = int(strays.argmax()) if strays.max() > math.hypot(*across) else len(line) // 2
    return np.vstack([_taut(space, line[: split + 1]), _taut(space, line[split:])[1:]])


def _joined(space: Space, floor: Bools2, lines: list[Floats2]) -> Floats2:
    """The lines in turn, with a way round wherever a leg is not free."""
    points = np.concatenate(lines)
    parts, prices = [points[:1]], _even_prices(floor)
    for i, free in enumerate(space.allows(points[:-1], points[1:])):
        leg = points[i : i + 2]
        if not free:
            first, last = ((int(column), int(row)) for column, row in leg)
            way = np.vstack([leg[0], cheapest_path(prices, first, last) + 0.5, leg[1]])
            leg = shortcut(space, way, rounds=1)
        parts.append(leg[1:])
    return np.concatenate(parts)
