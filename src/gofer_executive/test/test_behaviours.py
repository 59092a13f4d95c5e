"""The parts of the map-free behaviours. gofer_bringup's tests drive them in the simulator."""

import math

import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_core.surroundings import REACTION
from gofer_executive.behaviours.braitenberg import Avoider, Seeker
from gofer_executive.behaviours.bug2 import Bug2
from gofer_executive.behaviours.laps import Trail
from gofer_executive.behaviours.pilot import LOOK_AHEAD, GaveUp, cruising_speed
from gofer_executive.behaviours.walls import GAP, LEFT, RIGHT, TURNS, Edge

RADIUS = 0.2
ROBOT = Robot.model_validate(
    {
        "wheels": {"radius": 0.05, "track": 0.3},
        "body": {"radius": RADIUS},
        "limits": {"speed": 5.0},
    }
)
NOTHING = np.empty((0, 2))


def wall_at(y):
    return np.column_stack([np.linspace(-2, 2, 801), np.full(801, y)])


def first_lap(x, y):
    trail, yaws = Trail(most_drift=0.5), np.arctan2(np.gradient(y), np.gradient(x))
    return next(filter(None, map(trail.extend, map(Pose, x, y, yaws))), None)


def test_the_robot_can_stop_within_its_look_ahead():
    speed = cruising_speed(ROBOT.limits)
    way = speed * REACTION + speed**2 / (2 * ROBOT.limits.acceleration)
    assert way == pytest.approx(LOOK_AHEAD)


@pytest.mark.parametrize("side", [LEFT, RIGHT])
@pytest.mark.parametrize("distance", [0.25, 0.35, 0.5])
def test_the_edge_leads_to_where_the_gap_is_kept(side, distance):
    bearing = Edge(ROBOT, side, GAP, 0.0).bearing(0.0, wall_at(side * distance))
    expected = side * math.asin((distance - RADIUS - GAP) / LOOK_AHEAD)
    assert bearing == pytest.approx(expected, abs=TURNS[1] * 1.01)


def test_the_edge_keeps_to_its_wall_when_the_other_is_nearer():
    corridor = np.vstack([wall_at(-0.45), wall_at(0.3)])
    bearing = Edge(ROBOT, RIGHT, GAP, heading=-0.2).bearing(0.0, corridor)
    assert bearing == pytest.approx(-math.asin(0.1 / LOOK_AHEAD), abs=TURNS[1] * 1.01)


def test_the_edge_ends_in_the_open_and_gives_up_when_hemmed_in():
    edge = Edge(ROBOT, RIGHT, GAP, 0.0)
    assert edge.bearing(0.0, wall_at(1.0)) is None
    with pytest.raises(GaveUp, match="no room"):
        edge.bearing(0.0, 0.3 * np.column_stack([np.cos(TURNS), np.sin(TURNS)]))


@pytest.mark.parametrize("seed", range(10))
def test_a_lap_of_any_shape_is_found_despite_drift_and_knows_its_inside(seed):
    rng, sense = np.random.default_rng(seed), (-1) ** seed
    angles = np.linspace(0, 1.2 * math.tau, 2000)
    radii = 3 + rng.uniform(0, 1) * np.sin(rng.integers(2, 6) * angles) + 0.2 * angles / math.tau
    lap = first_lap(radii * np.cos(angles), sense * radii * np.sin(angles))
    assert lap.clockwise == (sense < 0)
    assert lap.encloses(rng.uniform(-1, 1, 2))
    assert not lap.encloses(rng.uniform(4, 6, 2))


def test_neither_a_spiral_nor_the_way_out_of_a_dead_end_is_a_lap():
    angles = np.linspace(0, 6 * math.tau, 6000)
    radii = 1 + 0.7 * angles / math.tau
    assert first_lap(radii * np.cos(angles), radii * np.sin(angles)) is None
    there_and_back = np.linspace(0, math.pi, 500)
    assert first_lap(5 * np.sin(there_and_back), 0.02 * np.cos(there_and_back)) is None


@pytest.mark.parametrize("seed", range(20))
def test_an_avoider_turns_from_an_obstacle_and_never_reverses(seed):
    rng = np.random.default_rng(seed)
    distance, bearing = rng.uniform(0.25, 0.65), rng.uniform(-1.5, 1.5)
    post = Pose(yaw=bearing).apply([[distance, 0.0]])
    velocity = Avoider(ROBOT).step(Pose(), post)
    assert velocity.angular * bearing < 0
    assert 0 <= velocity.linear < Avoider(ROBOT).step(Pose(), NOTHING).linear


@pytest.mark.parametrize("bearing", [-3.0, -1.5, -0.1, 0.1, 1.5, 3.0])
def test_a_seeker_turns_to_its_target(bearing):
    seeker = Seeker(ROBOT, Pose(yaw=bearing).apply([2.0, 0.0]), 0.2)
    assert seeker.step(Pose(), NOTHING).angular * bearing > 0


def test_bug2_does_not_circle_for_ever_on_a_pose_that_drifts_too_much_to_close_a_lap():
    bug, post = Bug2(ROBOT, Pose(-50, 0), False), np.array([[0.0, -0.35]])
    bug.step(Pose(yaw=math.pi), np.array([[0.5, 0.0]]))
    poses = (Pose(turn, 5, -turn) for turn in np.arange(0, 7 * math.tau, 0.1))
    with pytest.raises(GaveUp, match="circles"):
        [bug.step(pose, post) for pose in poses]
