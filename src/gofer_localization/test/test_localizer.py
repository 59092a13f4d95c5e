import math
from itertools import islice

import numpy as np
import pytest

from gofer_core.carmen import read_carmen
from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.scan import Mount, Scan, Sweep
from gofer_localization.localizer import Localizer
from gofer_sim.world import World

BEARINGS = np.radians(np.arange(360.0))
START = Pose(4, 1.5)
CIRCLE = [Pose.arc(0.05, 0.035)] * 180


def hall(wall=OCCUPIED, yaw=0.0):
    cells = np.full((140, 200), wall, np.int8)
    cells[10:-10, 10:-10] = FREE
    cells[50:70, 70:90] = cells[90:, 150:152] = wall
    return Grid(cells, 0.05, Pose(yaw=yaw))


def follow(world, steps, offset=(0, 0, 0), odometry=lambda step: step):
    """The localizer, its last estimate and its errors over a drive with 2% odometry error."""
    rng = np.random.default_rng(0)
    truth, odom = world.grid.origin @ START, Pose(7, -3, 2)
    localizer, errors = Localizer(world.grid, rng), []
    localizer.start_at(truth @ Pose(*offset))
    for step in steps:
        rays = truth.as_array() + BEARINGS[:, None] * (0, 0, 1)
        scan = Scan(0.0, BEARINGS, world.ranges(rays, 12) + rng.normal(0, 0.01, 360), 0.1, 12)
        estimate = localizer.update(Sweep.of(scan, Mount(), odom))
        errors.append(truth.distance_to(estimate.map_from_base))
        truth, odom = truth @ step, odom @ Pose.of(1.02 * odometry(step).as_array())
    return localizer, estimate, np.array(errors)


@pytest.mark.parametrize("grid", [hall(), hall(UNKNOWN), hall(yaw=1.56)])
def test_it_tracks_within_a_centimetre(grid):
    _, estimate, errors = follow(World(grid), CIRCLE)
    assert errors.max() < 0.01
    assert estimate.fit > 0.99


def test_unmapped_obstacles_lower_the_fit_and_leave_the_pose():
    discs = [(3.2, 0.9, 0.3), (4.8, 0.9, 0.35), (6.3, 2.5, 0.5), (1.5, 3, 0.6), (4, 5.5, 0.6)]
    _, estimate, errors = follow(World(hall(), discs), CIRCLE)
    assert errors.max() < 0.015
    assert estimate.fit < 0.8


def test_a_rough_start_is_mended():
    assert follow(World(hall()), CIRCLE, offset=(0.3, -0.2, 0.15))[2][30:].max() < 0.01


def test_standing_still_neither_collapses_nor_drifts():
    at_first = follow(World(hall()), [Pose()])[0].particles
    localizer, _, errors = follow(World(hall()), [Pose()] * 300)
    assert (localizer.particles == at_first).all()
    assert errors.max() < 0.005


def test_reversing_that_is_reported_as_forward_motion_is_followed():
    steps = [Pose(0.08)] * 15 + [Pose(-0.08)] * 30
    assert follow(World(hall()), steps, odometry=lambda step: Pose(abs(step.x)))[2].max() < 0.03


def test_a_blind_robot_follows_odometry_with_growing_doubt():
    localizer, nothing = Localizer(hall(), np.random.default_rng(0)), np.empty((0, 2))
    localizer.start_at(START, np.zeros((3, 3)))
    sweeps = (Sweep(0.0, Pose(i / 10), np.zeros(2), nothing, nothing) for i in range(11))
    first, *_, last = map(localizer.update, sweeps)
    assert last.map_from_base.distance_to(START @ Pose(1)) < 0.1
    assert np.trace(last.covariance) > 4 * np.trace(first.covariance)
    assert last.fit == 0


@pytest.mark.parametrize(
    "start", [(Pose(math.nan),), (START, -np.eye(3)), (START, np.full((3, 3), math.inf))]
)
def test_a_bad_start_is_refused_and_the_belief_kept(start):
    localizer = follow(World(hall()), [Pose()])[0]
    before = localizer.particles
    with pytest.raises(BadInput, match="finite"):
        localizer.start_at(*start)
    assert (localizer.particles == before).all()


@pytest.mark.parametrize("site", ["intel", "fr079"])
def test_it_follows_a_real_log(data, site):
    folder = data / "carmen" / site
    reference = {int(row[0]): Pose.of(row[2:]) for row in np.loadtxt(folder / "reference.txt")}
    first = min(reference)
    localizer = Localizer(load_map(folder / "map.yaml"), np.random.default_rng(0))
    localizer.start_at(reference[first])
    sweeps = islice(read_carmen(folder / "raw.clf.gz"), first, first + 2000)
    poses = enumerate((localizer.update(sweep).map_from_base for sweep in sweeps), first)
    errors = [pose.distance_to(reference[i]) for i, pose in poses if i in reference]
    assert math.sqrt(np.mean(np.square(errors))) < 0.045
