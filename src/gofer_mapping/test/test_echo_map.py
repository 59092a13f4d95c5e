import math

import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN
from gofer_core.pose import Pose
from gofer_core.rangers import Echo, Ranger, sweep_of
from gofer_mapping.echo_map import EchoMap

SONAR = Ranger()


def heard(*readings):
    """A map of (pose, distance) readings."""
    drawn = EchoMap(0.05, np.zeros(2))
    for pose, distance in readings:
        drawn.add(sweep_of(0, pose, [(Echo("front", SONAR, 0, distance), pose)]), pose)
    return drawn.grid()


def at(grid, *points):
    columns, rows = grid.to_cells(points).astype(int).T
    return grid.cells[rows, columns].tolist()


@pytest.mark.parametrize("pose", [Pose(), Pose(-20, 7, 2), Pose(9, -30, -1)])
def test_an_echo_clears_its_cone_and_marks_its_arc_wherever_the_map_must_grow(pose):
    grid = heard((Pose(yaw=math.pi), 1.0), (pose, 1.0))
    points = pose.apply([(0.5, 0), (1, 0), (1.2, 0), (0.5, 0.5)])
    assert at(grid, *points, (-1, 0)) == [FREE, OCCUPIED, UNKNOWN, UNKNOWN, OCCUPIED]


def test_a_later_cone_carves_away_the_part_of_an_arc_that_was_not_solid():
    grid = heard((Pose(), 1.0), (Pose(yaw=0.35), 1.3))
    assert at(grid, (0.98, 0.2), (0.98, -0.2)) == [FREE, OCCUPIED]


def test_a_far_echo_marks_nothing():
    grid = heard(*[(Pose(), 2.5)] * 6)
    assert at(grid, (2, 0)) == [FREE]
    assert not grid.occupied().any()


def test_a_door_that_opens_is_believed_in_the_end():
    grid = heard(*[(Pose(), 0.6)] * 300, *[(Pose(), 1.3)] * 30)
    assert at(grid, (0.6, 0), (1.3, 0)) == [FREE, OCCUPIED]


def test_a_jump_of_the_odometry_is_refused():
    with pytest.raises(BadInput, match="check the odometry"):
        heard((Pose(1e6), 1.0))
