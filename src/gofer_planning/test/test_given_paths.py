import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.polyline import distances_along
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning import route
from gofer_planning.costmap import Costmap
from gofer_planning.failures import PlanningFailed
from gofer_planning.given_paths import densified, obstructed, smooth
from gofer_planning.legs import Legs


def seeing(room, *points, radius=0.18):
    costmap = Costmap(Footprint.disc(radius))
    costmap.set_map(room)
    hits = np.reshape(points, (-1, 2)).astype(float)
    costmap.observe(Sweep(0.0, Pose(), np.zeros(2), hits, np.empty((0, 2))), Pose())
    return costmap.snapshot()


def path_of(*points):
    return np.array([(*point, 0.0) for point in points])


def gap(path, point):
    return np.hypot(*(densified(path)[0][:, :2] - point).T).min()


def test_an_obstacle_between_two_far_poses_counts_until_it_is_passed(room):
    path, snapshot = path_of((-4, 0), (-3, 0), (4, 0), (4, 2)), seeing(room, (1, 0.1))
    assert obstructed(seeing(room), path) == []
    assert obstructed(snapshot, path, Pose(0, 0)) == [2]
    assert obstructed(snapshot, path, Pose(2, 0)) == []
    assert obstructed(snapshot, path_of((4, 2), (9, 2))) == [1]


def test_a_path_that_passes_the_robot_twice_is_checked_from_its_first_pass(room):
    loop = path_of((0, 0), (3, 0), (3, 2), (0, 2), (0, 0.03))
    assert obstructed(seeing(room, (3, 1)), loop, Pose(0, 0.03)) == [2]


@pytest.mark.parametrize(
    "path", [np.empty((0, 3)), path_of((0, np.nan)), path_of((0, 0), (1e9, 0))]
)
def test_what_is_no_path_is_refused(room, path):
    with pytest.raises(BadInput):
        smooth(seeing(room), path)


def test_a_staircase_becomes_a_line_with_the_same_ends(room):
    stairs = path_of(*((0.1 * ((i + 1) // 2), 0.1 * (i // 2)) for i in range(41)))
    result = smooth(seeing(room), stairs)
    assert np.array_equal(result[[0, -1]], stairs[[0, -1]])
    assert distances_along(result[:, :2])[-1] == pytest.approx(2 * np.sqrt(2), rel=0.01)
    assert result[1:-1, 2] == pytest.approx(np.pi / 4, abs=0.3)


def test_smoothing_keeps_loops_reversals_and_clearance(room):
    snapshot = seeing(room, (1.78, 0.22))
    square = smooth(snapshot, path_of((0, 0), (2, 0), (2, 2), (0, 2), (0, 0)))
    assert 0.03 < gap(square, (2, 2)) < 0.2
    assert gap(square, (1.78, 0.22)) > 0.2
    assert gap(smooth(snapshot, path_of((0, 0), (-2, 0), (-1, 0))), (-2, 0)) < 1e-6
    for still in (path_of((1, 1)), path_of((1, 1), (1, 1))):
        assert smooth(snapshot, still)[:, :2].tolist() == [[1, 1]]


def test_legs_pass_every_goal_and_only_a_spoilt_one_is_planned_again(room, monkeypatch):
    searched, plan = [], route.plan
    monkeypatch.setattr(
        route, "plan", lambda *given, **named: searched.append(given[2]) or plan(*given, **named)
    )
    legs, goals = Legs(), [Pose(3, 0), Pose(-3, 0), Pose(-3, 3), Pose(3, 0)]
    path = legs.through(goals, Pose(), seeing(room), 0.0)
    assert distances_along(path[:, :2])[-1] == pytest.approx(12 + np.hypot(6, 3), rel=0.02)
    legs.through(goals[1:], Pose(2.5, 0), seeing(room), 1.0)
    assert searched == goals
    path = legs.through(goals[1:], Pose(2, 0), seeing(room, (-3, 1.5)), 2.0)
    assert searched[4:] == [goals[2]]
    assert gap(path, (-3, 1.5)) > 0.4
    assert legs.through(goals, Pose(), seeing(room), 3.0, is_wanted=lambda: False) is None
    with pytest.raises(PlanningFailed, match=r"Pose 2 of 2: .*outside the map"):
        legs.through([Pose(1, 0), Pose(50, 0)], Pose(), seeing(room), 4.0)
