"""Coverage paths, scored at random points that the planner never sees."""

from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from gofer_bringup.benchmarks.contest import Table, timed
from gofer_bringup.benchmarks.floors import RADIUS, floors
from gofer_core.grid import Grid
from gofer_core.kernels import Bools1, Bools2
from gofer_core.polyline import distances_along, resampled
from gofer_core.pose import Array, Pose
from gofer_planning.coverage import cover

WIDTH = 2 * RADIUS
POINTS = 2  # in each cell
METHOD = (
    f"A round robot and its tool, both {WIDTH} m across. Each free cell gets {POINTS} random "
    "points. One is reachable if the tool touches it from the centre of a cell that the robot can "
    "drive to, and swept if it does from the path. Driving is the path's length times the width, "
    "over the reachable area. Strays are points of the path, 5 mm apart, where the robot does not "
    "fit."
)


def run(data: Path) -> Table:
    table = Table("none", METHOD, [])
    for name, snapshot, floor in floors(data, willow="maps/willow/*.yaml"):
        start = Pose(*snapshot.grid.centres(floor)[floor.sum() // 2])
        path = timed(partial(cover, snapshot, start, WIDTH))
        scores = score(snapshot.grid, floor, path.result, WIDTH)
        table.rows.append({"map": name, **scores, "seconds": path.seconds})
    return table


def score(grid: Grid, floor: Bools2, path: Array, width: float) -> dict[str, float]:
    cells = np.tile(np.argwhere(grid.free())[:, ::-1], (POINTS, 1))
    points = grid.to_map(cells + np.random.default_rng(0).random(cells.shape))
    points = points[_touched(points, grid.centres(floor), width)]
    area, line = len(points) / POINTS * grid.resolution**2, resampled(path[:, :2], 0.005)
    column, row = grid.to_cells(line).astype(int).T
    return {
        "square_metres": area,
        "swept_percent": 100 * float(_touched(points, line, width).mean()),
        "driving": float(distances_along(path[:, :2])[-1]) * width / area,
        "strays": int(np.count_nonzero(~floor[row, column])),
    }


def _touched(points: Array, places: Array, width: float) -> Bools1:
    return np.asarray(KDTree(places).query(points, distance_upper_bound=width)[0] <= width / 2)
