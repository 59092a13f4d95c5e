"""Which room the robot is in, and which doors are open."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning.topology.belief import Belief
from gofer_planning.topology.doors import Doors
from gofer_planning.topology.names import named_rooms, names_beside
from gofer_planning.topology.rooms import Door
from gofer_planning.topology.whereabouts import Whereabouts

OFFICE = Path(__file__).parents[3] / "maps" / "office.yaml"
DOOR = Door("door", np.array([[0.0, 0.5], [0.0, -0.5]]), (0, 1))
WALL = [(0.0, -9.0, -0.5), (0.0, 0.5, 9.0)]
LEAF = (0.0, -0.5, 0.5)
ROBOT = Pose(-2.0, 0.3, 1.0)


def sweep(pose, boards):
    """Among boards along y, each its x and its two ends, and within a round wall."""
    bearings = np.radians(np.arange(360) + 0.5)
    cos, sin = np.cos(bearings + pose.yaw), np.sin(bearings + pose.yaw)
    ranges = np.full(360, 9.0)
    for x, low, high in boards:
        reach = (x - pose.x) / cos
        y = pose.y + reach * sin
        ranges = np.where((reach > 0) & (low <= y) & (y <= high), np.minimum(ranges, reach), ranges)
    hits = ranges[:, None] * np.column_stack([np.cos(bearings), np.sin(bearings)])
    return Sweep(0.0, Pose(), np.zeros(2), hits, np.empty((0, 2)))


def after(boards, looks=3, pose=ROBOT, error=None):
    doors = Doors([DOOR], passage=0.36)
    for _ in range(looks):
        doors.observe(sweep(pose, [*WALL, *boards]), pose @ (error or Pose()))
    return doors


@pytest.fixture(scope="module")
def office():
    return named_rooms(load_map(OFFICE), names_beside(OFFICE))


def settled(plan, place):
    whereabouts = Whereabouts(plan)
    for _ in range(5):
        whereabouts.observe(place)
    return whereabouts


def test_worked_example_of_bayes():
    assert after([], looks=1).open == pytest.approx([0.923077], abs=1e-6)
    assert after([], looks=2).open == pytest.approx([0.989691], abs=1e-6)


def test_worked_example_of_the_markov_filter():
    belief, sees_a_door = Belief(np.ones(10)), np.where(np.isin(range(10), [1, 3, 7]), 0.8, 0.1)
    belief.update(sees_a_door)
    assert belief.chances[[1, 3, 7]] == pytest.approx([0.258065] * 3, abs=1e-6)
    belief.predict(np.roll(np.eye(10), 2, axis=1))
    belief.update(sees_a_door)
    assert belief.chances[3] == pytest.approx(0.633663, abs=1e-6)


@given(arrays(float, (3, 4), elements=st.sampled_from([0.0, 1e-9, 0.3, 1.0])))
def test_a_belief_sums_to_one_whatever_is_read(likelihoods):
    belief = Belief([1, 2, 0, 4])
    for likelihood in likelihoods:
        belief.update(likelihood)
    assert belief.chances.sum() == pytest.approx(1)
    assert belief.chances[2] == 0


@given(st.floats(0.4, 3), st.floats(-1, 1), st.sampled_from([-1, 1]), st.floats(-0.07, 0.07))
def test_a_door_is_read_from_either_side_with_a_slightly_wrong_pose(away, aside, side, off):
    pose, error = Pose(side * away, aside * away, 2.0), Pose(off, -off, off / 7)
    assert after([], pose=pose, error=error).open[0] > 0.99
    assert after([LEAF], pose=pose, error=error).shut() == [DOOR]


def test_a_door_is_open_while_the_robot_fits_through():
    assert after([(0.0, -0.5, -0.1)]).open[0] > 0.99
    assert after([(0.0, -0.5, 0.25)]).shut() == [DOOR]


def test_nothing_is_learned_of_a_door_that_is_hidden_or_far():
    assert after([LEAF, (-1.0, -2.0, 2.0)]).open == pytest.approx([0.6])
    assert after([LEAF, (-1.0, 0.0, 2.0)]).open == pytest.approx([0.6])
    assert after([LEAF], pose=Pose(-7.0)).open == pytest.approx([0.6])


def test_a_shut_door_is_remembered_for_minutes_but_seen_to_open_at_once():
    doors = after([LEAF], looks=20)
    doors.age(0.0)
    doors.age(100.0)
    assert doors.shut()
    doors.age(240.0)
    assert doors.open == pytest.approx([0.6 * (1 - 1 / math.e)])
    doors = after([LEAF], looks=20)
    for time in np.arange(5) / 4:
        doors.age(time)
        doors.observe(sweep(ROBOT, WALL), ROBOT)
    assert not doors.shut()


def test_the_room_changes_once_just_behind_the_door(office):
    whereabouts, rng = settled(office, Pose(6.0, 2.7)), np.random.default_rng(0)
    rooms = {}
    for x in np.arange(6.0, 8.0, 0.1):
        whereabouts.move(0.1, np.ones(len(office.doors)))
        whereabouts.observe(Pose(x + rng.normal(0, 0.05), 2.7))
        rooms[x] = whereabouts.room
    assert {room for x, room in rooms.items() if x < 6.95} == {"lobby"}
    assert {room for x, room in rooms.items() if x > 7.45} == {"kitchen"}


def test_a_pose_that_jumps_is_believed_only_if_it_stays(office):
    whereabouts, rooms = settled(office, Pose(3.0, 2.2)), []
    for _ in range(6):
        whereabouts.move(0.1, np.ones(len(office.doors)))
        whereabouts.observe(Pose(10.0, 11.7))
        rooms.append(whereabouts.room)
    assert (rooms[:2], rooms[-1]) == (["lobby"] * 2, "office")


def test_with_no_pose_the_belief_spreads_through_open_doors(office):
    whereabouts = settled(office, Pose(3.0, 2.2))
    for _ in range(150):
        whereabouts.move(0.1, np.array([door.name != "lobby_door" for door in office.doors]))
    chances = dict(zip([room.name for room in office.rooms], whereabouts.chances, strict=True))
    assert chances["lobby"] > chances["kitchen"] > 0.1 > chances["hall"] > chances["study"]
