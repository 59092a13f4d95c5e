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
from gofer_core.settings import checked
from gofer_localization.localizer import Localizer, LocalizerSettings, State
from gofer_sim.world import World

BEARINGS = np.radians(np.arange(360.0))
START = Pose(4, 1.5)
CIRCLE = [Pose.arc(0.05, 0.035)] * 180


def hall(wall=OCCUPIED, yaw=0.0):
    cells = np.full((140, 200), wall, np.int8)
    cells[10:-10, 10:-10] = FREE
    cells[50:70, 70:90] = cells[90:, 150:152] = wall
    return Grid(cells, 0.05, Pose(yaw=yaw))


def symmetric():
    """The same after half a turn."""
    cells = np.full((140, 200), OCCUPIED, np.int8)
    cells[10:-10, 10:-10] = FREE
    cells[50:90, 60:140] = OCCUPIED
    return Grid(cells, 0.05)


class Robot:
    """Drives with 2% odometry error. Its searches are counted, and wait in `jobs` if `late`."""

    def __init__(self, grid, world=None, late=False, settings=None):
        self.rng, self.world = np.random.default_rng(0), world or World(grid)
        self.truth, self.odom, self.time = grid.origin @ START, Pose(7, -3, 2), 0.0
        self.jobs, self.late, self.states = [], late, []
        self.localizer = Localizer(grid, self.rng, settings, self.search)

    def search(self, work, done):
        self.jobs.append(lambda: done(work()))
        if not self.late:
            self.jobs[-1]()

    def drive(self, steps, odometry=lambda step: step):
        errors = []
        for step in steps:
            rays = self.truth.as_array() + BEARINGS[:, None] * (0, 0, 1)
            ranges = self.world.ranges(rays, 12) + self.rng.normal(0, 0.01, 360)
            scan = Scan(self.time, BEARINGS, ranges, 0.1, 12)
            self.estimate = self.localizer.update(Sweep.of(scan, Mount(), self.odom))
            self.states.append(self.estimate.state)
            errors.append(self.truth.distance_to(self.estimate.map_from_base))
            self.truth, self.time = self.truth @ step, self.time + 0.1
            self.odom = self.odom @ Pose.of(1.02 * odometry(step).as_array())
        return np.array(errors)

    def is_found(self):
        return self.drive([Pose()])[0] < 0.02 and self.states[-1] is State.TRACKING


def follow(world, steps, offset=(0, 0, 0), odometry=lambda step: step):
    """The localizer, its last estimate and its errors over a drive from a given start."""
    robot = Robot(world.grid, world)
    robot.localizer.start_at(robot.truth @ Pose(*offset))
    errors = robot.drive(steps, odometry)
    return robot.localizer, robot.estimate, errors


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


def test_a_blind_robot_follows_odometry_with_growing_doubt_until_it_is_lost():
    robot, nothing = Robot(hall()), np.empty((0, 2))
    robot.drive([Pose()])
    sweeps = (
        Sweep(0.0, robot.odom @ Pose(i / 10), np.zeros(2), nothing, nothing) for i in range(13)
    )
    first, *_, later, _, _, last = map(robot.localizer.update, sweeps)
    assert later.map_from_base.distance_to(START @ Pose(0.9)) < 0.1
    assert np.trace(later.covariance) > 4 * np.trace(first.covariance)
    assert (later.fit, later.state, last.state) == (0, State.TRACKING, State.LOST)


@pytest.mark.parametrize(
    "start", [(Pose(math.nan),), (START, -np.eye(3)), (START, np.full((3, 3), math.inf))]
)
def test_a_bad_start_is_refused_and_the_belief_kept(start):
    localizer = follow(World(hall()), [Pose()])[0]
    before = localizer.particles
    with pytest.raises(BadInput, match="finite"):
        localizer.start_at(*start)
    assert (localizer.particles == before).all()


def test_it_is_found_among_walls_of_unknown_cells():
    robot = Robot(hall(UNKNOWN))
    robot.drive(CIRCLE[:30])
    assert robot.is_found()


@pytest.mark.parametrize("grid", [hall(), hall(yaw=1.56)])
def test_a_unique_view_is_found_without_a_start_or_a_move(grid):
    assert Robot(grid).is_found()


def test_a_symmetric_building_stays_ambiguous_with_a_covariance_to_match():
    robot = Robot(symmetric())
    robot.drive([Pose(0.05)] * 80)
    for _ in range(20):
        robot.localizer.insist()
        robot.drive([Pose()])
    assert set(robot.states) == {State.AMBIGUOUS}
    assert robot.estimate.covariance[0, 0] > 1


def test_motion_decides_between_places_that_look_alike():
    grid = symmetric()
    grid.cells[100:130, 165:190] = OCCUPIED  # hidden at first from both places
    robot = Robot(grid)
    errors = robot.drive([Pose(0.05)] * 90)
    assert (robot.states[0], robot.states[-1]) == (State.AMBIGUOUS, State.TRACKING)
    assert errors[np.equal(robot.states, State.TRACKING)].max() < 0.02


@pytest.mark.parametrize("offset", [Pose(), Pose(0.6, -0.4, 0.4)])
def test_a_right_hint_is_tracked_at_once_without_a_search(offset):
    robot = Robot(symmetric())
    robot.localizer.start_at(START @ offset, np.diag([0.25, 0.25, 0.07]))
    assert robot.is_found()
    assert not robot.jobs


@pytest.mark.parametrize("hint", [Pose(), Pose(8.5, 5, 1), Pose(1e6, -1e6, 40)])
def test_a_wrong_hint_is_not_believed_and_unsettles_nothing(hint):
    robot = Robot(hall())
    for _ in range(2):
        robot.localizer.start_at(hint, np.zeros((3, 3)))
        assert robot.is_found()
    assert len(robot.jobs) == 1


def test_a_kidnap_is_noticed_within_three_sweeps_and_mended_standing():
    robot = Robot(hall(), late=True)
    robot.localizer.start_at(START)
    assert robot.is_found()
    robot.truth = Pose(6, 4.5, 2)
    robot.drive([Pose()] * 3)
    assert robot.states[-1] is State.LOST
    robot.jobs.pop()()
    assert robot.is_found()


def test_a_late_search_is_carried_to_the_present_and_a_forgotten_one_is_void():
    robot = Robot(hall(), late=True)
    robot.drive(CIRCLE[:2])
    robot.localizer.forget()
    robot.jobs.pop()()
    robot.drive(CIRCLE[:30])
    assert (set(robot.states), len(robot.jobs)) == ({State.SEARCHING}, 1)
    robot.jobs.pop()()
    assert robot.is_found()


def test_motion_in_an_odometry_blackout_is_made_good_without_a_search():
    robot = Robot(hall())
    robot.localizer.start_at(START)
    robot.drive([Pose(0.08)] * 10)
    robot.truth, robot.time = robot.truth @ Pose(0.9), robot.time + 1.5
    assert robot.is_found()
    assert not robot.jobs


def test_driving_where_furniture_was_keeps_the_pose():
    mapped = hall()
    mapped.cells[20:40, 100:125] = OCCUPIED
    robot = Robot(mapped, World(hall()))
    robot.localizer.start_at(START)
    assert robot.drive([Pose(0.04)] * 70).max() < 0.02
    assert set(robot.states) == {State.TRACKING}


def test_no_particle_with_weight_is_in_a_wall():
    robot = Robot(hall(), settings=LocalizerSettings(hit_spread=0.5))
    robot.truth = Pose(4, 0.6)
    robot.localizer.start_at(robot.truth, np.eye(3) * 0.3**2)
    robot.drive([Pose()])
    assert robot.localizer.particles[:, 1].min() >= 0.5


def test_settings_change_while_it_runs_and_the_count_follows_the_doubt():
    robot = Robot(hall())
    robot.drive(CIRCLE[:20])
    assert len(robot.localizer.particles) == 400
    robot.drive([Pose(0.8, 0, 0.5), Pose()])
    assert len(robot.localizer.particles) > 1000
    robot.localizer.settings = LocalizerSettings(particles=300, sensor_model="beam")
    assert robot.drive(CIRCLE[:20]).max() < 0.01
    assert len(robot.localizer.particles) == 300


@pytest.mark.parametrize("value", [math.inf, math.nan])
def test_a_setting_that_is_not_finite_is_refused(value):
    with pytest.raises(BadInput, match="hit_spread"):
        checked(LocalizerSettings, {"hit_spread": value}, "localizer")


def test_a_map_without_free_space_is_refused():
    with pytest.raises(BadInput, match="no free space"):
        Localizer(Grid(np.full((9, 9), UNKNOWN, np.int8), 0.05), np.random.default_rng(0))


@pytest.mark.parametrize("site", ["intel", "fr079"])
def test_it_follows_a_real_log(data, site):
    folder = data / "carmen" / site
    reference = {int(row[0]): Pose.of(row[2:]) for row in np.loadtxt(folder / "reference.txt")}
    first = min(reference)
    localizer = Localizer(load_map(folder / "map.yaml"), np.random.default_rng(0))
    localizer.start_at(reference[first])
    sweeps = islice(read_carmen(folder / "raw.clf.gz"), first, first + 1000)
    poses = enumerate((localizer.update(sweep).map_from_base for sweep in sweeps), first)
    errors = [pose.distance_to(reference[i]) for i, pose in poses if i in reference]
    assert math.sqrt(np.mean(np.square(errors))) < 0.045
