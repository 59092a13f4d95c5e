"""The policy, and a robot without ROS that walks along its paths and learns."""

import json
import math
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.footprint import Footprint
from gofer_core.map_file import load_map
from gofer_core.polyline import beyond, resampled
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_planning.costmap import Costmap
from gofer_planning.failures import PlanningFailed
from gofer_planning.graph import Graph
from gofer_planning.legs import Legs
from gofer_planning.planner import plan
from gofer_planning.topology.barriers import clear_of, search_between
from gofer_planning.topology.experience import Experience
from gofer_planning.topology.guide import RETRY_AFTER, Guide
from gofer_planning.topology.policy import Policy
from gofer_planning.topology.rooms import find_rooms
from gofer_planning.topology.route_graph import route_graph

MAPS = Path(__file__).parents[3] / "maps"
WEST, EAST = Pose(1.9, 5.8), Pose(12.1, 5.8)
GATE = resampled(np.array([[7.0, 0.2], [7.0, 1.6]]), 0.05)
SPEED, SIGHT = 0.5, 2.5


def costmap_of(name):
    (costmap := Costmap(Footprint.disc(0.18))).set_map(load_map(MAPS / f"{name}.yaml"))
    return costmap


@pytest.fixture(scope="module")
def graph():
    return route_graph(costmap_of("wings").snapshot())


class Walker:
    """Goes to and fro between the wings, and asks for its path every other second."""

    def __init__(self, graph, folder=None):
        self.guide = Guide(graph, SPEED, Experience(graph, folder))
        self.costmap, self.legs = costmap_of("wings"), Legs()
        self.place, self.time = WEST, 0.0

    def path(self, goal, shut=()):
        search = partial(self.legs.through, [goal], self.place, time=self.time)
        return self.guide.plan(search, self.costmap.snapshot(), self.place, goal, self.time, shut)

    def trip(self, gate=GATE[:0], crawl=1.0):
        """Its seconds, and whether it came near the gate. There it goes at a share of its speed."""
        goal, began, tried = EAST if self.place.x < 7 else WEST, self.time, False
        self.costmap.clear()
        while self.place.distance_to(goal) > 0.01:
            near = self.place.distance_to(Pose(7.0, 0.9)) < SIGHT
            if near:
                hits = self.place.inverse().apply(gate)
                sweep = Sweep(self.time, Pose(), np.zeros(2), hits, hits[:0])
                self.costmap.observe(sweep, self.place)
            rest = beyond(self.path(goal)[:, :2], 2 * SPEED * (crawl if near else 1))
            self.place, self.time, tried = Pose(*rest[0]), self.time + 2, tried or near
        self.guide.finish()
        return self.time - began, tried


def test_worked_example_of_q_learning():
    def outcomes(state):
        position, heading = divmod(state, 4)
        stepped = np.clip(position + {1: 1, 3: -1}.get(heading, 0), 0, 3)
        return [4 * position + (heading + turn) % 4 for turn in (1, -1)] + [4 * stepped + heading]

    moves = np.array([(state, after) for state in range(16) for after in outcomes(state)])
    costs = np.where(moves[:, 1] == 11, 0.0, 1.0)
    learner, reckoner = Policy(moves, 11, discount=0.8), Policy(moves, 11, discount=0.8)
    for move in np.random.default_rng(0).integers(len(moves), size=6000):
        learner.learn([move], costs[move], rate=0.3)
    reckoner.iterate(costs)
    for policy in (learner, reckoner):
        assert policy.values()[[7, 0, 3]] == pytest.approx([2.952, 2.952, 3.3616], abs=1e-6)
        assert [len(policy.way_from(state)) for state in (7, 0, 3)] == [5, 5, 6]


@given(st.lists(st.tuples(*[st.integers(0, 7)] * 2, st.floats(0.1, 9)), min_size=1, max_size=25))
def test_value_iteration_agrees_with_dijkstra(edges):
    moves, costs = np.array(edges)[:, :2].astype(int), np.array(edges)[:, 2]
    (policy := Policy(moves, goal=0)).iterate(costs)
    least = Graph(moves.max() + 1, moves[:, ::-1], costs, directed=True).costs_from(0)
    assert policy.values() == pytest.approx(least)
    for state, cost in enumerate(least):
        assert costs[policy.way_from(state)].sum() == pytest.approx(cost if cost < math.inf else 0)


def test_where_nothing_holds_it_up_it_keeps_to_the_shortest_route(graph):
    walker = Walker(graph)
    assert all(walker.trip()[1] for _ in range(4))
    assert walker.guide.experience.delays.max() < 0.5


def test_a_blocked_corridor_is_avoided_tried_again_and_taken_once_it_is_clear(graph):
    walker = Walker(graph)
    seconds, tried = zip(*(walker.trip(GATE) for _ in range(RETRY_AFTER + 3)), strict=True)
    assert np.flatnonzero(tried).tolist() == [0, RETRY_AFTER + 1]
    assert np.mean(seconds[1:]) < 0.8 * seconds[0]
    worst = walker.guide.experience.delays.argmax()
    assert worst == graph.stretches_at(GATE.mean(axis=0))
    tried = [walker.trip()[1] for _ in range(2 * RETRY_AFTER + 3)]
    assert tried == [False] * (2 * RETRY_AFTER - 1) + [True] * 4


@pytest.mark.parametrize(("crawl", "is_worth_it"), [(0.3, False), (0.85, True)])
def test_a_slow_corridor_is_avoided_only_if_the_other_is_quicker(graph, crawl, is_worth_it):
    walker = Walker(graph)
    assert [walker.trip(crawl=crawl)[1] for _ in range(3)] == [True, is_worth_it, is_worth_it]


def test_the_avoided_corridor_is_taken_when_the_other_is_blocked(graph):
    walker = Walker(graph)
    walker.trip(GATE)
    walker.costmap.clear()
    assert walker.path(WEST)[:, 1].min() > 5
    walker.place = Pose(9.0, 11.3)
    hits = walker.place.inverse().apply(np.add(GATE, (0, 10.4)))
    walker.costmap.observe(Sweep(walker.time, Pose(), np.zeros(2), hits, hits[:0]), walker.place)
    assert walker.path(WEST)[:, 1].min() < 2


def test_the_barrier_of_any_stretch_shuts_its_corridor(graph):
    snapshot, winding = costmap_of("wings").snapshot(), np.flatnonzero(graph.middles[:, 1] < 4)
    assert len(winding) >= 4
    for stretch in winding:
        points = clear_of([graph.barrier(stretch)], [WEST, EAST], snapshot)
        path = search_between(partial(plan, start=WEST, goal=EAST), snapshot, points)
        assert path[:, 1].max() > 10


def test_a_goal_in_the_avoided_corridor_is_reached_exactly(graph):
    walker = Walker(graph)
    walker.trip(GATE)
    walker.costmap.clear()
    for x in np.arange(5.4, 8.7, 0.4):
        walker.guide.finish()
        assert walker.path(Pose(x, 0.9))[-1, :2] == pytest.approx([x, 0.9])


def test_a_door_believed_shut_is_gone_round_unless_there_is_no_other_way(graph):
    doors = sorted(find_rooms(graph.grid).doors, key=lambda door: door.at.distance_to(EAST))
    south, north = sorted(doors[:2], key=lambda door: door.at.y)
    assert Walker(graph).path(EAST, [south])[:, 1].max() > 10
    assert Walker(graph).path(EAST, [south, north])[:, 1].max() < 6
    with pytest.raises(PlanningFailed, match="choose open floor"):
        Walker(graph).path(Pose(7.0, 4.8), [south])


def test_a_pause_is_not_held_against_the_place(graph):
    def delay(paused):
        walker = Walker(graph)
        for second in range(60):
            if 20 <= second < 50 and paused:
                walker.guide.pause(walker.time)
            rest = beyond(walker.path(EAST)[:, :2], SPEED * (not 20 <= second < 50))
            walker.place, walker.time = Pose(*rest[0]), walker.time + 1
        walker.guide.finish()
        return walker.guide.experience.delays.max()

    assert delay(paused=True) < 1
    assert delay(paused=False) == pytest.approx(30 / 2, abs=1)


def test_what_was_learned_outlasts_a_restart_on_the_same_map_only(graph, tmp_path):
    walker = Walker(graph, tmp_path)
    walker.trip(GATE)
    walker.guide.experience.save()
    again = Walker(graph, tmp_path)
    assert again.guide.experience.delays == pytest.approx(walker.guide.experience.delays, abs=1e-3)
    assert not again.trip()[1]
    elsewhere = Experience(route_graph(costmap_of("corridor").snapshot()), tmp_path)
    assert not elsewhere.tries.any()
    assert json.loads(again.guide.experience.path.read_text())["version"] == 1


@pytest.mark.parametrize(
    "text", ["", "[" * 5000, '{"version": 2}', '{"version": 1, "map": "other", "stretches": []}']
)
def test_a_memory_that_cannot_be_read_is_put_aside(graph, tmp_path, caplog, text):
    (path := Experience(graph, tmp_path).path).write_text(text)
    assert not Experience(graph, tmp_path).tries.any()
    assert path.with_suffix(".unreadable").read_text() == text
    assert "cannot be read" in caplog.text
