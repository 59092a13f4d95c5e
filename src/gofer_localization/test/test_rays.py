import numpy as np
import pytest

from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.pose import Pose
from gofer_localization.rays import Rays
from gofer_sim.world import World


def test_beams_stop_within_a_cell_of_where_the_simulator_stops_them():
    cells = np.full((80, 120), OCCUPIED, np.int8)
    cells[10:70, 10:110] = FREE
    grid, bearings = Grid(cells, 0.05, Pose(3, -2, 1.56)), np.linspace(-3, 3, 50)
    base, sensor = grid.origin @ Pose(2, 1.5, 0.7), Pose(0.2, 0.1)
    far = sensor.position + 9 * np.column_stack([np.cos(bearings), np.sin(bearings)])
    traced = Rays(grid, grid.occupied()).ranges(base.as_array()[None], sensor.position, far)[0]
    rays = (base @ sensor).as_array() + bearings[:, None] * (0, 0, 1)
    assert traced == pytest.approx(World(grid).ranges(rays, 9), abs=0.05)
