"""Rotations, against SciPy's."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from gofer_core import rigid

AXES = np.random.default_rng(0).normal(size=(40, 3))
AXES = np.vstack([np.eye(3), -np.eye(3), AXES / np.linalg.norm(AXES, axis=1, keepdims=True)])


@pytest.mark.parametrize("angle", [0, 1e-12, 1e-5, 0.7, math.pi / 2, 2.5, math.pi - 1e-9])
def test_every_form_of_a_rotation_is_scipys(angle):
    for vector in angle * AXES:
        expected, found = Rotation.from_rotvec(vector), rigid.from_rotation_vector(vector)
        assert found[:3, :3] == pytest.approx(expected.as_matrix(), abs=1e-14)
        assert abs(rigid.quaternion_of(found) @ expected.as_quat()) == pytest.approx(1, abs=1e-14)
        assert rigid.rotation_vector_of(found) == pytest.approx(vector, rel=1e-9, abs=1e-14)


def test_roll_pitch_and_yaw_are_about_fixed_axes():
    for rpy in 3 * AXES:
        expected = Rotation.from_euler("xyz", rpy).as_matrix()
        assert rigid.from_rpy((0, 0, 0), rpy)[:3, :3] == pytest.approx(expected, abs=1e-14)
