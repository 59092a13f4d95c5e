import numpy as np
import pytest

from gofer_core.footprint import Footprint
from gofer_core.polyline import distances_along
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning.costmap import Costmap
from gofer_planning.dstar import DStarLite
from gofer_planning.failures import PlanningFailed
from gofer_planning.legs import Legs
from gofer_planning.route import Route, sparse


def test_a_route_is_kept_until_something_comes_near_it(room):
    costmap, route, goal = Costmap(Footprint.disc(0.18)), Route(), Pose(4, 0)
    costmap.set_map(room)
    first = route.to(goal, Pose(-4, 0), costmap.snapshot(), 0.0)
    rest = route.to(goal, Pose(-3, 0.1), costmap.snapshot(), 1.0)
    assert np.array_equal(rest, first[-len(rest) :])
    post = np.array([[2.0, 0.3]])
    costmap.observe(Sweep(2.0, Pose(), np.zeros(2), post, np.empty((0, 2))), Pose())
    around = route.to(goal, Pose(-3, 0), costmap.snapshot(), 2.0)
    assert np.hypot(*(around[:, :2] - post).T).min() > 0.5


def test_a_sparse_path_is_the_same_curve_with_the_same_ends():
    along = np.linspace(0, 10, 400)
    y = np.sin(along) * (along > 2 * np.pi)
    path = np.column_stack([along + 5e5, y, np.arctan(np.gradient(y, along))])
    thin = sparse(path)
    assert len(thin) < 40
    assert np.array_equal(thin[[0, -1]], path[[0, -1]])
    assert np.interp(path[:, 0], thin[:, 0], thin[:, 1]) == pytest.approx(path[:, 1], abs=0.005)
    assert distances_along(thin[:, :2])[-1] == pytest.approx(distances_along(path[:, :2])[-1], 1e-3)
    assert len(sparse(path[:1])) == 1


def test_a_sparse_path_keeps_where_the_robot_backs_up_and_turns():
    x = [0, 1, 2, 3, 2, 1, 1, 1, 1.5, 2, 4]
    path = np.column_stack([x, np.zeros(11), [0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0]])
    assert sparse(path)[:, ::2].tolist() == [[0, 0], [3, 0], [1, 0], [1, 1], [1, 0], [4, 0]]


def test_someone_standing_on_the_goal_is_no_path_for_now_not_a_bad_goal(room):
    costmap = Costmap(Footprint.disc(0.18))
    costmap.set_map(room)
    bearings = np.linspace(-np.pi, np.pi, 40)
    person = 0.25 * np.column_stack([np.cos(bearings), np.sin(bearings)]) + (2, 0)
    hits = np.vstack([person, [(2, 0)]])
    costmap.observe(Sweep(0.0, Pose(), np.zeros(2), hits, np.empty((0, 2))), Pose())
    with pytest.raises(PlanningFailed, match="not on the map") as failure:
        Route().to(Pose(2, 0), Pose(), costmap.snapshot(), 0.0)
    assert failure.value.code == 208


def test_the_live_planner_repairs_the_search_of_the_leg_that_it_is_on(room, monkeypatch):
    expanded, search = [], DStarLite.cheapest_path

    def counted(self, *query):
        path = search(self, *query)
        expanded.append(self.expanded)
        return path

    monkeypatch.setattr(DStarLite, "cheapest_path", counted)
    costmap, legs, goals = Costmap(Footprint.disc(0.18)), Legs(), [Pose(4, 1), Pose(4, -1)]
    costmap.set_map(room)
    legs.through(goals, Pose(-4, 0), costmap.snapshot(), 0.0, "dstar")
    legs.through(goals, Pose(-4, 0), costmap.snapshot(), 60.0, "dstar")  # both have expired
    first, second, first_again, second_again = expanded
    assert first > 0 and first_again == 0
    assert second_again == second  # a later leg keeps no search
