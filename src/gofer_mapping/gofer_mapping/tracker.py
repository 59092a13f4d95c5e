"""Following the robot from one sweep to the next, on the walls of the last few keyframes."""

import math

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_matching.coasting import Coasting
from gofer_matching.walls import Fit, Walls

_SLIP = 0.2  # odometry's error at worst, as a share of the motion
_LEAST_DOUBT = 0.01  # metres and radians
_BLIND_DOUBT = 0.1  # the same, without odometry
_LOST = np.eye(3) / 0.2**2  # the information of a guess that overrules odometry
_LONGEST_STEP = 100.0  # metres between two sweeps
_SUDDEN_DROP = 0.85  # of the last score; below this, odometry has probably misled the match
_CLEARLY_BETTER = 1.15  # times the score, for a second guess to overrule odometry
_TURNS = (-0.06, 0.06, -0.14, 0.14, -0.25, 0.25)  # radians: second guesses
_FLOOR = np.diag([0.005, 0.005, 0.002]) ** 2  # metres and radians that no match is surer than


def size(step: Pose) -> float:
    """Metres or radians, whichever is more."""
    return max(math.hypot(step.x, step.y), abs(step.yaw))


def edge_information(information: Array) -> Array:
    """What an edge may claim of a match's information, since walls are not known exactly."""
    claimed = np.linalg.inv(np.linalg.inv(information) + _FLOOR)
    return np.asarray((claimed + claimed.T) / 2)


class Tracker:
    """Works in the frame of the newest keyframe, which no loop closure changes."""

    def __init__(self, has_odometry: bool) -> None:
        self.keyframe_from_base = Pose()
        self.score = 0.0
        self._has_odometry = has_odometry
        self._walls = Walls.fuse(np.empty((0, 4)))
        self._covariance = np.zeros((3, 3))
        self._odom_from_base: Pose | None = None
        self._last_step = Pose()
        self._coasting = Coasting()

    @property
    def information(self) -> Array:
        """Of `keyframe_from_base`, as an edge."""
        return edge_information(np.linalg.inv(self._covariance + 1e-12 * np.eye(3)))

    def restart(self, walls: Walls) -> None:
        """The last sweep has become a keyframe; `walls` are in its frame."""
        self._walls, self.keyframe_from_base, self._covariance = walls, Pose(), np.zeros((3, 3))

    def follow(self, sweep: Sweep, facets: Array) -> None:
        last = self.keyframe_from_base
        step = (self._odom_from_base or sweep.odom_from_base).inverse() @ sweep.odom_from_base
        self._odom_from_base, doubt = sweep.odom_from_base, _LEAST_DOUBT
        if not size(step) < _LONGEST_STEP:
            raise BadInput(
                f"the odometry jumps by {size(step):,.0f} m at {sweep.time:.3f} s; check its source"
            )
        if not self._has_odometry:
            step, doubt = self._last_step, _BLIND_DOUBT
        belief = np.linalg.inv(self._covariance + np.eye(3) * (doubt + _SLIP * size(step)) ** 2)
        best = self._walls.fit(facets, last @ step, belief)

        guesses = self._coasting.guesses(sweep)
        if best.score < _SUDDEN_DROP * self.score:
            guesses += [step @ Pose(yaw=turn) for turn in _TURNS]
            guesses += [Pose(-step.x, -step.y, step.yaw), self._last_step, Pose()]
        if other := self._overruling(best, facets, [last @ guess for guess in guesses]):
            best, belief = other, _LOST

        self._covariance = np.linalg.inv(belief + best.information)
        self.keyframe_from_base, self.score = best.pose, best.score
        self._last_step = last.inverse() @ best.pose

    def _overruling(self, stated: Fit, facets: Array, guesses: list[Pose]) -> Fit | None:
        fits = (self._walls.fit(facets, guess, _LOST) for guess in guesses)
        best = max(fits, key=lambda fit: fit.score, default=stated)
        return best if best.score > _CLEARLY_BETTER * stated.score else None
