"""The planners by name, moved goals, masks, and robots that are not round."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofer_core.footprint import Footprint
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.polyline import distances_along
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning.costmap import Costmap, CostmapSettings
from gofer_planning.failures import PlanningFailed
from gofer_planning.heading import room_at
from gofer_planning.planner import PlannerSettings, is_clear, plan
from gofer_planning.planners import PLANNERS
from gofer_planning.potential import PotentialField
from gofer_planning.route import sparse
from gofer_planning.search import cheapest_path
from gofer_planning.snapshot import Snapshot
from gofer_planning.zones import Zones

CELL = 0.05
DISC, CART = Footprint.disc(0.18), Footprint.rectangle(1.0, 0.4)
WEST, EAST = Pose(1, 2), Pose(5, 2)
SEARCHING = [name for name in PLANNERS if name != "potential"]


def painted(*boxes, value=OCCUPIED, background=0):
    """6 x 4 m, with (x, y, to_x, to_y) boxes."""
    cells = np.full((80, 120), background, np.int8)
    for box in boxes:
        x, y, to_x, to_y = (round(each / CELL) for each in box)
        cells[y:to_y, x:to_x] = value
    return Grid(cells, CELL)


def costmap_of(grid, footprint=DISC, unknown="solid", **masks):
    costmap = Costmap(footprint, CostmapSettings(unknown=unknown), Zones(**masks))
    costmap.set_map(grid)
    return costmap


def snapshot_of(*args, **options):
    return costmap_of(*args, **options).snapshot()


def failure(*args, **options):
    with pytest.raises(PlanningFailed) as caught:
        plan(*args, **options)
    return caught.value


def least_room(footprint, points, path):
    """By the true outline, at each pose and between them."""
    steps = np.arange(0, len(path) - 0.99, 0.25)
    columns = path[:, 0], path[:, 1], np.unwrap(path[:, 2])
    poses = np.column_stack([np.interp(steps, np.arange(len(path)), c) for c in columns])
    return min(footprint.clearance(Pose.of(p).inverse().apply(points)).min() for p in poses)


def faces(grid):
    solid = grid.occupied()
    return grid.centres(solid & ~np.all([np.roll(solid, s, a) for s in (1, -1) for a in (0, 1)], 0))


DOOR = painted((2.9, 0, 3.1, 2.7), (2.9, 3.3, 3.1, 4))
ROOMS_AND_BEND = (0, 0, 2, 2), (2, 0.7, 4.3, 1.3), (3.7, 0.7, 4.3, 2.5), (3, 2.5, 6, 4)


@pytest.mark.parametrize("footprint", [DISC, CART])
@pytest.mark.parametrize("name", SEARCHING)
def test_every_search_passes_a_door_narrower_than_the_carts_circle(name, footprint):
    snapshot = snapshot_of(DOOR, footprint)
    seconds = 0.2 if name == "rrt_star" else 10  # it uses all that it is given
    path = plan(snapshot, WEST, EAST, name, PlannerSettings(timeout=seconds))
    assert path[0, :2] == pytest.approx(WEST.position)
    assert Pose.of(path[-1]) == EAST
    assert least_room(footprint, faces(DOOR), path) > CELL / 2
    assert distances_along(path[:, :2])[-1] < 7
    assert is_clear(snapshot, path, WEST)


def test_an_unknown_planner_lists_the_names():
    error = failure(snapshot_of(DOOR), WEST, EAST, "best")
    assert error.code == 201
    assert "astar, dijkstra, heading, rrt, rrt_connect, rrt_star, prm" in str(error)


@pytest.mark.parametrize("name", ["heading", "rrt"])
def test_a_search_that_runs_out_of_time_says_so(name):
    assert failure(snapshot_of(DOOR), WEST, EAST, name, PlannerSettings(timeout=1e-9)).code == 207


def test_a_goal_just_inside_an_obstacle_moves_to_the_side_that_can_be_reached():
    snapshot, goal = snapshot_of(painted((3, 0, 3.05, 4))), Pose(2.99, 2, 1)
    end = Pose.of(plan(snapshot, WEST, goal)[-1])
    assert (end.x, end.y, end.yaw) == pytest.approx((2.775, 2, 1), abs=0.03)
    assert plan(snapshot, EAST, goal, settings=PlannerSettings(goal_tolerance=0.3))[-1, 0] > 3.2
    assert failure(snapshot, WEST, goal, settings=PlannerSettings(goal_tolerance=0.1)).code == 206
    assert failure(snapshot, EAST, goal).code == 208


@pytest.mark.parametrize("name", ["astar", "heading"])
def test_a_long_robot_is_not_sent_round_a_bend_that_it_cannot_take(name):
    bend = painted(*ROOMS_AND_BEND, value=0, background=OCCUPIED)
    start, goal = Pose(1, 1), Pose(5, 3.25)
    assert len(plan(snapshot_of(bend, Footprint.disc(0.2)), start, goal, name))
    assert failure(snapshot_of(bend, CART), start, goal, name).code == 208
    both = painted(*ROOMS_AND_BEND, (0, 0, 1.5, 4), (0, 2.8, 3, 4), value=0, background=OCCUPIED)
    path = plan(snapshot_of(both, CART), start, goal, name)
    assert least_room(CART, faces(both), path) > CELL / 2


def test_a_goal_with_no_room_for_the_corners_is_refused():
    grid = painted((0, 0, 2, 4), (4, 1.7, 4.6, 2.3), value=0, background=OCCUPIED)
    error = failure(snapshot_of(grid, CART), WEST, Pose(4.3, 2))
    assert (error.code, "corners" in str(error)) == (206, True)


def test_a_long_robot_backs_out_of_a_dead_end_and_the_sparse_path_says_so():
    grid = painted(*ROOMS_AND_BEND[:2], value=0, background=OCCUPIED)
    path = plan(snapshot_of(grid, CART), Pose(3.5, 1), Pose(1, 1, 3))
    assert least_room(CART, faces(grid), path) > CELL / 2
    assert least_room(CART, faces(grid), sparse(path)) > CELL / 2
    assert len(sparse(path)) < len(path)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_rectangle_touches_no_post_on_a_turned_map(seed):
    rng, body, origin = np.random.default_rng(seed), Footprint.rectangle(0.6, 0.4), Pose(1, 2, 1.56)
    posts = origin.apply(rng.uniform([1.8, 0], [4.2, 4], (14, 2)))
    snapshot = replace(snapshot_of(replace(painted(), origin=origin), body), obstacles=posts)
    path = plan(snapshot, origin @ WEST, origin @ EAST, "heading")
    assert least_room(body, posts, path) > 0
    assert is_clear(snapshot, path, origin @ WEST)
    for pose, room in zip(path[::5], room_at(snapshot, path[::5]), strict=True):
        assert room < least_room(body, posts, pose[None]) + 0.015


def test_keep_out_is_solid_but_a_robot_inside_leaves_by_the_short_way():
    snapshot = snapshot_of(painted(), keep_out=painted((2, 1, 4, 4)))
    path = plan(snapshot, WEST, EAST)
    assert path[np.abs(path[:, 0] - 3) < 1, 1].max() < 0.82
    error = failure(snapshot, WEST, Pose(3, 3))
    assert (error.code, "keep-out zone" in str(error)) == (206, True)
    path = plan(snapshot, Pose(2.3, 3), EAST)
    assert path[:, 0].min() < 2
    assert path[np.abs(path[:, 0] - 3) < 0.5, 1].max() < 0.82


def test_a_goal_in_a_keep_out_zone_is_refused_from_inside_it_too():
    error = failure(
        snapshot_of(painted(), keep_out=painted((2, 1, 4, 4))), Pose(2.1, 3), Pose(3, 3)
    )
    assert (error.code, "keep-out zone" in str(error)) == (206, True)


def test_leaving_a_keep_out_zone_still_avoids_walls_and_what_the_lidar_sees():
    grid, post = painted((2, 1, 2.1, 4)), np.array([[3.2, 1.3]])
    costmap = costmap_of(grid, keep_out=painted((2, 1, 4.5, 4)))
    costmap.observe(Sweep(0.0, Pose(), np.zeros(2), post, np.empty((0, 2))), Pose())
    path = plan(costmap.snapshot(), Pose(3.2, 1.8), WEST)
    assert least_room(DISC, np.vstack([faces(grid), post]), path) > 0


def test_masks_follow_a_map_that_grows():
    masks = {"keep_out": painted((2, 1, 4, 4)), "speed_mask": painted((0, 0, 1, 1), value=50)}
    costmap = costmap_of(Grid(np.zeros((9, 9), np.int8), CELL), unknown="crossable", **masks)
    costmap.set_map(painted())
    path = plan(costmap.snapshot(), WEST, Pose(20, 2))
    assert path[np.abs(path[:, 0] - 3) < 1, 1].max() < 0.82


@pytest.mark.parametrize("x", [2.99, 3.0, 3.01, 3.02, 3.03])
def test_a_keep_out_line_thinner_than_the_maps_cells_is_not_crossed(x):
    line = Grid(np.full((400, 1), OCCUPIED, np.int8), 0.01, Pose(x, 1))  # and beyond the map
    path = plan(snapshot_of(painted(), keep_out=line), WEST, EAST)
    assert path[np.abs(path[:, 0] - x) < 0.1, 1].max() < 0.85


@pytest.mark.parametrize(("percent", "crossed"), [(5, True), (80, False)])
def test_a_slow_zone_is_crossed_only_if_that_is_quicker(percent, crossed):
    snapshot = snapshot_of(painted(), speed_mask=painted((2, 1.2, 4, 2.8), value=percent))
    assert snapshot.prices()[40, 60] == pytest.approx(100 / (100 - percent))
    assert (np.abs(plan(snapshot, WEST, EAST)[:, 1] - 2).max() < 0.1) == crossed


@pytest.mark.parametrize("name", PLANNERS)
def test_every_planner_leaves_a_keep_out_zone_rather_than_cross_it(name):
    snapshot = snapshot_of(painted(), keep_out=painted((2, 1, 4, 4)))
    path = plan(snapshot, Pose(2.3, 3), EAST, name)
    assert path[np.abs(path[:, 0] - 3) < 0.5, 1].max() < 0.82


def test_voronoi_takes_the_wider_door_where_astar_takes_the_nearer():
    walls = painted((2.9, 0, 3.1, 0.6), (2.9, 1.4, 3.1, 2.7), (2.9, 3.7, 3.1, 4))
    snapshot, start, goal = snapshot_of(walls), Pose(1, 1), Pose(5, 1)
    least = [
        least_room(DISC, faces(walls), plan(snapshot, start, goal, name)) + 0.18 - CELL / 2
        for name in ("astar", "voronoi")
    ]
    assert least == pytest.approx([0.4, 0.5], abs=0.03)


def test_voronoi_keeps_to_the_middle_of_a_hall_but_not_for_a_short_step():
    snapshot = snapshot_of(painted((0, 3, 6, 4)))
    path = plan(snapshot, Pose(0.8, 0.7), Pose(5.2, 0.7), "voronoi")
    assert path[np.abs(path[:, 0] - 3) < 1, 1] == pytest.approx(1.5, abs=0.08)
    assert plan(snapshot, Pose(2.8, 0.7), Pose(3.2, 0.7), "voronoi")[:, 1].max() < 0.8


@pytest.mark.parametrize(("obstacle", "force"), [((1, 0), (0.632121, 0)), ((0, 1), (1, -0.367879))])
def test_the_worked_example_of_a_potential_field(obstacle, force):
    size, robot = 0.002, (1, 1)  # fine cells, as the force is a slope between them
    grid = Grid(np.zeros((3, 2002), np.int8), size, Pose(-1.5 * size, -1.5 * size))
    clearance = np.full(grid.cells.shape, 5, np.float32)
    snapshot = Snapshot(grid, clearance, np.array([obstacle], float), 0.0, 0.0, 5.0, None)
    field = PotentialField(snapshot, goal=(2001, 1), push=1.0, reach=1.0)
    assert field.force(robot) == pytest.approx(force, abs=2e-5)


def test_the_potential_field_skirts_a_post_and_reaches_a_goal_by_a_wall():
    post, goal = painted((2.9, 2.05, 3.1, 2.25)), Pose(5.75, 2)
    path = plan(snapshot_of(post), WEST, goal, "potential")
    assert Pose.of(path[-1]) == goal
    assert least_room(DISC, faces(post), path) > 0.1


def test_the_potential_field_says_where_it_is_trapped_and_not_that_there_is_no_way():
    trap = painted((3.5, 1, 3.6, 3), (2.5, 1, 3.5, 1.1), (2.5, 2.9, 3.5, 3))
    error = failure(snapshot_of(trap), WEST, EAST, "potential")
    x, y = map(float, re.findall(r"local minimum at \((.+?), (.+?)\)", str(error))[0])
    assert error.code == 200
    assert (x, y) == pytest.approx((3.5 - 0.21 - 0.2 * np.sqrt(np.log(2)), 2), abs=CELL)


def slanting_gap(across, up):
    """Two walls, whose nearest corners are so many metres apart."""
    return painted((2.8, 0, 3, 2), (3 + across, 2 + up, 3.2 + across, 4))


@pytest.mark.parametrize("name", SEARCHING)
def test_a_gap_that_is_wide_enough_is_passed_though_no_cells_centre_has_room(name):
    walls = slanting_gap(0.3, 0.3)  # 0.424 m, where 0.42 is needed
    snapshot = snapshot_of(walls)
    assert not len(cheapest_path(snapshot.prices(), (20, 40), (100, 40)))
    seconds = 0.2 if name == "rrt_star" else 10
    path = plan(snapshot, WEST, Pose(5, 1), name, PlannerSettings(timeout=seconds))
    assert least_room(DISC, np.array([[3, 2], [3.3, 2.3]]), path) > 0.01


@pytest.mark.parametrize("gap", [(0, 0.4), (0.3, 0.25), (0.35, 0.15)])
def test_a_second_look_opens_no_gap_that_is_too_narrow(gap):
    assert failure(snapshot_of(slanting_gap(*gap)), WEST, EAST).code == 208
