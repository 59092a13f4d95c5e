"""The yardsticks of the sampling and coverage benchmarks, on cases worked by hand."""

import math

import numpy as np
import pytest

from gofer_bringup.benchmarks.coverage import score
from gofer_bringup.benchmarks.visibility import shortest_lengths
from gofer_core.grid import Grid


def test_the_shortest_path_wraps_two_walls():
    floor = np.ones((50, 100), bool)
    floor[:30, 30:34] = floor[20:, 60:64] = False
    lengths = shortest_lengths(floor, np.array([[10.0, 10.0]]), np.array([[90.0, 40.0]]))
    by_hand = math.hypot(20, 20) + 4 + math.hypot(26, 10) + 4 + math.hypot(26, 20)
    assert lengths[0] == pytest.approx(by_hand, abs=0.01)


def test_one_lane_sweeps_half_of_a_floor_two_lanes_wide_and_a_stray_is_counted():
    grid, floor = Grid(np.zeros((20, 200), np.int8), 0.05), np.ones((20, 200), bool)
    floor[5, 100] = False
    scores = score(grid, floor, np.array([[0.0, 0.26, 0.0], [9.99, 0.26, 0.0]]), 0.5)
    assert scores["swept_percent"] == pytest.approx(50, abs=1.5)
    assert scores["driving"] == pytest.approx(0.5, abs=0.01)
    assert scores["strays"] in (10, 11)  # 5 cm of points 5 mm apart
