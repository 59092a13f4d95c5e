"""The referee of the planners, on cases worked by hand; and the planners before it."""

import numpy as np
import pytest

from gofer_bringup.benchmarks.floors import floor_of
from gofer_bringup.benchmarks.path_referee import Referee
from gofer_bringup.benchmarks.planners import drive, judged, queries
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.map_file import load_map, save_map
from gofer_core.pose import Pose
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.planners import PLANNERS

WEST, EAST = Pose(0.5, 1), Pose(3.5, 1)


def slanting_gap():
    """4 x 3 m, parted by two walls whose corners (2, 1.5) and (2.3, 1.9) are 0.5 m apart."""
    cells = np.zeros((30, 40), np.int8)
    cells[:15, 18:20] = cells[19:, 23:25] = OCCUPIED
    return Grid(cells, 0.1)


@pytest.mark.parametrize(("radius", "passes"), [(0.249, True), (0.251, False)])
def test_the_referee_knows_a_gaps_width_to_the_millimetre(radius, passes):
    assert Referee(slanting_gap(), radius).has_way(WEST.position, EAST.position) == passes


def test_the_referee_measures_to_sides_and_corners():
    points = np.array([[1.5, 1], [2.15, 1.7], [0.1, 1], [1.9, 1], [-3, 1]])
    assert Referee(slanting_gap(), 0.2).clearances(points) == pytest.approx([0.3, 0.25, 0.1, 0, 0])


def through_the_wall(query):
    return np.array([query.start.as_array(), query.goal.as_array()])


def stopping_short(query):
    return np.array([query.start.as_array(), [1, 1, 0]])


def denying(query):
    raise PlanningFailed(Failure.NO_PATH, "There is no way.")


@pytest.mark.parametrize("planner", [through_the_wall, stopping_short, denying])
def test_a_bad_planner_is_caught(planner, tmp_path, monkeypatch):
    monkeypatch.setitem(PLANNERS, "bad", planner)
    save_map(slanting_gap(), tmp_path / "gap.yaml")
    snapshot, referee = floor_of(tmp_path / "gap.yaml")[0], Referee(slanting_gap(), 0.21)
    verdicts = [judged(name, snapshot, referee, WEST, EAST).verdict for name in ("astar", "bad")]
    assert verdicts == ["path", "wrong"]


def test_no_planner_is_wrong_in_a_real_building_and_repairs_are_exact(data):
    file, rng = data / "carmen/intel/map.yaml", np.random.default_rng(1)
    snapshot, floor = floor_of(file)
    referee = Referee(load_map(file), snapshot.needed)
    behind_a_narrow_gap = Pose(3.58, -20.89), Pose(9.47, 3.11)
    for start, goal in [behind_a_narrow_gap, *queries(snapshot, referee, 2, rng)]:
        for name in PLANNERS:
            assert judged(name, snapshot, referee, start, goal).verdict != "wrong", (name, goal)
    ends = np.argwhere(floor)[[0, -1], ::-1]
    equal = [is_equal for is_equal, _, _ in drive(snapshot, ends, rng)]
    assert len(equal) > 10 and all(equal)
