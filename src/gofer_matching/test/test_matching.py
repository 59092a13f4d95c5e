import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_matching.likelihood_field import LikelihoodField
from gofer_matching.matcher import _nearest_patch, match
from gofer_matching.surfaces import Surfaces, scan_normals

LOOSE = np.eye(3) * 0.1**2
ORIGIN = Pose(3, -2, 1.56)


def room(wall=OCCUPIED):
    """Free from (0.5, 0.5) to (5.5, 3.5) in its own frame, inside thick walls."""
    cells = np.full((80, 120), wall, np.int8)
    cells[10:70, 10:110] = FREE
    return Grid(cells, 0.05, ORIGIN)


def sweep_in_box(pose, low=(0.5, 0.5), high=(5.5, 3.5), noise=0.0):
    bearings = np.radians(np.arange(360) + 0.5)
    beams = np.column_stack([np.cos(bearings), np.sin(bearings)])
    turned = Pose(yaw=pose.yaw).apply(beams)
    ranges = ((np.where(turned > 0, high, low) - pose.position) / turned).min(axis=1)
    ranges += np.random.default_rng(0).normal(0, noise, 360)
    hits = (beams * ranges[:, None])[ranges < 8]
    return Sweep(0.0, Pose(), np.zeros(2), hits, np.empty((0, 2)))


@pytest.mark.parametrize("wall", [OCCUPIED, UNKNOWN])
def test_the_field_is_the_distance_to_the_rim_of_free_space(wall):
    grid, rng = room(wall), np.random.default_rng(0)
    rim = np.zeros((80, 120), bool)
    rim[9:71, 9:111] = True
    walls = grid.centres(rim & ~grid.free())
    local, points = rng.uniform((1, 1, -3), (5, 3, 3), (20, 3)), rng.uniform(-3, 3, (30, 2))
    poses = [ORIGIN @ Pose.of(row) for row in local]

    def plainly(pose):
        centres = grid.to_map(np.floor(grid.to_cells(pose.apply(points))) + 0.5)
        metres = np.linalg.norm(centres[:, None] - walls, axis=2).min(axis=1)
        return np.log(np.exp(-0.5 * (metres / 0.1) ** 2) + 0.05).sum()

    sums = LikelihoodField(grid, 0.1).log_likelihoods(np.array([tuple(p) for p in poses]), points)
    assert sums == pytest.approx([plainly(pose) for pose in poses], abs=0.1)


def test_the_share_near_walls_leaves_out_the_open_and_the_inside_of_walls():
    points = np.array([(0.49, 2), (3, 2), (0.1, 2), (math.nan, 1e30)])
    assert LikelihoodField(room(), 0.1).share_within(0.1, ORIGIN, points) == 0.25


@given(st.floats(-0.1, 0.1), st.floats(-0.1, 0.1), st.floats(-0.05, 0.05), st.floats(-3.14, 3.14))
def test_a_match_is_far_finer_than_a_cell(x, y, yaw, heading):
    local = Pose(2.013, 1.537, heading)
    truth = ORIGIN @ local
    sweep = sweep_in_box(local, noise=0.01)
    found = match(Surfaces.of(room()), sweep, truth @ Pose(x, y, yaw), LOOSE)
    assert tuple(truth.inverse() @ found.map_from_base) == pytest.approx((0, 0, 0), abs=0.004)


def test_along_a_corridor_the_prior_stands():
    cells = np.full((44, 800), OCCUPIED, np.int8)
    cells[2:42] = FREE
    sweep = sweep_in_box(Pose(20, 1), (0, 0.1), (40, 2.1), noise=0.01)
    grid = Grid(cells, 0.05, Pose(yaw=math.pi / 2))
    found = match(Surfaces.of(grid), sweep, grid.origin @ Pose(20.3, 1.08, 0.02), LOOSE)
    local = grid.origin.inverse() @ found.map_from_base
    assert tuple(local) == pytest.approx((20.3, 1, 0), abs=0.003)
    assert found.covariance[1, 1] == pytest.approx(0.1**2, rel=0.01)
    assert found.covariance[0, 0] < 0.01**2


def test_with_nothing_in_view_the_prior_stands():
    sweep = Sweep(0.0, Pose(), np.zeros(2), np.empty((0, 2)), np.empty((0, 2)))
    found = match(Surfaces.of(room()), sweep, Pose(1, 2, 3), LOOSE)
    assert (*found.map_from_base, found.score) == pytest.approx((1, 2, 3, 0))
    assert found.covariance == pytest.approx(LOOSE)


def test_walls_behind_the_faces_of_their_cells_are_measured():
    sweep = sweep_in_box(Pose(3, 2), (0.48, 0.48), (5.52, 3.52))
    found = match(Surfaces.of(room()), sweep, ORIGIN @ Pose(3, 2), LOOSE)
    assert found.depth == pytest.approx(0.02, abs=0.002)


def test_the_ring_search_finds_a_facing_patch_as_near_as_any():
    rng = np.random.default_rng(1)
    surfaces = Surfaces.of(Grid((rng.random((30, 30)) < 0.02).astype(np.int8) * 100, 0.05))
    for x, y, *beam in rng.uniform((-0.3, -0.3, -1, -1), (1.8, 1.8, 1, 1), (300, 4)):
        gaps = np.hypot(*(surfaces.patches[:, :2] - (x, y)).T)
        gaps[surfaces.patches[:, 2:] @ beam >= 0] = math.inf
        nearest = _nearest_patch(surfaces.index, surfaces.patches, 0.05, x, y, *beam)
        assert min(gaps[nearest], 0.2) == pytest.approx(min(gaps.min(), 0.2))


def test_a_slanted_wall_gets_its_own_normal_and_not_its_staircases():
    rows, columns = np.mgrid[:100, :100]
    surfaces = Surfaces.of(Grid((rows > 30 + 0.4 * columns).astype(np.int8) * 100, 0.05))
    normals = surfaces.patches[np.unique(surfaces.index[20:80, 10:90])[1:], 2:]
    assert (normals @ (0.4, -1) / math.hypot(0.4, 1)).min() > math.cos(0.25)


def test_scan_normals_face_the_sensor_and_leave_corners_out():
    hits = sweep_in_box(Pose(), (-1, -1), (1, 1)).hits
    normals = scan_normals(hits, np.zeros(2))
    assert normals[[10, 100, 45]] == pytest.approx(np.array([(-1, 0), (0, -1), (0, 0)]))
