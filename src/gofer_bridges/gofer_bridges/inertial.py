"""What an IMU measures, in SI units and its own right-handed axes."""

from collections.abc import Callable
from dataclasses import dataclass

GRAVITY = 9.80665


@dataclass(frozen=True)
class Inertial:
    acceleration: tuple[float, ...]  # x, y, z; at rest it points up
    turn_rates: tuple[float, ...]
    orientation: tuple[float, ...] | None = None  # x, y, z, w


Deliver = Callable[[float, Inertial], None]  # with the monotonic time of the measurement
