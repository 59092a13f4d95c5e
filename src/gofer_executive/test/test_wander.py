import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_executive.wander import BERTH, next_stop

NOWHERE = np.empty((0, 2))


def sweep(hits, pose=Pose(5, 5, 0)):  # noqa: B008
    return Sweep(0.0, pose, np.zeros(2), np.asarray(hits, float), NOWHERE)


def ring(radius, bearings):
    return np.column_stack([np.cos(bearings), np.sin(bearings)]) * np.reshape(radius, (-1, 1))


@pytest.mark.parametrize("seed", range(20))
def test_a_leg_keeps_clear_of_every_return(seed):
    radii = np.repeat(np.random.default_rng(seed).uniform(0.6, 5, 12), 30)
    hits = ring(radii, np.linspace(-np.pi, np.pi, 360))
    stop = next_stop(sweep(hits), 0.2, NOWHERE)
    leg = np.linspace((0, 0), stop.position - 5, 100)
    assert np.linalg.norm(leg[:, None] - hits, axis=-1).min() >= 0.2 + BERTH - 1e-9


def test_it_goes_where_it_has_not_been_but_not_where_it_cannot_see():
    visited = np.array([[7.0, 5.0], [6.0, 6.5], [6.0, 3.5]])
    assert next_stop(sweep(ring(4, np.linspace(-np.pi, np.pi, 360))), 0.2, visited).x < 5
    assert next_stop(sweep(ring(4, np.linspace(-1, 1, 100))), 0.2, visited).x > 6


def test_a_robot_that_is_hemmed_in_or_blind_stays():
    assert next_stop(sweep(ring(0.5, np.linspace(-np.pi, np.pi, 360))), 0.2, NOWHERE) is None
    assert next_stop(sweep(NOWHERE), 0.2, NOWHERE) is None
