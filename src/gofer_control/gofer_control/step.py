"""What every motion answers, each time that it is stepped."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from gofer_core.pose import Array, Pose, Velocity

ARC_TIMES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # seconds ahead


class State(Enum):
    FOLLOWING = "following"
    ARRIVED = "arrived"
    BLOCKED = "blocked"
    NO_PROGRESS = "no progress"


@dataclass(frozen=True, eq=False)
class Step:
    velocity: Velocity  # to command; still in every state but FOLLOWING
    state: State
    remaining: float  # metres, or radians of a spin
    pose: Pose  # where `velocity` starts from, in the frame of the pose that was given

    @property
    def arc(self) -> Array:
        """(N, 3) poses that the next second of `velocity` leads through."""
        return np.array([tuple(self.pose @ self.velocity.after(time)) for time in ARC_TIMES])
