import numpy as np
import pytest

from gofer_sim.gates import Gates
from gofer_sim.props import Gate

DOOR = Gate(wall=(0, -1, 0, 1), shut=0.7, period=10)
AFAR, IN_IT = np.array([[5.0, 0.0]]), np.array([[0.1, 0.0]])


def test_a_gate_is_shut_for_its_share_of_the_periods():
    gates = Gates([DOOR], seed=1, reach=0.2)
    shut = [len(gates.walls(10 * period + 1, AFAR)) for period in range(1000)]
    assert np.mean(shut) == pytest.approx(0.7, abs=0.05)


def test_it_waits_for_a_robot_to_pass_and_then_stays_shut():
    gates = Gates([DOOR.model_copy(update={"shut": 1.0})], seed=1, reach=0.2)
    assert [len(gates.walls(0, place)) for place in (IN_IT, AFAR, IN_IT)] == [0, 1, 1]
