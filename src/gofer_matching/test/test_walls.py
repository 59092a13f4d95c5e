import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_core.scan import Mount, Scan, Sweep
from gofer_matching.walls import Walls, _nearest, _solve, facets_of, placed
from gofer_sim.world import World

LOOSE = np.eye(3) / 0.1**2
BEARINGS = np.radians(np.arange(360.0))


def seen(grid, pose, reach=12.0, seed=0):
    ranges = World(grid).ranges(pose.as_array() + BEARINGS[:, None] * (0, 0, 1), reach)
    ranges += np.random.default_rng(seed).normal(0, 0.01, 360)
    return facets_of(Sweep.of(Scan(0.0, BEARINGS, ranges, 0.1, reach), Mount(), Pose()), reach)


def walls_from(grid, poses, reach=12.0):
    scans = [seen(grid, pose, reach, seed + 1) for seed, pose in enumerate(poses)]
    return Walls.fuse(placed(scans, np.array([tuple(pose) for pose in poses])))


def test_a_fit_is_within_millimetres_from_any_near_prior(room):
    walls, truth = walls_from(room, [Pose(x / 4, 0, x) for x in range(8)]), Pose(1.3, 0.4, 2.0)
    for error in np.random.default_rng(0).uniform(-1, 1, (20, 3)) * (0.15, 0.15, 0.05):
        fit = walls.fit(seen(room, truth), truth @ Pose.of(error), LOOSE)
        assert tuple(fit.pose) == pytest.approx(tuple(truth), abs=0.004)
        assert fit.score > 0.7


def test_along_a_lone_wall_the_prior_stands(room):
    walls = walls_from(room, [Pose(x / 4, 3) for x in range(-4, 5)], reach=2.5)
    fit = walls.fit(seen(room, Pose(0, 3), 2.5), Pose(0.2, 3.08, 0.02), LOOSE)
    assert tuple(fit.pose) == pytest.approx((0.2, 3, 0), abs=0.005)
    assert fit.information[0, 0] < 1e-3 * fit.information[1, 1]


def test_with_no_walls_the_prior_stands(room):
    fit = Walls.fuse(np.empty((0, 4))).fit(seen(room, Pose()), Pose(1, 2, 3), LOOSE)
    assert (*fit.pose, fit.score) == (1, 2, 3, 0)


def test_the_two_sides_of_a_thin_wall_stay_apart():
    facets = np.array([(0, 0.01, 0, 1), (0, -0.01, 0, -1), (0.02, 0.03, 0, 1.0)])
    assert Walls.fuse(facets).patches == pytest.approx(np.array([(0.01, 0.02, 0, 1), facets[1]]))


def test_the_buckets_give_the_nearest_like_patch_of_all():
    rng = np.random.default_rng(0)
    angles = rng.uniform(-3, 3, 4000)
    facets = np.column_stack([rng.uniform(-10, 10, (4000, 2)), np.cos(angles), np.sin(angles)])
    walls = Walls.fuse(facets[:3500], radius=1e-6)
    for facet in facets[3500:]:
        gaps = np.hypot(*(walls.patches[:, :2] - facet[:2]).T)
        gaps[walls.patches[:, 2:] @ facet[2:] <= 0.7] = np.inf
        nearest = _nearest(walls.patches, walls._heads, walls._links, *facet, 0.5, 0.5)
        assert nearest == (gaps.argmin() if gaps.min() < 0.5 else -1)


def test_elimination_solves_as_numpy_does():
    root, values = np.random.default_rng(0).normal(size=(3, 3)), np.array([1.0, 2, 3])
    expected = np.linalg.solve(root @ root.T, values)
    assert _solve(root @ root.T, values) == pytest.approx(expected)
