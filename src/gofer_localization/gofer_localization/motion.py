"""Where odometry says that the particles went, give or take."""

import math
from statistics import NormalDist

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Ints1, kernel
from gofer_core.pose import Array, Pose

_SIDEWAYS = 0.5  # wheels slip less across than along
_SHIFT_FROM_TURN = 0.3  # metres a radian, times the translation noise: the pivot wanders
_TURN_FROM_SHIFT = 1.0  # radians a metre, times the rotation noise: the wheels differ

# Odometry is mostly good and now and then far off: a wheel slips, or a reading comes late.
_SLIP_SHARE, _SLIP_FACTOR = 0.2, 4.0
_REVERSED_SHARE = 0.03  # some bases report reversing as forward motion

# One random word gives a particle its luck and three quantiles: far faster than four draws.
_BITS = 12
_LEVELS = 1 << _BITS
_QUANTILES = np.array([NormalDist().inv_cdf((k + 0.5) / _LEVELS) for k in range(_LEVELS)])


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
    spread = np.array([along, _SIDEWAYS * along, around])
    words = rng.integers(_LEVELS**4, size=len(particles))
    return _moved(particles, step.as_array(), spread, words, _QUANTILES)


@kernel
def _moved(
    particles: Floats2, step: Floats1, spread: Floats1, words: Ints1, quantiles: Floats1
) -> Floats2:
    moved, mask = np.empty_like(particles), _LEVELS - 1
    for i in range(len(particles)):
        luck = (words[i] >> 3 * _BITS) / _LEVELS
        slip = _SLIP_FACTOR if luck < _SLIP_SHARE else 1.0
        sense = -1.0 if luck > 1 - _REVERSED_SHARE else 1.0
        forward = sense * step[0] + slip * spread[0] * quantiles[words[i] & mask]
        left = sense * step[1] + slip * spread[1] * quantiles[words[i] >> _BITS & mask]
        heading = np.float32(particles[i, 2])  # ample for one step, and twice as fast
        cos, sin = math.cos(heading), math.sin(heading)
        yaw = particles[i, 2] + step[2] + slip * spread[2] * quantiles[words[i] >> 2 * _BITS & mask]
        moved[i, 0] = particles[i, 0] + cos * forward - sin * left
        moved[i, 1] = particles[i, 1] + sin * forward + cos * left
        moved[i, 2] = yaw - math.tau * np.rint(yaw / math.tau)
    return moved
