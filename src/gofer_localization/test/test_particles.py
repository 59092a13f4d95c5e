import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.pose import Pose, wrap
from gofer_localization.motion import sample_motion
from gofer_localization.particles import resample, strongest_cluster


@pytest.mark.parametrize(
    ("count", "share"), [(1, 0.25), (2, 0.368056), (5, 0.488602), (10, 0.532829), (200, 4 / 7)]
)
def test_few_particles_are_biased_towards_the_prior(count, share):
    rng, likelihoods = np.random.default_rng(0), np.array([0.8, 0.4, 0.1, 0.1])
    draws = rng.integers(4, size=(10_000, count))
    kept = [states[resample(likelihoods[states], 1, rng)[0]] for states in draws]
    assert np.mean(np.equal(kept, 0)) == pytest.approx(share, abs=0.015)


@given(st.lists(st.integers(0, 100), min_size=1).filter(any), st.integers(1, 200))
def test_each_particle_is_drawn_within_one_of_its_due(weights, count):
    drawn = resample(np.array(weights, float), count, np.random.default_rng(count))
    due = count * np.array(weights) / sum(weights)
    assert np.abs(np.bincount(drawn, minlength=len(weights)) - due).max() < 1


def test_the_heavier_of_two_clusters_wins_also_across_the_wrap_of_yaw():
    rng = np.random.default_rng(0)
    heavy, light = rng.normal((-5, 1, math.pi), 0.05, (200, 3)), rng.normal(2, 0.05, (300, 3))
    particles = np.vstack([heavy, light])
    particles[:, 2] = wrap(particles[:, 2])
    mean, covariance = strongest_cluster(particles, np.repeat([9.0, 1.0], [200, 300]))
    assert tuple(mean.inverse() @ Pose.of(heavy.mean(axis=0))) == pytest.approx((0, 0, 0), abs=1e-9)
    assert covariance == pytest.approx(np.cov(heavy.T, bias=True))


def test_motion_centres_on_odometry_with_heavy_tails():
    start, step = Pose(1, 2, 1), Pose(0.1, 0, 0.05)
    particles = np.tile(start.as_array(), (20_000, 1))
    moved = sample_motion(particles, step, 0.1, 0.1, np.random.default_rng(0))
    assert np.median(moved, axis=0) == pytest.approx(tuple(start @ step), abs=0.002)
    errors = moved[:, 2] - 1.05
    assert np.mean(errors**4) / np.var(errors) ** 2 > 6  # a Gaussian's kurtosis is 3
