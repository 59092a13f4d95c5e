"""Time and memory when the map, the log or the particles are ten times as many."""

import math
from collections.abc import Callable
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from gofer_bringup.benchmarks.capped import capped
from gofer_bringup.benchmarks.contest import Table, find_data
from gofer_bringup.benchmarks.floors import RADIUS
from gofer_core.carmen import read_carmen
from gofer_core.footprint import Footprint
from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.recording import Recording
from gofer_localization.localizer import Localizer, LocalizerSettings
from gofer_mapping.mapper import MapperSettings
from gofer_mapping.offline import map_recording
from gofer_planning.costmap import Costmap
from gofer_planning.planner import plan
from gofer_planning.topology.rooms import find_rooms

ROOMS, SCANS, PARTICLES = 100, 1300, 2000  # the usual sizes
ROOM, DOOR, CELL = 100, 20, 0.05  # cells, cells and metres


def run(data: Path) -> Table:
    folder = find_data(data, "carmen/intel")[0]
    grid, log = load_map(folder / "map.yaml"), folder / "raw.clf.gz"
    jobs: dict[str, Callable[[int], object]] = {
        "map: costmap, and a path across": _cross,
        "map: finding its rooms": lambda times: find_rooms(_building(times)),
        "map: finding the robot": lambda times: _localize(_tiled(grid, times), log, 1, PARTICLES),
        "log: mapping": lambda times: _map(log, times * SCANS),
        "log: localizing": lambda times: _localize(grid, log, times * SCANS, PARTICLES),
        "particles: localizing": lambda times: _localize(grid, log, SCANS, times * PARTICLES),
    }
    rows: list[dict[str, str | float]] = []
    for name, job in jobs.items():
        usual, large = capped(partial(job, 1)), capped(partial(job, 10))
        rows.append(
            {
                "ten_times_the": name,
                "outcome": large.outcome if usual.outcome == "done" else usual.outcome,
                "usual_s": usual.seconds,
                "times_as_long": large.seconds / usual.seconds,
                "usual_MB": round(usual.megabytes),
                "times_the_memory": large.megabytes / usual.megabytes,
            }
        )
    method = (
        f"The usual map has {ROOMS} rooms of {ROOM * CELL:g} m, or to find the robot is intel's; "
        f"the usual log is intel's first {SCANS:,} scans; and {PARTICLES:,} particles are all kept "
        "in play. Each job has a process of its own. Memory is its peak beyond the imports."
    )
    return Table("itself at a tenth of the size", method, rows)


def _building(times: int) -> Grid:
    """Square rooms, with a door in the middle of each wall."""
    room, side = np.full((ROOM, ROOM), FREE, np.int8), round(math.sqrt(times * ROOMS))
    solid = np.abs(np.arange(ROOM) - ROOM / 2) > DOOR / 2
    room[:2, solid] = room[solid, :2] = OCCUPIED
    return Grid(np.pad(np.tile(room, (side, side)), 2, constant_values=OCCUPIED), CELL, Pose())


def _tiled(grid: Grid, times: int) -> Grid:
    return Grid(np.tile(grid.cells, (1, times)), grid.resolution, grid.origin)


def _cross(times: int) -> object:
    (costmap := Costmap(Footprint.disc(RADIUS))).set_map(grid := _building(times))
    far = grid.width * CELL - 2
    return plan(costmap.snapshot(), Pose(2.0, 2.0), Pose(far, far))


def _localize(grid: Grid, log: Path, scans: int, particles: int) -> None:
    settings = LocalizerSettings(particles=particles, fewest_particles=particles)
    localizer = Localizer(grid, np.random.default_rng(0), settings)
    for sweep in islice(read_carmen(log), scans):
        localizer.update(sweep)


def _map(log: Path, scans: int) -> object:
    return map_recording(Recording(islice(read_carmen(log), scans), True), MapperSettings())
