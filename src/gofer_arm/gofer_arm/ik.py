"""Inverse kinematics for any chain: damped least squares, restarted whenever it stalls."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from gofer_arm import descent
from gofer_arm.chain import Chain
from gofer_core.errors import BadInput
from gofer_core.pose import Array
from gofer_core.rigid import gap, rigid

Match = Literal["pose", "position", "axis"]
Accept = Callable[[Array], bool]

MATCHES = {"pose": descent.POSE, "position": descent.POSITION, "axis": descent.APPROACH}
TOLERANCE = 1e-5  # metres, and radians
SECONDS = 0.005  # of CPU time, after which a pose counts as unreachable
ROUND = 400  # steps between two looks at the clock
LAST_ROUND = 0.85  # of the time allowed; none begins later
TRACKING = 30  # steps
TRIES = 200  # descents, when several solutions are wanted
DISTINCT = 0.05  # radians, or shares of the arm's size, between two solutions
RADIAN = 0.3  # of the arm's size: the distance that is as bad as a radian


class Unreachable(Exception):
    """No solution was found. `joints` come nearest, and put the tool at `pose`."""

    def __init__(self, joints: Array, pose: Array, metres: float, radians: float) -> None:
        super().__init__(
            f"the pose is out of reach: the nearest is {1000 * metres:.3g} mm "
            f"and {math.degrees(radians):.3g}° off, at {np.round(pose[:3, 3], 3).tolist()}"
        )
        self.joints, self.pose, self.metres, self.radians = joints, pose, metres, radians


class Solver:
    """Matches a whole pose, its position alone, or its position and where the tool's `axis` points.

    Every answer is within the limits and the tolerance. The same question gets the same answer.
    """

    def __init__(
        self,
        chain: Chain,
        match: Match = "pose",
        axis: ArrayLike = (0, 0, 1),
        tolerance: float = TOLERANCE,
    ) -> None:
        if match not in MATCHES:
            raise BadInput(f"cannot match {match!r:.40}; choose {', '.join(MATCHES)}")
        if not 0 < (length := np.linalg.norm(axis := np.asarray(axis, float))) < math.inf:
            raise BadInput("the tool's axis needs a direction, such as 0 0 1")
        self.chain, self.match, self.axis = chain, match, axis / length
        self.units = np.where(chain.slides, RADIAN * chain.size, 1.0)  # what is like a radian
        self._aim = np.array([MATCHES[match], *self.axis, tolerance, 1 / (RADIAN * chain.size)])
        span = np.minimum(chain.high - chain.low, np.where(chain.slides, 4 * chain.size, math.tau))
        columns = [chain.low, chain.high, chain.middle - span / 2, span, self.units]
        self._limits = np.column_stack([*columns, chain.turns])
        self._unwrapped = np.column_stack([*columns, np.zeros(len(chain))])

    def solve(
        self, goal: ArrayLike, seed: ArrayLike | None = None, seconds: float = SECONDS
    ) -> Array:
        """Joints for a 4 x 4 pose or a position, from `seed` or mid-range. Raises Unreachable."""
        goal = _as_pose(goal)
        joints = self.chain.middle.copy() if seed is None else self.chain.checked(seed)
        cost = descent.search(self.chain.steps, self._limits, self._aim, goal, joints, ROUND, 1)
        if cost != descent.REACHED:
            joints = self._persist(goal, joints, seconds)
        return joints if seed is None else self.chain.wound_towards(joints, np.asarray(seed))

    def track(self, goal: ArrayLike, seed: ArrayLike) -> Array | None:
        """The solution that `seed` descends to, if any. It never restarts, nor skips a turn."""
        joints = self.chain.checked(seed)
        cost = self._search(self._unwrapped, _as_pose(goal), joints, TRACKING, 0)
        return joints if cost == descent.REACHED else None

    def solutions(
        self, goal: ArrayLike, seed: ArrayLike | None = None, accept: Accept | None = None
    ) -> Iterator[Array]:
        """Distinct postures as they are found, those alone that `accept` passes.

        Raises Unreachable if there is none at all.
        """
        near = self.chain.middle if seed is None else self.chain.checked(seed)
        goal, found = _as_pose(goal), np.empty((0, len(self.chain)))
        for joints in itertools.chain([self.solve(goal, near)], self._restarts(goal)):
            apart = (found - joints) / self.units
            apart -= math.tau * np.rint(apart / math.tau) * self.chain.turns
            if (np.abs(apart).max(axis=1) > DISTINCT).all():
                found, joints = np.vstack([found, joints]), self.chain.wound_towards(joints, near)
                if accept is None or accept(joints):
                    yield joints

    def nearest(
        self, goal: ArrayLike, seed: ArrayLike, accept: Accept | None = None
    ) -> Array | None:
        """The solution nearest to `seed`; None if `accept` passes none. Raises Unreachable."""
        goal, near = _as_pose(goal), self.chain.checked(seed)
        found = sorted(self.solutions(goal, near, accept), key=lambda each: self.apart(each, near))
        slid = [self.slid(goal, joints, near, accept) for joints in found[:3]]
        return min(slid, key=lambda each: self.apart(each, near), default=None)

    def slid(self, goal: ArrayLike, joints: Array, near: Array, accept: Accept | None) -> Array:
        """A solution moved towards `near`, by motions that leave the tool where it is."""
        share = 1.0
        for _ in range(TRACKING):
            pull = self.idle_part(joints, near - joints)
            if share * np.linalg.norm(pull) < 1e-4:
                break
            slid = self.track(goal, joints + share * pull)
            nearer = slid is not None and self.apart(slid, near) < self.apart(joints, near)
            if slid is not None and nearer and (accept is None or accept(slid)):
                joints = slid
            else:
                share /= 2
        return joints

    def idle_part(self, joints: Array, motion: Array) -> Array:
        """What of a small `motion` does not move the tool. It is nothing without a spare joint."""
        jacobian, motion = self.jacobian(joints), motion / self.units
        moving = np.linalg.lstsq(jacobian, jacobian @ motion, rcond=1e-9)[0]
        return np.asarray((motion - moving) * self.units)

    def apart(self, a: Array, b: Array) -> float:
        return float(np.linalg.norm((a - b) / self.units))

    def jacobian(self, joints: ArrayLike) -> Array:
        """Of what is matched, in weighed units: a row of it counts as much as any other."""
        jacobian = self.chain.jacobian(joints) * self.units
        jacobian[:3] /= RADIAN * self.chain.size
        if self.match == "axis":
            axis = self.chain.pose(joints)[:3, :3] @ self.axis
            jacobian[3:] -= np.outer(axis, axis @ jacobian[3:])
        return jacobian[:3] if self.match == "position" else jacobian

    def agility(self, joints: ArrayLike) -> float:
        """How readily the tool moves in its worst direction: zero at a singularity."""
        values = np.linalg.svd(self.jacobian(joints), compute_uv=False)
        return float(values[: 5 if self.match == "axis" else 6][-1])

    def miss(self, pose: Array, goal: Array) -> tuple[float, float]:
        """Metres and radians, of what is matched."""
        metres, radians = gap(pose, goal)
        if self.match == "axis":
            now, wanted = pose[:3, :3] @ self.axis, goal[:3, :3] @ self.axis
            radians = math.atan2(np.linalg.norm(np.cross(now, wanted)), now @ wanted)
        return metres, 0.0 if self.match == "position" else radians

    def _persist(self, goal: Array, best: Array, seconds: float) -> Array:
        deadline, rng = time.thread_time() + LAST_ROUND * seconds, np.random.default_rng(0)
        while True:
            # A slow descent, as at the very edge of reach, looks like a stall: give the best time.
            least = self._search(self._limits, goal, best, ROUND // 4, 0)
            if least == descent.REACHED:
                return best
            if time.thread_time() > deadline:
                break
            joints = self.chain.draw(1, rng)[0]
            cost = self._search(self._limits, goal, joints, ROUND, int(rng.integers(1, 2**62)))
            if cost == descent.REACHED:
                return np.asarray(joints)
            best = joints if cost < least else best
        pose = self.chain.pose(best)
        raise Unreachable(best, pose, *self.miss(pose, goal))

    def _restarts(self, goal: Array) -> Iterator[Array]:
        for joints in self.chain.draw(TRIES, np.random.default_rng(0)):
            if self._search(self._limits, goal, joints, TRACKING, 0) == descent.REACHED:
                yield joints

    def _search(self, limits: Array, goal: Array, joints: Array, budget: int, draw: int) -> float:
        cost = descent.search(self.chain.steps, limits, self._aim, goal, joints, budget, draw)
        if cost == descent.NOT_RIGID:
            raise BadInput("the goal is no pose: it must be finite, with a rotation that is one")
        return cost


def damped_step(jacobian: ArrayLike, error: ArrayLike, damping: float) -> Array:
    """(JᵀJ + λ²I)⁻¹Jᵀe, for a Jacobian of up to six rows."""
    jacobian, error = np.asarray(jacobian, float), np.asarray(error, float)
    joints = jacobian.shape[1]
    twists, padded, step = np.zeros((joints, 6)), np.zeros(6), np.empty(joints)
    twists[:, : len(jacobian)], padded[: len(jacobian)] = jacobian.T, error
    descent.damp(twists, padded, damping**2 + descent.LEAST_DAMPING, np.empty((7, 6)), step)
    return step


def _as_pose(goal: ArrayLike) -> Array:
    goal = np.array(goal, float, order="C")
    if goal.shape == (4, 4):
        return goal
    if goal.shape != (3,):
        raise BadInput(f"a goal is a 4 x 4 pose or a position, not an array of shape {goal.shape}")
    return rigid(goal)
