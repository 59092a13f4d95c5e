import math

import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_core.scan import Mount, Scan, Sweep


def test_invalid_ranges_make_no_obstacle():
    ranges = np.array([2.0, math.inf, math.nan, 0.0, 0.05, 13.0, -math.inf, -1.0])
    sweep = Sweep.of(Scan(0, np.zeros(8), ranges, 0.1, 12), Mount(), Pose())
    assert sweep.hits.tolist() == [[2, 0]]
    assert sweep.misses.tolist() == [[12, 0], [12, 0]]


@pytest.mark.parametrize(
    ("mount", "expected"),
    [
        (Mount(), (0, 2)),
        (Mount(upside_down=True), (0, -2)),
        (Mount(Pose(0.1, 0, math.pi / 2)), (-1.9, 0)),
        (Mount(Pose(0.1, 0, math.pi / 2), upside_down=True), (2.1, 0)),
    ],
)
def test_a_beam_to_the_lidars_left_lands_where_the_mount_says(mount, expected):
    scan = Scan(0, np.array([math.pi / 2]), np.array([2.0]), 0.1, 12)
    assert Sweep.of(scan, mount, Pose()).hits[0] == pytest.approx(expected)
