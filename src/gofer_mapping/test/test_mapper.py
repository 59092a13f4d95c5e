import math

import cv2
import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.pose import Pose
from gofer_core.scan import Mount, Scan, Sweep
from gofer_mapping.mapper import Mapper
from gofer_mapping.occupancy import _pierces
from gofer_sim.world import World

ALL_ROUND = np.radians(np.arange(360.0))


def room(length, width, yaw=0.0):
    """Free from (0, 0) to (length, width) in a frame turned by `yaw`."""
    cells = np.pad(np.zeros((20 * width, 20 * length), np.int8), 4, constant_values=OCCUPIED)
    return Grid(cells, 0.05, Pose(yaw=yaw) @ Pose(-0.2, -0.2))


class Drive:
    """A robot with 1 cm of range noise, 1% dropouts and odometry that reads `scale` times true."""

    def __init__(self, start, bearings=ALL_ROUND, reach=12.0, scale=1.02):
        self.mapper, self.truth, self.odom = Mapper(start=start), start, Pose(5, 5, 1)
        self.bearings, self.reach, self.scale = bearings, reach, scale
        self.rng, self.errors = np.random.default_rng(0), []

    def through(self, grid, steps, discs=()):
        world = World(grid, discs)
        for step in steps:
            rays = self.truth.as_array() + self.bearings[:, None] * (0, 0, 1)
            ranges = world.ranges(rays, self.reach) + self.rng.normal(0, 0.01, len(rays))
            ranges[self.rng.random(len(rays)) < 0.01] = math.inf
            scan = Scan(0.0, self.bearings, ranges, 0.1, self.reach)
            pose = self.mapper.update(Sweep.of(scan, Mount(), self.odom))
            self.errors.append(pose.distance_to(self.truth))
            self.truth @= step
            self.odom @= Pose.of(self.scale * step.as_array())
        return self.mapper.grid()


def cells_at(grid, points):
    columns, rows = grid.to_cells(points).astype(int).T
    return grid.cells[rows, columns]


@pytest.mark.parametrize("yaw", [0, 0.1, 0.8])
def test_walls_are_single_thin_and_unbroken_after_two_loops(yaw):
    drive = Drive(Pose(yaw=yaw) @ Pose(4, 1))
    grid = drive.through(room(8, 6, yaw), [Pose.arc(0.05, 0.025)] * 500)
    assert max(drive.errors) < 0.02
    walls = Pose(yaw=-yaw).apply(grid.centres(grid.occupied()))
    assert np.abs((np.abs(walls - (4, 3)) - (4, 3)).max(axis=1)).max() < 0.07
    assert len(walls) < 1.5 * 28 / 0.05
    regions = cv2.connectedComponents((~grid.occupied()).view(np.uint8), connectivity=4)[1]
    column, row = grid.to_cells(drive.truth.position).astype(int)
    assert grid.free()[regions == regions[row, column]].all()


def test_a_wall_that_is_only_grazed_is_unbroken():
    grid = Drive(Pose(0.5, 0.5)).through(room(20, 1), [Pose(0.02)] * 50)
    along = np.arange(0.025, 4.5, 0.05)[:, None] * (1, 0)
    assert (cells_at(grid, np.add(along, (0, -0.025))) == OCCUPIED).all()
    assert (cells_at(grid, np.add(along, (0, 0.075))) == FREE).all()


def test_a_room_wider_than_the_lidars_range_becomes_free():
    grid = Drive(Pose(15, 15)).through(room(30, 30), [Pose()])
    assert grid.free().sum() * 0.05**2 == pytest.approx(math.pi * 12**2, rel=0.03)
    assert not grid.occupied().any()


def test_dropouts_clear_nothing_behind_a_wall():
    grid = Drive(Pose(2, 2)).through(room(4, 4), [Pose(0, 0, 0.1)] * 60)
    assert np.abs(grid.centres(grid.free()) - 2).max() < 2.05


def test_turning_on_the_spot_grows_the_map():
    drive = Drive(Pose(3, 3), bearings=np.radians(np.arange(-90.0, 90)))
    assert drive.through(room(6, 6), [Pose()]).free().sum() < 0.52 * 120**2
    assert drive.through(room(6, 6), [Pose(0, 0, 0.1)] * 40).free().sum() > 0.98 * 120**2


@pytest.mark.parametrize("yaw", [0, 0.4])
def test_a_featureless_corridor_has_odometrys_length(yaw):
    drive = Drive(Pose(yaw=yaw) @ Pose(15, 1), scale=1.0)
    drive.through(room(60, 2, yaw), [Pose(0.05)] * 600)
    assert drive.errors[-1] < 0.005 * 30


def test_what_has_gone_is_cleared_even_with_nothing_in_range_behind_it():
    drive = Drive(Pose(15, 15), reach=5.0)
    assert drive.through(room(30, 30), [Pose()] * 30, [(17, 15, 0.3)]).occupied().any()
    grid = drive.through(room(30, 30), [Pose(0, 0, 0.11)] * 40)
    assert not grid.occupied().any()
    assert cells_at(grid, (17, 15)) == FREE


@pytest.mark.parametrize(
    ("sensor", "end", "pierced"),
    [
        ((0, 1), (0, -1), True),
        ((0, 1), (0, -0.01), False),  # it ends on the wall
        ((0.04, 1), (0.04, -1), False),  # it passes the wall's end
        ((-3, 0.04), (1, 0), False),  # it grazes the wall
    ],
)
def test_only_a_beam_through_a_patch_speaks_against_it(sensor, end, pierced):
    beam, length = np.subtract(end, sensor), math.dist(end, sensor)
    patch = np.array([0.0, 0, 0, 1])
    assert _pierces(patch, 0.05, np.array(sensor, float), beam / length, length) == pierced


def test_before_any_sweep_all_is_unknown():
    assert (Mapper().grid().cells == UNKNOWN).all()


@pytest.mark.parametrize("jump", [math.nan, 1e6])
def test_wild_odometry_is_refused_and_the_map_kept(jump):
    drive = Drive(Pose(2, 2))
    before = drive.through(room(4, 4), [Pose()])
    drive.odom = Pose(jump)
    with pytest.raises(BadInput, match="odometry"):
        drive.through(room(4, 4), [Pose()])
    assert (drive.mapper.grid().cells == before.cells).all()


def test_one_stray_return_marks_no_well_known_floor_but_a_second_does():
    drive, turn = Drive(Pose(2, 2)), [Pose(0, 0, 0.11)]
    drive.through(room(4, 4), turn * 60)
    for marked in (False, True):
        grid = drive.through(room(4, 4), turn, [(3, 2, 0.1)])
        assert (np.abs(grid.centres(grid.occupied()) - 2).max(axis=1) < 1.5).any() == marked
