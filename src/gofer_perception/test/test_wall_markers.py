"""From the simulator's pictures to landmarks."""

import math

import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.sight import LINK_FROM_OPTICAL, Camera
from gofer_perception.lens import Frame, Lens
from gofer_perception.wall_markers import sight
from gofer_sim.flaws import Flaws
from gofer_sim.wall_camera import WallCamera
from gofer_sim.world import World

CAMERA = Camera(mount={"x": 0.15, "y": 0.05, "z": 0.3, "yaw": 0.1}, markers={"width": 0.18})
LENS = Lens((640, 480), [[CAMERA.focal, 0, 319.5], [0, CAMERA.focal, 239.5], [0, 0, 1]])
EAST = np.array([5.0, 1.0])


def shoot(world, markers, pose):
    return WallCamera(CAMERA, world, markers, Flaws(), np.random.default_rng(0)).shoot(pose)


def seen_in(picture):
    base_from_optical = CAMERA.mount.carrier_from_link @ LINK_FROM_OPTICAL
    return sight(Frame(LENS, picture), CAMERA.markers, base_from_optical, 0.0, Pose())


def test_a_marker_is_placed_within_its_stated_doubt(room):
    world, rng, squares = World(room), np.random.default_rng(1), []
    for _ in range(40):
        slant, distance = rng.uniform(-0.8, 0.8), rng.uniform(0.9, 3.5)
        pose = Pose(*EAST, slant) @ Pose(-distance, 0, rng.uniform(-0.4, 0.2))
        seen = seen_in(shoot(world, {7: EAST}, pose))
        assert seen.numbers == (7,)
        error = seen.points[0] - pose.inverse().apply(EAST)
        assert math.hypot(*error) < 0.04 * distance
        squares.append(error @ np.linalg.solve(seen.covariances[0], error))
    assert max(squares) < 9.2  # 99% of a chi-square of two degrees


def test_what_is_hidden_or_behind_is_not_seen(room):
    assert not seen_in(shoot(World(room, discs=[4, 1, 0.2]), {7: EAST}, Pose(2, 1))).numbers
    assert not seen_in(shoot(World(room), {7: EAST}, Pose(2, 1, math.pi))).numbers


def test_a_number_that_shows_twice_is_not_believed(room):
    left, right = (shoot(World(room), {7: np.array([5, y])}, Pose(3, 1)) for y in (1.7, 0.7))
    assert seen_in(left).numbers == seen_in(right).numbers == (7,)
    assert not seen_in(np.hstack([left[:, :320], right[:, 320:]])).numbers


def test_a_marker_in_mid_air_is_refused(room):
    with pytest.raises(BadInput, match=r"marker 3, at \(1, 1\), is on no wall"):
        shoot(World(room), {3: np.ones(2)}, Pose())
