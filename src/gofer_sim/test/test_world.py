import math

import numpy as np
import pytest

from gofer_core.footprint import Footprint
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.pose import Pose
from gofer_sim.world import World


def plain_range(grid, ray, reach):
    """The nearest entry into any solid square, by the slab method."""
    local = grid.origin.inverse() @ Pose(*ray)
    low = np.argwhere(~grid.free())[:, ::-1] * grid.resolution - local.position
    direction = np.array([math.cos(local.yaw), math.sin(local.yaw)])
    crossings = np.sort([low / direction, (low + grid.resolution) / direction], axis=0)
    enter, leave = crossings[0].max(axis=1), crossings[1].min(axis=1)
    entries = np.maximum(enter[(enter < leave) & (leave > 0)], 0)
    return min(entries[entries < reach], default=math.inf)


def test_rays_end_at_the_first_cell_that_is_not_free():
    rng = np.random.default_rng(0)
    cells = rng.choice([FREE, OCCUPIED, UNKNOWN], (60, 80), p=[0.98, 0.01, 0.01]).astype(np.int8)
    grid = Grid(cells, 0.1, Pose(1, -2, 0.7))
    rays = np.column_stack([grid.to_map(rng.uniform(0, 60, (400, 2))), rng.uniform(-4, 4, 400)])
    expected = [plain_range(grid, ray, 5.0) for ray in rays]
    assert World(grid).ranges(rays, 5.0) == pytest.approx(expected, abs=1e-5)


def test_a_disc_is_seen_and_felt():
    world = World(Grid(np.zeros((100, 100), np.int8), 0.1), [(5, 5, 0.5)])
    rays = np.array([[2, 5, 0], [2, 5.3, 0], [2, 5.6, 0], [2, 5, math.pi]])
    assert world.ranges(rays, 12) == pytest.approx([2.5, 2.6, math.inf, math.inf])
    assert world.touches(Footprint.disc(0.2), Pose(4.31, 5))
    assert not world.touches(Footprint.disc(0.2), Pose(4.29, 5))


def test_contact_depends_on_a_rectangles_heading():
    cells = np.zeros((100, 100), np.int8)
    cells[:, 60:] = OCCUPIED
    world, body = World(Grid(cells, 0.05)), Footprint.rectangle(1.0, 0.4)
    assert world.touches(body, Pose(2.55, 2, 0))
    assert not world.touches(body, Pose(2.45, 2, 0))
    assert not world.touches(body, Pose(2.75, 2, math.pi / 2))
