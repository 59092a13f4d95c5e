import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from gofer_core.footprint import Footprint
from gofer_core.grid import OCCUPIED, UNKNOWN, Grid
from gofer_core.polyline import distances_along
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning.costmap import Costmap, CostmapSettings
from gofer_planning.failures import PlanningFailed
from gofer_planning.planner import is_clear, plan
from gofer_planning.search import cheapest_path

RADIUS, CELL = 0.18, 0.05
WEST, EAST = Pose(1, 2, 0), Pose(5, 2, 1)
NOTHING = np.empty((0, 2))


def floor():
    return Grid(np.zeros((80, 120), np.int8), CELL)


def two_rooms(door=0.7, wall=OCCUPIED):
    """6 x 4 m, split at x = 3 by a wall with a door at y = 2."""
    grid, half = floor(), round(door / CELL / 2)
    grid.cells[: 40 - half, 59:61] = grid.cells[40 + half :, 59:61] = wall
    return grid


def costmap_of(grid, **settings):
    costmap = Costmap(Footprint.disc(RADIUS), CostmapSettings(**settings))
    costmap.set_map(grid)
    return costmap


def show(costmap, hits=NOTHING, misses=NOTHING, time=0.0, pose=WEST):
    """Show map points to a robot at WEST that believes itself to be at `pose`."""
    hits, misses = WEST.inverse().apply(hits), WEST.inverse().apply(misses)
    costmap.observe(Sweep(time, Pose(), np.zeros(2), hits, misses), pose)


def failure(costmap, start, goal):
    with pytest.raises(PlanningFailed) as caught:
        plan(costmap.snapshot(), start, goal)
    return caught.value.code


def nearest(points, path):
    return KDTree(points).query(path[:, :2])[0].min()


BOX = np.column_stack([np.full(9, 2.0), np.linspace(1.8, 2.2, 9)])


def test_open_floor_gives_a_straight_path_ending_exactly_at_the_goal():
    start = Pose(1.01, 1.02, 0)
    path = plan(costmap_of(floor()).snapshot(), start, EAST)
    along = distances_along(path[:, :2])
    assert path[0, :2] == pytest.approx(start.position)
    assert Pose.of(path[-1]) == EAST
    assert along[-1] == pytest.approx(start.distance_to(EAST), rel=1e-3)
    assert np.diff(along).max() < 0.06


def test_the_goal_may_be_the_start():
    assert plan(costmap_of(floor()).snapshot(), WEST, WEST) == pytest.approx(
        np.tile([1, 2, 0], (2, 1))
    )


def test_a_door_is_taken_through_its_middle():
    path = plan(costmap_of(two_rooms()).snapshot(), Pose(1, 0.6), Pose(5, 0.6))
    assert path[np.abs(path[:, 0] - 3).argmin(), 1] == pytest.approx(2, abs=0.04)


@given(st.integers(0, 10**6))
def test_smoothing_loses_no_clearance_among_speckles(seed):
    grid = floor()
    grid.cells[:, 35:85][np.random.default_rng(seed).random((80, 50)) < 0.003] = UNKNOWN
    grid.cells[40, 60] = OCCUPIED
    snapshot, solid = costmap_of(grid).snapshot(), grid.centres(~grid.free())
    raw = grid.to_map(cheapest_path(snapshot.prices(), (20, 40), (100, 40)) + 0.5)
    path = plan(snapshot, Pose.of(raw[0]), Pose.of(raw[-1]))
    assert nearest(solid, path) >= nearest(solid, raw) - 0.005
    assert is_clear(snapshot, path, WEST)


@pytest.mark.parametrize("start", [Pose(2.83, 1), Pose(2.9, 0.08), Pose(0.02, 0.02)])
def test_a_start_in_the_inflated_zone_drives_out(start):
    snapshot = costmap_of(two_rooms()).snapshot()
    path = plan(snapshot, start, EAST)
    assert snapshot.clearance_at(path[:, :2])[0] < RADIUS
    assert snapshot.clearance_at(path[10:, :2]).min() > RADIUS
    assert is_clear(snapshot, path, start)


@pytest.mark.parametrize(
    ("start", "goal", "code"),
    [
        (Pose(-1, 2), EAST, 203),
        (Pose(math.nan, 2), EAST, 203),
        (WEST, Pose(7, 2), 204),
        (WEST, Pose(2, 2, math.inf), 204),
        (Pose(3, 1), EAST, 205),
        (WEST, Pose(3, 1), 206),
        (WEST, EAST, 208),
        (Pose(2.9, 2), EAST, 208),
    ],
)
def test_failures_carry_their_codes(start, goal, code):
    assert failure(costmap_of(two_rooms(door=0.3)), start, goal) == code


def test_planning_before_any_map_says_so():
    with pytest.raises(PlanningFailed, match="no map yet"):
        Costmap(Footprint.disc(RADIUS)).snapshot()


def test_a_rotated_origin_rotates_the_path():
    origin = Pose(3, -2, 1.56)
    costmap = costmap_of(replace(two_rooms(), origin=origin))
    path = plan(costmap.snapshot(), origin @ Pose(1.02, 0.62), origin @ Pose(5.02, 0.62))
    plain = plan(costmap_of(two_rooms()).snapshot(), Pose(1.02, 0.62), Pose(5.02, 0.62))
    assert nearest(origin.apply(plain[:, :2]), path[len(path) // 2 :][:1]) < 0.03
    assert nearest(origin.apply([[3, 2]]), path) < 0.05


def test_unknown_space_is_solid_on_a_saved_map_and_crossable_while_mapping():
    grid = two_rooms(door=0, wall=UNKNOWN)
    assert failure(costmap_of(grid), WEST, EAST) == 208
    mapping = costmap_of(grid, unknown="crossable")
    for goal in (EAST, Pose(20, 2), Pose(-9, -9)):
        length = distances_along(plan(mapping.snapshot(), WEST, goal)[:, :2])[-1]
        assert length == pytest.approx(WEST.distance_to(goal), rel=0.05)
    assert failure(mapping, WEST, Pose(1e300, 1e300)) == 204


def test_dear_unknown_space_is_driven_round():
    grid = floor()
    grid.cells[30:50, 50:70] = UNKNOWN
    path = plan(costmap_of(grid, unknown="crossable", unknown_price=5).snapshot(), WEST, EAST)
    assert nearest([[3, 2]], path) > 0.45


def test_a_live_obstacle_spoils_the_path_ahead_and_is_driven_round():
    costmap = costmap_of(floor())
    before = costmap.snapshot()
    path = plan(before, WEST, EAST)
    show(costmap, BOX)
    assert is_clear(before, path, WEST)
    assert not is_clear(costmap.snapshot(), path, WEST)
    assert is_clear(costmap.snapshot(), path, Pose(3, 2))
    assert nearest(BOX, plan(costmap.snapshot(), WEST, EAST)) > 2 * RADIUS
    assert nearest(BOX, plan(before, WEST, EAST)) < CELL


def test_clearance_is_the_distance_to_the_nearest_solid():
    grid = two_rooms()
    costmap = costmap_of(grid, unknown="crossable")
    show(costmap, BOX + 0.013)
    snapshot = costmap.snapshot()
    centres = snapshot.grid.centres(np.ones(snapshot.grid.cells.shape, bool))
    mapped = KDTree(grid.centres(grid.occupied())).query(centres)[0] - CELL / 2
    live = KDTree(BOX + 0.013).query(centres)[0]
    expected = np.clip(np.minimum(mapped, live), 0, snapshot.ample)
    assert snapshot.clearance.ravel() == pytest.approx(expected, abs=1e-5)
    assert snapshot.clearance_at(centres) == pytest.approx(expected, abs=1e-5)


def test_costs_fall_from_solid_to_free():
    row = costmap_of(two_rooms()).snapshot().costs().cells[20, 60:90]
    assert row[:5].tolist() == [100, 99, 99, 99, 99]
    assert 0 < row[5] < 99
    assert np.all(np.diff(row) <= 0)
    assert row[-1] == 0


@pytest.mark.parametrize("kind", ["hits", "misses"])
def test_a_removed_box_clears_even_with_nothing_in_range_behind_it(kind):
    costmap = costmap_of(floor())
    show(costmap, BOX)
    bearings = np.radians(np.arange(360))
    ring = WEST.apply(12 * np.column_stack([np.cos(bearings), np.sin(bearings)]))
    show(costmap, **{kind: ring[90:270]})
    assert len(costmap.snapshot().obstacles)
    show(costmap, **{kind: ring})
    assert not len(costmap.snapshot().obstacles)


def test_a_hidden_obstacle_is_remembered_until_it_expires():
    costmap = costmap_of(floor(), obstacle_lifetime=10)
    show(costmap, BOX)
    show(costmap, (BOX + WEST.position) / 2, time=9)
    assert costmap.snapshot().obstacles[:, 0].max() == pytest.approx(2)
    show(costmap, time=11)
    assert costmap.snapshot().obstacles[:, 0].max() == pytest.approx(1.5)
    costmap.clear()
    assert not len(costmap.snapshot().obstacles)


def test_live_obstacles_survive_a_grown_map():
    costmap = costmap_of(floor(), unknown="crossable")
    show(costmap, BOX)
    costmap.set_map(Grid(np.zeros((200, 200), np.int8), CELL, Pose(-2.02, -1.5, 0.1)))
    assert nearest(BOX, plan(costmap.snapshot(), WEST, EAST)) > 2 * RADIUS


def test_pose_error_does_not_close_a_door():
    grid = two_rooms(door=0.5)
    costmap = costmap_of(grid)
    for error in (0.06, -0.06):
        show(costmap, grid.centres(grid.occupied()), pose=WEST @ Pose(0, error, error / 5))
    assert nearest([[3, 2]], plan(costmap.snapshot(), WEST, EAST)) < CELL


def test_the_robots_own_posts_are_not_obstacles():
    costmap = costmap_of(floor())
    show(costmap, WEST.apply([[0.1, 0.1], [-0.1, 0.1]]))
    assert not len(costmap.snapshot().obstacles)
