import numpy as np

from gofer_core.polyline import distances_along, resampled


def test_a_line_is_resampled_evenly_past_repeated_points():
    corner = np.array([[0.0, 0], [2, 0], [2, 0], [2, 1]])
    assert distances_along(corner).tolist() == [0, 2, 2, 3]
    assert resampled(corner, 1.2).tolist() == [[0, 0], [1, 0], [2, 0], [2, 1]]


def test_a_single_point_becomes_both_ends():
    assert resampled(np.array([[1.0, 2]]), 0.1).tolist() == [[1, 2], [1, 2]]
