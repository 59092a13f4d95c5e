import numpy as np

from gofer_core.deskew import deskew
from gofer_core.footprint import Footprint
from gofer_core.pose import Pose
from gofer_core.pose_history import PoseHistory
from gofer_core.scan import Mount, Scan


def test_posts_of_a_fast_robot_are_neither_hits_nor_misses():
    history = PoseHistory(1.0)
    history.add(0.0, Pose())
    history.add(0.1, Pose(0.2))
    scan = Scan(0.0, np.array([np.pi, 0.0, 0.0]), np.array([0.25, 0.08, 0.25]), 0.05, 12, 0.05)
    sweep = deskew(scan, Mount(Pose(0.1)), history, Footprint.disc(0.2))
    assert (sweep.hits.round(6).tolist(), len(sweep.misses)) == ([[0.35, 0]], 0)


def test_a_history_turns_the_short_way_and_carries_on_past_its_end():
    history = PoseHistory(1.0)
    history.add(0.0, Pose(0, 0, 3.0))
    history.add(1.0, Pose(1, 0, 3.4 - 2 * np.pi))
    poses = history.at(np.array([-1, 0.5, 1.5]))
    assert poses.round(6).tolist() == [[0, 0, 3], [0.5, 0, 3.2], [1.5, 0, 3.6]]
