"""Following the robot from one sweep to the next, on the walls of the last few keyframes."""

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_mapping.graph import Keyframe
from gofer_mapping.straightening import straightened
from gofer_matching.coasting import Coasting
from gofer_matching.steps import size_of
from gofer_matching.walls import Fit, Walls, facets_of

_SLIP = 0.2  # odometry's error at worst, as a share of the motion
_LEAST_DOUBT = 0.01  # metres and radians
_BLIND_DOUBT = 0.1  # the same, without odometry
_LOST = np.eye(3) / 0.2**2  # the information of a guess that overrules odometry
_LONGEST_STEP = 100.0  # metres between two sweeps
_SUDDEN_DROP = 0.85  # of the last score; below this, odometry has probably misled the match
_CLEARLY_BETTER = 1.15  # times the score, for a second guess to overrule odometry
_SLIGHT_DROP = 0.93  # of the last score; below this, motion may have bent the sweep
_PAYS, _LEARNING = 1.01, 0.05  # the gain in score that earns straightening, and its mean's rate
_TURNS = (-0.06, 0.06, -0.14, 0.14, -0.25, 0.25)  # radians: second guesses
_FLOOR = np.diag([0.005, 0.005, 0.002]) ** 2  # metres and radians that no match is surer than

size = size_of  # its public name here


def _inverse(matrix: Array) -> Array:
    return np.asarray(np.linalg.inv(matrix), float)


def edge_information(information: Array) -> Array:
    """What an edge may claim of a match's information, since walls are not known exactly."""
    claimed = _inverse(_inverse(information) + _FLOOR)
    return np.asarray((claimed + claimed.T) / 2)


class Tracker:
    """Works in the frame of the newest keyframe, which no loop closure changes."""

    def __init__(self, reach: float, has_odometry: bool) -> None:
        self.keyframe_from_base = Pose()
        self.score = 0.0
        self._reach, self._has_odometry = reach, has_odometry
        self._walls = Walls.fuse(np.empty((0, 4)))
        self._covariance = np.zeros((3, 3))
        self._odom_from_base: Pose | None = None
        self._last_step, self._gain = Pose(), _PAYS**2
        self._coasting = Coasting()

    @property
    def information(self) -> Array:
        """Of `keyframe_from_base`, as an edge."""
        return edge_information(_inverse(self._covariance + 1e-12 * np.eye(3)))

    def restart(self, walls: Walls) -> None:
        """The last sweep has become a keyframe; `walls` are in its frame."""
        self._walls, self.keyframe_from_base, self._covariance = walls, Pose(), np.zeros((3, 3))

    def follow(self, sweep: Sweep) -> Keyframe:
        """Place `sweep`. Gives it as a keyframe, straightened if it fits clearly better so."""
        last, facets = self.keyframe_from_base, facets_of(sweep, self._reach)
        step = (self._odom_from_base or sweep.odom_from_base).inverse() @ sweep.odom_from_base
        self._odom_from_base, doubt = sweep.odom_from_base, _LEAST_DOUBT
        if not size_of(step) < _LONGEST_STEP:
            raise BadInput(
                f"the odometry jumps by {size_of(step):,.0f} m at {sweep.time:.3f} s; "
                "check its source"
            )
        if not self._has_odometry:
            step, doubt = self._last_step, _BLIND_DOUBT
        belief = _inverse(self._covariance + np.eye(3) * (doubt + _SLIP * size_of(step)) ** 2)
        best = self._walls.fit(facets, last @ step, belief)

        guesses = self._coasting.guesses(sweep)
        if best.score < _SUDDEN_DROP * self.score:
            guesses += [step @ Pose(yaw=turn) for turn in _TURNS]
            guesses += [Pose(-step.x, -step.y, step.yaw), self._last_step, Pose()]
        if other := self._overruling(best, facets, [last @ guess for guess in guesses]):
            best, belief = other, _LOST

        keyframe = Keyframe(sweep, facets)
        if self._gain > _PAYS or best.score < _SLIGHT_DROP * self.score:
            keyframe, best = self._straighter(keyframe, best, belief, step)

        self._covariance = _inverse(belief + best.information)
        self.keyframe_from_base, self.score = best.pose, best.score
        self._last_step = last.inverse() @ best.pose
        return keyframe

    def _straighter(
        self, keyframe: Keyframe, fit: Fit, belief: Array, step: Pose
    ) -> tuple[Keyframe, Fit]:
        """Also learns what straightening gains, so that a well-timed lidar is spared it."""
        steps = step, self.keyframe_from_base.inverse() @ fit.pose, self._last_step
        motion = np.abs([(each.x, each.yaw) for each in steps]).max(axis=0)
        if not fit.score or not (
            sweep := straightened(self._walls, keyframe.sweep, fit.pose, motion)
        ):
            return keyframe, fit
        facets = facets_of(sweep, self._reach)
        other = self._walls.fit(facets, fit.pose, belief)
        gain = min(other.score / fit.score, 2.0)
        self._gain += _LEARNING * (gain - self._gain)
        return (Keyframe(sweep, facets), other) if gain > _PAYS else (keyframe, fit)

    def _overruling(self, stated: Fit, facets: Array, guesses: list[Pose]) -> Fit | None:
        fits = (self._walls.fit(facets, guess, _LOST) for guess in guesses)
        best = max(fits, key=lambda fit: fit.score, default=stated)
        return best if best.score > _CLEARLY_BETTER * stated.score else None
