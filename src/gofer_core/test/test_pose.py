import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.pose import Pose, Velocity, wrap

lengths = st.floats(-100, 100)
poses = st.builds(Pose, lengths, lengths, st.floats(-math.pi, math.pi))


def assert_same(a, b):
    assert tuple(a.inverse() @ b) == pytest.approx((0, 0, 0), abs=1e-9)


@given(poses, poses, poses)
def test_poses_form_a_group(a, b, c):
    assert_same((a @ b) @ c, a @ (b @ c))
    assert tuple(a @ a.inverse()) == pytest.approx((0, 0, 0), abs=1e-9)


@given(poses, poses)
def test_points_move_as_poses_do(a, b):
    assert a.apply(b.position) == pytest.approx((a @ b).position, abs=1e-9)


@given(st.floats(-1000, 1000))
def test_wrapping_keeps_the_direction(angle):
    assert abs(wrap(angle)) <= math.pi
    assert np.exp(1j * wrap(angle)) == pytest.approx(np.exp(1j * angle), abs=1e-9)


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_an_arc_is_its_two_halves(linear, angular):
    velocity = Velocity(linear, angular)
    assert_same(velocity.after(0.5) @ velocity.after(0.5), velocity.after(1))


def test_dead_reckoning():
    end = Pose(yaw=math.radians(60)) @ Pose(x=1) @ Pose(yaw=math.radians(25)) @ Pose(x=2)
    assert tuple(end) == pytest.approx((0.674311, 2.858415, math.radians(85)), abs=1e-6)


def test_interpolation_turns_the_short_way():
    between = Pose(0, 0, 3.0).towards(Pose(2, 0, -3.0), 0.5)
    assert_same(between, Pose(1, 0, math.pi))
