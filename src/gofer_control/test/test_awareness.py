"""What the controllers make of hidden space, of people, and of zones."""

import math
from pathlib import Path

import numpy as np
import pytest

from gofer_control import rollouts
from gofer_control.follower import Follower, UnknownController
from gofer_control.lookout import Lookout
from gofer_control.moves import Straight
from gofer_control.scene import Scene
from gofer_control.step import State
from gofer_control.zones import Zones
from gofer_core.grid import Grid
from gofer_core.pose import STILL, Pose
from gofer_core.robot import load_robot
from gofer_core.scan import Mount, Scan, Sweep
from gofer_core.surroundings import REACTION

ROBOTS = Path(__file__).parents[3] / "config" / "robots"
DISC, JACKAL = load_robot(ROBOTS / "default.yaml"), load_robot(ROBOTS / "jackal.yaml")
PERIOD, AHEAD = 0.05, np.array([[0.0, 0, 0], [6, 0, 0]])
either = pytest.mark.parametrize("controller", ["mppi", "pursuit"])


def sweep(robot, time, pose, discs=(), reach=10.0):
    """Of a world of (x, y, radius) discs."""
    bearings = np.linspace(-0.5, 0.5, robot.lidar.beams) * robot.lidar.field_of_view
    ranges = np.full(len(bearings), math.inf)
    for *centre, radius in discs:
        x, y = pose.inverse().apply(centre)
        along = x * np.cos(bearings) + y * np.sin(bearings)
        square = radius**2 - (x * x + y * y - along**2)
        hit = (square > 0) & (along > 0)
        ranges[hit] = np.minimum(ranges[hit], along[hit] - np.sqrt(square[hit]))
    return Sweep.of(Scan(time, bearings, ranges, 0.05, reach), Mount(), pose)


def drive(robot, motion, world=lambda time: (), reach=10.0, lookout=None, pose=None):
    """The last state, and a row of time, x, y and speed for each step."""
    lookout, pose, velocity, rows = lookout or Lookout(), pose or Pose(), STILL, []
    for time in np.arange(0, 60, PERIOD):
        lookout.see(sweep(robot, time, pose, world(time), reach))
        step = motion.step(time, pose, velocity, *lookout.around(time, pose))
        rows.append((time, pose.x, pose.y, velocity.linear))
        if step.state is not State.FOLLOWING:
            break
        pose, velocity = pose @ velocity.after(PERIOD), step.velocity
    return step.state, np.array(rows)


def following(robot, controller, **options):
    follower = Follower(robot)
    follower.follow(AHEAD, controller=controller, **options)
    return follower


def mask(value, columns, rows):
    cells = np.zeros((80, 160), np.int8)
    cells[rows, columns] = value
    return Grid(cells, 0.05, Pose(-1, -2))


@either
def test_it_can_always_stop_within_the_lidars_reach(controller):
    state, rows = drive(JACKAL, following(JACKAL, controller), reach=0.8)
    speed = rows[:, 3].max()
    assert state is State.ARRIVED
    assert 0.3 < speed * REACTION + speed**2 / (2 * JACKAL.limits.acceleration) < 0.8 - 0.23 + 0.05


def test_it_backs_up_only_where_it_has_looked():
    state, rows = drive(JACKAL, Straight(JACKAL, -0.5, 0.2))
    assert state is State.BLOCKED
    assert rows[:, 1].min() > -0.05
    lookout = Lookout()
    lookout.see(sweep(JACKAL, 0.0, Pose(-1.0)))
    assert drive(JACKAL, Straight(JACKAL, -0.5, 0.2), lookout=lookout)[0] is State.ARRIVED


def test_a_post_that_has_passed_into_the_blind_side_is_remembered():
    lookout, post = Lookout(), [(-0.5, 0, 0.05)]
    lookout.see(sweep(JACKAL, 0.0, Pose(yaw=math.pi), post))
    lookout.see(sweep(JACKAL, 1.0, Pose(), post))
    obstacles, outlook = lookout.around(1.0, Pose())
    scene = Scene(JACKAL.body.footprint(), JACKAL.limits, obstacles, outlook)
    assert scene.gap == pytest.approx(0.5 - 0.05 - 0.23, abs=0.01)


@pytest.mark.parametrize("pace", [(0, 1.0), (0.6, 0), (-1.2, 0)])
def test_a_walker_is_tracked_from_a_moving_robot_and_a_post_is_not(pace):
    lookout = Lookout()
    for time in np.arange(0, 1, 0.1):
        pose, place = Pose(0.5 * time), np.add((3, -1), np.multiply(pace, time))
        lookout.see(sweep(DISC, time, pose, [(*place, 0.2), (1, 1, 0.2)]))
    (mover,) = lookout.around(time, pose)[1].movers
    assert mover[:2] == pytest.approx(place - pose.position, abs=0.05)
    assert mover[2:4] == pytest.approx(pace, abs=0.05 / 0.4)  # a beam's spacing, over the baseline


@pytest.mark.parametrize(("start", "pace"), [((2, -4.3), (0, 1.0)), ((6, 0.05), (-0.6, 0))])
def test_it_keeps_clear_of_a_walker_who_does_not_look(start, pace):
    def place(time):
        return np.add(start, np.multiply.outer(time, pace))

    state, rows = drive(DISC, following(DISC, "mppi"), lambda time: [(*place(time), 0.2)])
    assert state is State.ARRIVED
    assert np.hypot(*(rows[:, 1:3] - place(rows[:, 0])).T).min() > 0.2 + 0.18


@either
def test_a_speed_zone_is_entered_slowly(controller):
    zones = Zones(speed_mask=mask(75, slice(80, 100), slice(None)))
    state, rows = drive(JACKAL, following(JACKAL, controller, zones=zones))
    assert state is State.ARRIVED
    assert rows[np.abs(rows[:, 1] - 3.5) < 0.5, 3].max() == pytest.approx(0.5, abs=0.02)
    assert rows[:, 3].max() > 1.5


@either
def test_a_path_through_a_keep_out_zone_is_not_followed_in(controller):
    zones = Zones(keep_out=mask(100, slice(80, 100), slice(None)))
    state, rows = drive(DISC, following(DISC, controller, zones=zones))
    assert state is State.BLOCKED
    assert 2.5 < rows[:, 1].max() < 3.025 - 0.18


def test_a_run_repeats_exactly():
    first, second = (
        drive(JACKAL, following(JACKAL, "FollowPath"), lambda _: [(3, 0.2, 0.1)])[1] for _ in "12"
    )
    assert np.array_equal(first, second)


def test_an_unknown_controller_is_refused_with_the_known_ones():
    with pytest.raises(UnknownController, match="mppi or pursuit"):
        following(DISC, "teb")


def test_the_field_holds_the_distance_to_the_nearest_point():
    points = np.random.default_rng(0).uniform(-1.4, 1.4, (30, 2))
    field = rollouts.squared_distances(points, 30, 0.05, 0.3, 0.6)
    lattice = np.stack(np.meshgrid(*[np.arange(-30, 31) * 0.05] * 2), axis=-1)
    nearest = np.linalg.norm(lattice[:, :, None] - points, axis=-1).min(axis=-1)
    assert np.sqrt(field[nearest < 0.3]) == pytest.approx(nearest[nearest < 0.3], abs=1e-4)
    assert np.sqrt(field) == pytest.approx(np.minimum(nearest, 0.6), abs=rollouts.SPARSE)
