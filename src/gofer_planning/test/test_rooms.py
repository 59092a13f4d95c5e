"""Rooms, doors and routes of maps, and the names that people give them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_planning.costmap import Costmap
from gofer_planning.graph import Graph
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.names import Names, load_names, named_rooms, names_beside, names_text
from gofer_planning.topology.rooms import find_rooms
from gofer_planning.topology.route_graph import route_graph

MAPS = Path(__file__).parents[3] / "maps"


def suite(doors, origin=None):
    """Rooms of 4 x 4 m in a row. Each wall between them has a door: its first row and width."""
    cells = np.full((84, 82 * (len(doors) + 1) + 2), OCCUPIED, np.int8)
    for number in range(len(doors) + 1):
        cells[2:-2, 82 * number + 2 : 82 * number + 82] = FREE
    for number, (row, width) in enumerate(doors, 1):
        cells[row : row + width, 82 * number : 82 * number + 2] = FREE
    return Grid(cells, 0.05, origin or Pose())


def graph_of(grid):
    (costmap := Costmap(Footprint.disc(0.18))).set_map(grid)
    return route_graph(costmap.snapshot())


@pytest.fixture
def named(tmp_path):
    def named(text):
        (path := tmp_path / "map.rooms.yaml").write_text(text)
        return named_rooms(suite([(30, 18)]), path)

    return named


@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(4, 48), st.integers(14, 30)), max_size=3), st.floats(-3, 3))
def test_each_room_and_door_of_a_suite_is_found(doors, yaw):
    grid = suite(doors, Pose(3.0, -2.0, yaw))
    plan = find_rooms(grid)
    assert [room.area for room in plan.rooms] == pytest.approx([16] * (len(doors) + 1), abs=0.3)
    assert len(plan.doors) == len(doors)
    for number, (row, width) in enumerate(doors, 1):
        middle = Pose(*grid.to_map([82 * number + 1, row + width / 2]))
        (door,) = (door for door in plan.doors if door.at.distance_to(middle) < 0.08)
        assert door.width == pytest.approx(width * 0.05, abs=0.07)
        assert tuple(plan.rooms_at(door.at.apply([(-0.5, 0), (0.5, 0)]))) == door.rooms


def test_furniture_makes_no_room_and_is_not_where_a_robot_is_sent():
    grid = suite([])
    grid.cells[30:54, 22:62] = OCCUPIED
    plan = find_rooms(grid)
    assert (len(plan.rooms), plan.doors) == (1, [])
    assert np.hypot(*(grid.centres(grid.occupied()) - plan.rooms[0].at.position).T).min() > 0.7


def test_a_short_passage_between_two_rooms_is_one_door():
    grid = suite([(30, 18)])
    grid.cells[:30, 66:100] = grid.cells[48:, 66:100] = OCCUPIED
    plan = find_rooms(grid)
    assert (len(plan.rooms), len(plan.doors)) == (2, 1)


def test_a_long_narrow_corridor_is_a_room_with_a_door_at_each_end():
    plan = find_rooms(load_map(MAPS / "corridor.yaml"))
    assert len(plan.rooms) == 3
    assert sorted(door.at.x for door in plan.doors) == pytest.approx([3, 9], abs=0.35)


def test_two_doors_in_one_wall_are_two_doors():
    grid = suite([(14, 18)])
    grid.cells[50:68, 82:84] = FREE
    assert sorted(door.at.y for door in find_rooms(grid).doors) == pytest.approx(
        [1.15, 2.95], abs=0.06
    )


@pytest.mark.parametrize("value", [FREE, OCCUPIED, UNKNOWN])
@pytest.mark.parametrize("shape", [(1, 1), (3, 200), (12, 12)])
def test_a_map_with_no_room_has_no_routes_to_speak_of(shape, value):
    grid = Grid(np.full(shape, value, np.int8), 0.05)
    assert find_rooms(grid).rooms == []
    assert graph_of(grid).lengths.sum() < 0.6


def test_the_office_is_as_its_missions_describe_it():
    path = MAPS / "office.yaml"
    doors = named_rooms(load_map(path), names_beside(path)).facts()["doors"]
    assert {name: set(doors[name]["rooms"]) for name in doors if name.endswith("_door")} == {
        "side_door": {"lobby", "kitchen"},
        "kitchen_door": {"kitchen", "hall"},
        "lobby_door": {"lobby", "hall"},
    }


def test_the_routes_of_two_wings_run_round_the_building_and_round_its_table():
    graph = graph_of(load_map(MAPS / "wings.yaml"))
    assert len(graph.ends) - len(graph.nodes) + 1 == 2  # rings, by Euler's formula
    west, east = graph.node_near(Pose(1.9, 5.8)), graph.node_near(Pose(12.1, 5.8))
    metres = Graph(len(graph.nodes), graph.ends, graph.lengths).costs_from(west)[east]
    assert 15 < metres < 21


@pytest.mark.parametrize("name", ["intel", "fr079"])
def test_the_routes_of_a_real_building_join_what_its_floor_joins(data, name):
    grid = load_map(data / "carmen" / name / "map.yaml")
    graph, plan = graph_of(grid), find_rooms(grid)
    pieces, _ = ndimage.label(graph.floor, np.ones((3, 3)))
    columns, rows = grid.to_cells(graph.nodes).astype(int).T
    piece = pieces[rows, columns]
    start = int(np.argmax(piece == np.bincount(piece).argmax()))
    reached = np.isfinite(Graph(len(piece), graph.ends, graph.lengths).costs_from(start))
    assert (reached == (piece == piece[start])).all()
    assert (graph.owners[pieces == piece[start]] != NOBODY).all()
    assert len(plan.rooms) >= 8
    assert plan.rooms_at(np.array([room.at.position for room in plan.rooms])).tolist() == list(
        range(len(plan.rooms))
    )


def test_names_go_by_place_and_numbers_keep_out_of_their_way(named):
    plan = named("rooms: {room1: [6, 1]}\ndoors: {Tür: [4.2, 2.1]}")
    assert sorted(plan.facts()["doors"]["Tür"]["rooms"]) == ["room1", "room2"]
    assert plan.facts()["rooms"]["room1"]["at"] == [6, 1]


def test_a_drawn_door_parts_an_open_floor(named):
    plan = named("rooms: {a: [1, 1], b: [1, 3.5]}\ndoors: {line: [0.1, 3.0, 4.1, 3.0]}")
    assert plan.facts()["rooms"]["b"]["area"] == pytest.approx(4.4, abs=0.25)


@pytest.mark.parametrize("name", ["1e3", "no", 'a "b": #c', "küche 2"])
def test_the_written_names_read_back(tmp_path, name):
    plan = find_rooms(suite([(30, 18)]))
    plan = replace(plan, rooms=[replace(plan.rooms[0], name=name), plan.rooms[1]])
    (path := tmp_path / "names.yaml").write_text(names_text(plan, Names()))
    assert list(load_names(path).rooms) == [name, "room2"]
    assert named_rooms(plan.grid, path).facts()["doors"] == plan.facts()["doors"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version: 2", "version"),
        ("room: {a: [1, 1]}", "did you mean 'rooms'"),
        ("rooms: {a: [.nan, 1]}", "rooms.a"),
        ("rooms: {a: [90, 1]}", "not on the floor"),
        ("rooms: {a: [4.15, 0.5]}", "not on the floor"),
        ("rooms: {a: [1, 1], b: [2, 2]}", "draw a door between them"),
        ("rooms: {a: [1, 1]}\ndoors: {a: [4.2, 2]}", "both a room and a door"),
        ("doors: {a: [1, 1]}", "no door was found"),
        ("doors: {a: [1, 1, 0]}", "to draw it"),
        ("doors: {a: [1, 1, 1, 1]}", "apart"),
        ("doors: {a: [1, 1, 2, 1]}", "from wall to wall"),
        ("doors: {a: [90000, 1, 90002, 1]}", "from wall to wall"),
    ],
)
def test_a_wrong_name_is_explained(named, text, words):
    with pytest.raises(BadInput, match=rf"map\.rooms\.yaml.*{words}"):
        named(text)
