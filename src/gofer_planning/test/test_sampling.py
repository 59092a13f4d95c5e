import math

import numba
import numpy as np
import pytest
from scipy.spatial import KDTree

from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.polyline import resampled
from gofer_core.pose import Pose
from gofer_planning.costmap import Costmap
from gofer_planning.sampled import sampled_path
from gofer_planning.sampling import tree
from gofer_planning.sampling.floor import floor_space
from gofer_planning.sampling.planners import PLANNERS, Budget, find_path
from gofer_planning.sampling.shortcut import shortcut
from gofer_planning.sampling.space import Space, length

ORIGIN = Pose(3, -1, 1.56)
WEST, EAST = ORIGIN @ Pose(1, 0.5), ORIGIN @ Pose(5, 0.5)


def rng(seed=0):
    return np.random.default_rng(seed)


def two_rooms(wall_rows=60):
    cells = np.zeros((80, 120), np.int8)
    cells[:wall_rows, 60] = OCCUPIED
    costmap = Costmap(Footprint.disc(0.18))
    costmap.set_map(Grid(cells, 0.05, ORIGIN))
    return costmap.snapshot()


@numba.njit
def misses_ball(world, a, b):
    """The ball is at the origin, and `world` holds its radius."""
    leg = b - a
    along = min(1.0, max(0.0, -(a * leg).sum() / max((leg * leg).sum(), 1e-18)))
    return ((a + along * leg) ** 2).sum() >= world[0] ** 2


@pytest.mark.parametrize("name", PLANNERS)
def test_a_path_goes_round_a_wall_and_repeats_for_its_seed(name):
    snapshot = two_rooms()
    path = sampled_path(name, snapshot, WEST, EAST, rng(), math.inf)
    assert np.allclose(path[[0, -1]], [WEST.position, EAST.position])
    column, row = snapshot.grid.to_cells(resampled(path, 0.001)).astype(int).T
    assert np.isfinite(snapshot.prices()[row, column]).all()
    assert np.array_equal(path, sampled_path(name, snapshot, WEST, EAST, rng(), math.inf))


@pytest.mark.parametrize("name", PLANNERS)
def test_there_is_no_path_through_a_wall_into_one_off_the_map_or_in_no_time(name):
    assert sampled_path(name, two_rooms(80), WEST, EAST, rng(), math.inf) is None
    for bad in (ORIGIN @ Pose(3.02, 1), Pose(99, 0), Pose(math.nan, 0)):
        assert sampled_path(name, two_rooms(), WEST, bad, rng(), math.inf) is None
        assert sampled_path(name, two_rooms(), bad, EAST, rng(), math.inf) is None
    assert sampled_path(name, two_rooms(), WEST, EAST, rng(), 0.0) is None


@pytest.mark.parametrize("name", PLANNERS)
def test_a_diagonal_wall_one_cell_thick_holds_until_the_samples_run_out(name):
    space, ends = floor_space(~np.eye(30, dtype=bool)), np.array([[20.5, 5.5], [5.5, 20.5]])
    assert find_path(name, space, *ends, rng(), Budget(finding=3000)) is None


@pytest.mark.parametrize("name", PLANNERS)
def test_the_way_round_a_ball_in_seven_dimensions_is_two_tangents_and_an_arc(name):
    space = Space(np.full(7, -3.0), np.full(7, 3.0), misses_ball, np.array([1.0]), reach=1.0)
    start, least = 2 * np.eye(7)[0], 2 * math.sqrt(3) + math.pi / 3
    path = shortcut(space, find_path(name, space, start, -start, rng(), Budget(improving=3000)))
    assert np.array_equal(path[[0, -1]], [start, -start])
    assert least <= length(path) < 1.03 * least


@pytest.mark.parametrize("seed", range(5))
def test_rrt_star_takes_the_narrow_short_way_rather_than_the_wide_long_one(seed):
    fits = np.ones((200, 200), bool)
    fits[:30, 95:105] = fits[32:120, 95:105] = False
    ends = np.array([[20.0, 10.0], [180.0, 10.0]])
    path = find_path("rrt_star", floor_space(fits), *ends, rng(seed), Budget(improving=8000))
    assert 1 <= length(path) / (2 * math.hypot(75, 20) + 10) < 1.005


def test_the_floor_check_agrees_with_walking_in_tiny_steps():
    random = rng()
    fits = random.random((40, 50)) > 0.02
    starts, ends = random.random((2, 400, 2)) * (50, 40)
    column, row = np.linspace(starts, ends, 20_000).astype(int).T
    walked = fits[row, column].all(axis=1)
    assert 50 < walked.sum() < 350
    assert np.array_equal(floor_space(fits).allows(starts, ends), walked)


def test_a_motion_may_not_run_along_the_very_edge_of_a_blocked_cell():
    fits = np.ones((5, 5), bool)
    fits[1, 2] = False
    free = floor_space(fits).allows([[0.5, 2], [0.5, 2.01]], [[4.5, 2], [4.5, 2.01]])
    assert free.tolist() == [False, True]


@pytest.mark.parametrize("size", [1, 2, 7])
def test_a_rewired_tree_knows_its_nearest_nodes_and_its_lengths(size):
    space = Space(np.zeros(size), np.ones(size), misses_ball, np.zeros(1), reach=1.0)
    states = space.draw(300, rng())
    grown = tree.Tree(space, states[:20])
    grown.rewire(states[20:])
    stored, links, costs, count = grown._parts()
    assert np.allclose(costs[:count], [length(grown.path_to(node)) for node in range(300)])
    near, gaps = np.empty(9, np.int64), np.empty(9)
    for state in space.draw(30, rng(1)):
        tree._find_near(stored, links, state, near, gaps)
        assert np.array_equal(near, KDTree(states).query(state, k=9)[1])


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(BadInput, match="rrt_connect"):
        sampled_path("rtt", two_rooms(), WEST, EAST, rng(), 1.0)
