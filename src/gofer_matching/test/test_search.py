import math

import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.pose import Pose
from gofer_matching.search import Search, Window


def scattered(seed, origin):
    cells = (np.random.default_rng(seed).random((90, 120)) < 0.01).astype(np.int8) * OCCUPIED
    grid = Grid(cells, 0.1, origin)
    return grid, grid.centres(grid.occupied())


@pytest.mark.parametrize("seed", range(5))
def test_the_best_shift_is_that_of_trying_every_one(seed):
    grid, walls = scattered(seed, Pose(1, -2))
    points, centre = np.random.default_rng(seed).uniform(-2, 2, (15, 2)), Pose(7.01, 2.52, 0.3)

    def plainly(pose):
        cells = grid.to_map(np.floor(grid.to_cells(pose.apply(points))) + 0.5)
        gaps = np.linalg.norm(cells[:, None] - walls, axis=2).min(axis=1)
        return np.exp(-0.5 * (gaps / 0.12) ** 2).mean()

    shifts = np.arange(-20, 21) / 10
    most = max(plainly(Pose(x, y) @ centre) for x in shifts for y in shifts)
    found = Search(grid).best(points, Window(centre, 2.0, 0.0), 0.0)
    assert (found.score, plainly(found.map_from_base)) == pytest.approx((most, most), abs=0.003)


def test_a_whole_turned_map_is_searched_and_the_answer_has_no_rival():
    grid, walls = scattered(0, Pose(30, -20, 1.0))
    truth, search = grid.origin @ Pose(2, 7, -2.5), Search(grid)
    points = truth.inverse().apply(walls[np.hypot(*(walls - truth.position).T) < 5])
    found = search.best(points, search.everywhere, 0.5)
    assert tuple(truth.inverse() @ found.map_from_base) == pytest.approx((0, 0, 0), abs=0.1)
    assert search.best(points, search.everywhere, 0.7 * found.score, found.map_from_base) is None
    assert search.best(points, Window(truth @ Pose(4), 1.0), 0.5) is None
    assert search.best(points[:0], search.everywhere, 0.0) is None


def test_walls_too_far_apart_are_refused_before_allocating():
    with pytest.raises(BadInput, match="1,600 m"):
        Search.among(np.array([(0, 0), (1e6, 1e6)]))


def test_a_symmetric_room_has_a_rival(room):
    walls = room.centres(room.occupied())
    search, points = Search.among(walls), Pose(1, 1).inverse().apply(walls[::37])
    found = search.best(points, search.everywhere, 0.5)
    rival = search.best(points, search.everywhere, 0.9 * found.score, found.map_from_base)
    turn = (found.map_from_base.inverse() @ rival.map_from_base).yaw
    assert abs(turn) == pytest.approx(math.pi, abs=0.05)


def test_all_places_that_look_alike_are_found_and_none_off_the_floor():
    cells = np.full((70, 100), -1, np.int8)
    cells[10:51, 10:81] = 100
    cells[11:50, 11:80] = 0
    grid, truth = Grid(cells, 0.1), Pose(2.5, 2, 0.4)
    points = truth.inverse().apply(grid.centres(grid.occupied())[::3])
    places = sorted(
        tuple(each.map_from_base) for each in Search(grid).places(points, 0.4, 0.85, 20)
    )
    assert np.array(places) == pytest.approx(
        np.array([(2.5, 2, 0.4), (6.6, 4.1, 0.4 - np.pi)]), abs=0.11
    )
    cells[11:50, 11:40] = -1
    assert [each.map_from_base.x > 6 for each in Search(grid).places(points, 0.4, 0.85, 20)] == [
        True
    ]
