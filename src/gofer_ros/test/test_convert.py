import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_core.scan import Scan, Sweep
from gofer_ros import convert


def over_the_wire(message):
    return deserialize_message(serialize_message(message), type(message))


@given(st.floats(0, 2e9))
def test_stamps_keep_their_time(time):
    assert convert.seconds(convert.stamp(time)) == pytest.approx(time, abs=1e-6, rel=0)


@given(st.floats(-3.14, 3.14))
def test_poses_keep_their_heading(yaw):
    pose = convert.pose_of(over_the_wire(convert.pose_message(Pose(1, -2, yaw))))
    assert tuple(pose) == pytest.approx((1, -2, yaw))


def test_a_grid_keeps_its_cells_and_its_place():
    grid = Grid(np.array([[0, 100, -1], [50, 0, 0]], np.int8), 0.05, Pose(1, 2, 0.5))
    back = convert.grid_of(over_the_wire(convert.grid_message(grid, 1.0)))
    assert (back.cells.tolist(), back.resolution) == (grid.cells.tolist(), 0.05)
    assert tuple(back.origin) == pytest.approx((1, 2, 0.5))


@pytest.mark.parametrize("step", [0.25, -0.25])
def test_a_scans_bearings_do_not_depend_on_angle_max(step):
    scan = Scan(3.0, 1 + step * np.arange(4), np.array([1, math.inf, math.nan, 2]), 0.1, 8, 0.01)
    message = convert.scan_message(scan, "lidar", 0.1)
    message.angle_max += step
    back = convert.scan_of(over_the_wire(message))
    assert back.bearings == pytest.approx(scan.bearings)
    assert back.ranges == pytest.approx(scan.ranges, nan_ok=True)
    assert back.end_time == pytest.approx(3.03)


def test_a_sweep_may_be_empty():
    sweep = Sweep(1.0, Pose(1, 2, 3), np.zeros(2), np.array([[1.0, 2.0]]), np.empty((0, 2)))
    back = convert.sweep_of(over_the_wire(convert.sweep_message(sweep)))
    assert (back.hits.tolist(), back.misses.shape) == ([[1, 2]], (0, 2))


def test_what_is_not_finite_is_refused():
    with pytest.raises(BadInput, match="not a place"):
        convert.pose_of(convert.pose_message(Pose(math.nan)))
    with pytest.raises(BadInput, match="covariance"):
        convert.covariance_of(np.full(36, math.inf))
