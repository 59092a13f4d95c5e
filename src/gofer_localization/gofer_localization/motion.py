"""Where odometry says that the particles went, give or take."""

import math

import numpy as np

from gofer_core.pose import Array, Pose

_SIDEWAYS = 0.5  # wheels slip less across than along
_SHIFT_FROM_TURN = 0.3  # metres a radian, times the translation noise: the pivot wanders
_TURN_FROM_SHIFT = 1.0  # radians a metre, times the rotation noise: the wheels differ

# Odometry is mostly good and now and then far off: a wheel slips, or a reading comes late.
_SLIP_SHARE, _SLIP_FACTOR = 0.2, 4.0
_REVERSED_SHARE = 0.03  # some bases report reversing as forward motion


def sample_motion(
    particles: Array,
    step: Pose,
    translation_noise: float,
    rotation_noise: float,
    rng: np.random.Generator,
) -> Array:
    """Move each row (x, y, yaw) by its own heavy-tailed draw around `step`."""
    distance, turn = math.hypot(step.x, step.y), abs(step.yaw)
    along = translation_noise * (distance + _SHIFT_FROM_TURN * turn)
    around = rotation_noise * (turn + _TURN_FROM_SHIFT * distance)
    luck = rng.random(len(particles))
    noise = rng.standard_normal((3, len(particles))) * np.where(luck < _SLIP_SHARE, _SLIP_FACTOR, 1)
    sense = np.where(luck > 1 - _REVERSED_SHARE, -1.0, 1.0)
    forward = sense * step.x + along * noise[0]
    left = sense * step.y + _SIDEWAYS * along * noise[1]

    x, y, yaw = particles.T
    cos, sin = np.cos(yaw), np.sin(yaw)
    yaw = yaw + step.yaw + around * noise[2]
    yaw -= math.tau * np.rint(yaw / math.tau)
    return np.column_stack([x + cos * forward - sin * left, y + sin * forward + cos * left, yaw])
