import math

import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_matching.lines import Line
from gofer_matching.pose_filter import OWN, Drift, PoseFilter

POSE = Pose(1, 2, math.radians(30))


def believed():
    return PoseFilter(POSE, np.diag([0.04, 0.04, 0.01]), Drift())


def test_the_worked_example_of_a_line():
    belief, ends = believed(), np.zeros((2, 2))
    wall = Line(math.pi / 2, 5, np.zeros((2, 2)), ends)
    seen = Line(math.radians(60) + 0.02, 3 - 0.1, np.eye(2) * 0.01, ends)
    belief.correct(belief.of_line(wall, seen))
    assert tuple(belief.pose) == pytest.approx((1, 2.08, 0.513599), abs=1e-6)
    assert belief.covariance[:3, :3] == pytest.approx(np.diag([0.04, 0.008, 0.005]), abs=1e-6)


def test_a_points_jacobian_is_the_slope_of_what_is_expected():
    belief, seen = believed(), np.array([2.0, -1.0])
    entry = belief.append(np.array([4.0, 2.5]), np.zeros((2, 3)), np.eye(2))
    evidence = belief.of_point(entry, seen, np.eye(2))
    for index in range(len(belief.mean)):
        nudged = belief.copy()
        nudged.mean[index] += 1e-7
        change = evidence.innovation - nudged.of_point(entry, seen, np.eye(2)).innovation
        assert change / 1e-7 == pytest.approx(evidence.jacobian[:, index], abs=1e-5)


def test_a_step_spreads_the_belief_as_it_spreads_samples():
    belief, step, rng = believed(), Pose.arc(1.0, 0.4), np.random.default_rng(0)
    ends = []
    for state in rng.multivariate_normal(belief.mean, belief.covariance, 30_000):
        sample = belief.copy()
        sample.mean = state
        ends.append(tuple(sample.pose @ sample.mended(step)))
    belief.drift = Drift(shift=1e-6, turn=1e-6, veer=1e-6)
    belief.move(step)
    assert belief.covariance[:3, :3] == pytest.approx(np.cov(np.transpose(ends)), abs=2e-3)


def test_it_learns_that_the_wheels_are_too_small():
    belief, truth = PoseFilter(Pose(), np.zeros((3, 3)), Drift(shift=0.005)), Pose()
    for _ in range(100):
        belief.move(Pose(0.2))
        truth @= Pose(0.2 * 1.03)
        for seen in (np.array([2.0, 1.0]), np.array([2.0, -1.0])):
            belief.correct(belief.of_point(truth.apply(seen), seen, np.eye(2) * 1e-4))
    assert belief.mean[3:OWN] == pytest.approx((0.03, 0, 0), abs=0.002)
