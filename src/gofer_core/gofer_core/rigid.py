"""Rigid transforms in space, as 4 x 4 matrices. `a_from_b @ b_from_c` is `a_from_c`.

Rotations are written out: SciPy's are slow for one at a time, and slow to import in every process.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose

NEARLY_UNIT = 0.02  # a quaternion typed with two decimals is this far off


def rigid(position: ArrayLike = (0, 0, 0), rotation: ArrayLike | None = None) -> Array:
    """From a position and a 3 x 3 matrix."""
    matrix = np.eye(4)
    matrix[:3, 3] = position
    if rotation is not None:
        matrix[:3, :3] = rotation
    return matrix


def from_rpy(position: ArrayLike, rpy: ArrayLike) -> Array:
    """Roll, pitch and yaw are about the fixed x, y and z, as in a URDF."""
    (cr, cp, cy), (sr, sp, sy) = np.cos(rpy).tolist(), np.sin(rpy).tolist()
    rotation = [
        [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
        [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
        [-sp, cp * sr, cp * cr],
    ]
    return rigid(position, rotation)


def from_rotation_vector(vector: ArrayLike, position: ArrayLike = (0, 0, 0)) -> Array:
    x, y, z = np.asarray(vector, float).tolist()
    angle = math.hypot(x, y, z)
    share = math.sin(angle / 2) / angle if angle else 0.5
    return rigid(position, _rotation(share * x, share * y, share * z, math.cos(angle / 2)))


def from_quaternion(position: ArrayLike, xyzw: ArrayLike) -> Array:
    if not np.isfinite(position).all():
        raise BadInput("the position is not finite")
    x, y, z, w = np.asarray(xyzw, float).tolist()
    if not abs((norm := math.hypot(x, y, z, w)) - 1) <= NEARLY_UNIT:
        raise BadInput(f"the quaternion has length {norm:.3g}, not 1; no turn is 0, 0, 0, 1")
    return rigid(position, _rotation(x, y, z, w))


def _rotation(x: float, y: float, z: float, w: float) -> list[list[float]]:
    s = 2 / (x * x + y * y + z * z + w * w)
    return [
        [1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)],
        [s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)],
        [s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)],
    ]


def from_planar(pose: Pose, z: float = 0.0) -> Array:
    return from_rotation_vector((0, 0, pose.yaw), (pose.x, pose.y, z))


def quaternion_of(transform: Array) -> Array:
    """As x, y, z, w. Each row below is a multiple of it; the longest is the most exact."""
    (a, b, c), (d, e, f), (g, h, i) = transform[:3, :3].tolist()
    rows = [
        [1 + a - e - i, b + d, c + g, h - f],
        [b + d, 1 - a + e - i, f + h, c - g],
        [c + g, f + h, 1 - a - e + i, d - b],
        [h - f, c - g, d - b, 1 + a + e + i],
    ]
    longest = rows[max(range(4), key=lambda row: rows[row][row])]
    return np.asarray(np.divide(longest, math.hypot(*longest)))


def rpy_of(transform: Array) -> tuple[float, float, float]:
    """The inverse of `from_rpy`, also where the pitch is a quarter turn."""
    yaw = math.atan2(transform[1, 0], transform[0, 0])
    rest = from_rpy((0, 0, 0), (0, 0, -yaw)) @ transform
    return math.atan2(-rest[1, 2], rest[1, 1]), math.atan2(-rest[2, 0], rest[0, 0]), yaw


def rotation_vector_of(transform: Array) -> Array:
    *axis, w = quaternion_of(transform).tolist()
    sine = math.hypot(*axis)
    angle = math.copysign(2 * math.atan2(sine, abs(w)), w)
    return np.asarray(np.multiply(axis, angle / sine if sine else 0.0))


def inverse(transform: Array) -> Array:
    back = transform[:3, :3].T
    return rigid(-back @ transform[:3, 3], back)


def apply(transform: Array, points: ArrayLike) -> Array:
    """To one point, or to (N, 3)."""
    return np.asarray(np.asarray(points) @ transform[:3, :3].T + transform[:3, 3])


def gap(a: Array, b: Array) -> tuple[float, float]:
    """The metres and the radians between two poses."""
    return math.dist(a[:3, 3], b[:3, 3]), math.hypot(*rotation_vector_of(inverse(a) @ b))


def z_along(direction: ArrayLike) -> Array:
    """A rotation that takes the z axis to `direction`."""
    z = np.asarray(direction, float) / np.linalg.norm(np.asarray(direction, float))
    across = np.eye(3)[np.argmin(np.abs(z))]
    x = across - (across @ z) * z
    x /= np.linalg.norm(x)
    return rigid(rotation=np.column_stack([x, np.cross(z, x), z]))
