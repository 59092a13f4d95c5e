import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.rangers import Echo, Echoes, Ranger, sweep_of
from gofer_core.robot import Robot
from gofer_core.scan import Sweep
from gofer_core.settings import checked

FRONT = Ranger(x=0.2)
BASE = {"wheels": {"radius": 0.05, "track": 0.3}, "body": {"radius": 0.2}, "limits": {"speed": 0.2}}
SIGHTED = {"lidar": "none", "camera": {"mount": {}, "markers": {"width": 0.1}}}


@given(st.floats(-3, 3), st.floats(0.1, 1.5), st.floats(0.2, 2.5))
def test_an_arc_spans_the_cone_at_the_distance_read(yaw, width, distance):
    ranger = Ranger(x=0.1, y=-0.2, yaw=yaw, field_of_view=width)
    x, y = ranger.base_from_sensor.inverse().apply(Echo("a", ranger, 0, distance).arc).T
    assert np.hypot(x, y) == pytest.approx(distance)
    assert np.arctan2(y, x)[[0, -1]] == pytest.approx([-width / 2, width / 2])


def test_too_near_is_an_obstacle_and_nothing_in_range_is_none():
    near, far = (Echo("a", FRONT, 0, distance) for distance in (-math.inf, math.inf))
    assert (near.is_hit, near.reach) == (True, 0.02)
    assert (far.is_hit, far.reach) == (False, 3.0)


def test_only_the_cone_before_the_echo_is_known_to_be_empty():
    points = np.array([[0.7, 0.0], [1.2, 0.0], [1.5, 0.0], [0.7, 0.3], [-0.5, 0.0]])
    assert Echo("a", FRONT, 0, 1.0).passed(points).tolist() == [True, False, False, False, False]


def test_one_lost_echo_hides_nothing_and_two_do():
    echoes = Echoes()
    echoes.add(Echo("a", FRONT, 0.0, 1.0), Pose())
    echoes.add(Echo("a", FRONT, 0.1, math.inf), Pose(0.1))
    assert echoes.around(Pose(0.5))[:, 0].max() == pytest.approx(0.7)
    echoes.add(Echo("a", FRONT, 0.2, math.inf), Pose(0.2))
    assert not len(echoes.around(Pose()))


@pytest.mark.parametrize(("seen", "kept"), [((1.2, 0.1), False), ((2.0, 0.0), True)])
def test_what_the_lidar_sees_too_is_left_to_it(seen, kept):
    echoes, lidar = Echoes(), Sweep(0, Pose(), np.zeros(2), np.array([seen]), np.empty((0, 2)))
    echoes.add(Echo("a", FRONT, 0, 1.0), Pose(), lidar)
    assert bool(len(echoes.around(Pose()))) == kept


def test_a_sweep_places_each_echo_from_where_it_was_heard():
    rear = Ranger(x=-0.2, yaw=math.pi)
    heard = [(Echo("a", FRONT, 0, 1.0), Pose()), (Echo("b", rear, 0, math.inf), Pose(0.1))]
    sweep = sweep_of(1.0, Pose(0.1), heard)
    assert (sweep.hits[:, 0].max(), sweep.misses[:, 0].min()) == pytest.approx((1.1, -3.2))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"lidar": "none"}, "needs a camera"),
        ({"lidar": None}, "lidar: should hold"),
        ({"navigation": {"localizer": "markers"}}, "how wide the markers are"),
        (SIGHTED | {"navigation": {"localizer": "markers"}}, "nothing would stop it"),
        ({"navigation": {"unguarded": True}}, "remove it"),
        ({"rangers": {"front": {"x": 0.1}}}, "rangers.front looks into the body"),
        ({"rangers": {"front left": {"x": 0.2}}}, "rangers.front left"),
        (
            SIGHTED
            | {"limits": {"speed": 0.3}, "navigation": {"localizer": "markers", "unguarded": True}},
            "at most 0.25",
        ),
    ],
)
def test_a_robot_that_could_not_drive_safely_is_refused(more, cause):
    with pytest.raises(BadInput, match=cause):
        checked(Robot, BASE | more, "robot.yaml")
