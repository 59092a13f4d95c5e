import math

import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_core.rangers import Echo, Ranger
from gofer_core.scan import Sweep
from gofer_planning.costmap import Costmap

NOSE = Ranger(x=0.2)


@pytest.fixture
def costmap(default_robot, room):
    costmap = Costmap(default_robot.body.footprint())
    costmap.set_map(room)
    return costmap


def marked(costmap, distance, pose=Pose(), time=0.0):  # noqa: B008
    costmap.hear(Echo("nose", NOSE, time, distance), pose)
    return costmap.snapshot().obstacles


def test_an_arc_stays_through_the_lidars_beams_until_a_cone_passes_it(costmap):
    arc = marked(costmap, 0.8)
    assert np.hypot(*(arc - (0.2, 0)).T) == pytest.approx(0.8)
    bearings = np.linspace(-3, 3, 700)
    ends = 3 * np.column_stack([np.cos(bearings), np.sin(bearings)])
    costmap.observe(Sweep(0.0, Pose(), np.zeros(2), np.empty((0, 2)), ends), Pose())
    assert len(costmap.snapshot().obstacles) == len(arc)
    assert not len(marked(costmap, math.inf))


def test_a_mapped_wall_met_at_a_slant_is_not_thickened(costmap):
    pose = Pose(4.0, 0.0, 0.6)
    nearest = (5 - pose.apply([0.2, 0])[0]) / math.cos(0.6 - NOSE.field_of_view / 2)
    assert not len(marked(costmap, nearest, pose))


def test_a_far_echo_is_too_vague_to_mark(costmap):
    assert not len(marked(costmap, 2.0))


def test_an_arc_out_of_sight_is_forgotten_in_time(costmap):
    marked(costmap, 0.8)
    assert len(marked(costmap, math.inf, Pose(yaw=3), time=20))
    assert not len(marked(costmap, math.inf, Pose(yaw=3), time=40))
