"""Rooms, doors and learned routes through the whole stack, in two rooms with two doors."""

import json
from dataclasses import replace

import numpy as np
import pytest
from std_msgs.msg import String

from gofer_bringup import shipped
from gofer_bringup.benchmarks.routes import WINGS, walked
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.errors import BadInput
from gofer_core.grid import FREE, OCCUPIED, Grid
from gofer_core.map_file import save_map
from gofer_core.pose import Pose
from gofer_executive.missions.mission import load_mission, parse_mission
from gofer_ros import qos
from gofer_sim.props import Props

START, GOAL = Pose(0.7, 0.8, 0.0), Pose(3.8, 0.8, 0.0)
SOUTH_DOOR = (2.25, 0.3, 2.25, 1.3)
NAMES = """
rooms: {hall: [0.7, 0.8], den: [3.8, 0.8]}
doors: {south: [2.25, 0.8], north: [2.25, 2.8]}
"""


@pytest.fixture
def world(tmp_path):
    cells = np.full((72, 90), OCCUPIED, np.int8)
    cells[2:-2, 2:-2] = FREE
    cells[:, 44:46] = OCCUPIED
    cells[8:24, 44:46] = cells[48:64, 44:46] = FREE
    cells[2:6, 2:8] = OCCUPIED  # so that the rooms differ
    save_map(Grid(cells, 0.05), tmp_path / "flat.yaml")
    (tmp_path / "flat.rooms.yaml").write_text(NAMES)
    return tmp_path / "flat.yaml"


@pytest.fixture
def run(gofer, world):
    def run(text, *flags):
        setting = f"simulation: {{world: flat.yaml, start: {list(START)}}}"
        (path := world.with_name("m.yaml")).write_text(f"{text}\n{setting}\n")
        return gofer("run", path, "--headless", "-o", "out", *flags)

    return run


def test_the_command_saves_rooms_routes_polygons_and_names_to_edit(gofer, world, tmp_path):
    world.with_name("flat.rooms.yaml").unlink()
    status, facts = gofer("rooms", world, "-o", "out")
    assert (status, len(facts["rooms"]), len(facts["doors"])) == (0, 2, 2)
    assert len(json.loads((tmp_path / "out/obstacles.json").read_text())["polygons"]) == 2
    routes = json.loads((tmp_path / "out/routes.json").read_text())
    assert len(routes["stretches"]) == len(routes["nodes"])  # one ring
    assert (tmp_path / "out/overview.png").stat().st_size
    draft = tmp_path / "out/flat.rooms.yaml"
    draft.write_text(edited := draft.read_text().replace("room1", "den"))
    _, facts = gofer("rooms", world, "--names", draft, "-o", "out")
    assert list(facts["rooms"]) == ["den", "room2"]
    assert draft.read_text() == edited
    assert gofer("rooms", world, "--names", "absent.yaml")[0] == 2


def test_inspect_knows_a_file_of_names(gofer, world):
    status, facts = gofer("inspect", names := world.with_name("flat.rooms.yaml"))
    assert (status, facts["rooms"]["den"], facts["doors"]["north"]) == (0, [3.8, 0.8], [2.25, 2.8])
    names.write_text("doors: {south: [1, 2, 3]}")
    assert "doors.south: give [x, y]" in gofer("inspect", names)[1]


def test_a_map_without_a_room_says_so(gofer, tmp_path):
    save_map(Grid(np.full((9, 9), OCCUPIED, np.int8), 0.05), tmp_path / "rock.yaml")
    status, facts = gofer("rooms", "rock.yaml")
    assert status == 1
    assert "no room" in facts["reason"]


def test_a_mission_goes_through_a_door_and_to_a_room_by_their_names(run):
    status, report = run("rooms: [den]\ndoors: [north]\nsteps: [through: north, go: den]")
    assert (status, report["contacts"]) == (0, 0)
    driven = np.loadtxt("out/truth.tum")[:, 1:3]
    assert driven[np.abs(driven[:, 0] - 2.25).argmin(), 1] == pytest.approx(2.8, abs=0.1)
    assert driven[-1] == pytest.approx(GOAL.position, abs=0.08)


@pytest.mark.parametrize(
    ("flags", "words"), [((), "did you mean 'hall'"), (("--map", "none"), "a saved map")]
)
def test_a_room_that_is_not_known_fails_the_mission_before_it_moves(run, flags, words):
    status, report = run("rooms: [den, hal]\nsteps: [go: den, go: hal]", *flags)
    assert (status, report["metres"]) == (1, 0)
    assert words in report["reason"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rooms: [den]\nsteps: [go: dem]", "did you mean 'den'"),
        ("rooms: [den]\nsteps: [through: den]", "give a door"),
        ("doors: [north]\nsteps: [dock: north]", "give a place"),
        ("rooms: [den]\nplaces: {den: [1, 1]}\nsteps: [go: den]", "keep one"),
    ],
)
def test_a_misused_room_is_refused(text, words):
    with pytest.raises(BadInput, match=words):
        parse_mission(text, "m")


def test_the_shipped_mission_names_rooms_of_its_world(gofer):
    mission = load_mission(shipped.mission_file("shuttle"))
    assert set(mission.places_in(gofer("rooms", mission.simulation["world"])[1])) == {
        "west",
        "east",
    }


def test_learning_saves_a_fifth_of_the_time_past_a_gate_that_is_mostly_shut():
    row = walked(replace(WINGS, shut=0.9), seeds=1, trips=14)
    assert row["failed"] == 0
    assert row["saved"] >= 0.2


def test_the_robot_tells_its_room_and_the_doors_and_keeps_what_it_learns(world, tmp_path):
    backend = Simulated(world, START, props=Props(walls=(SOUTH_DOOR,)))
    mode = Mode(world, START, routes=tmp_path / "learned")
    rooms, doors = [], []
    with simulate(describe(shipped.robot_file("learner"), backend, mode), lockstep=True) as session:
        session.operator.subscribe(String, "room", qos.LATCHED, lambda m: rooms.append(m.data))
        session.operator.subscribe(String, "doors", qos.LATCHED, lambda m: doors.append(m.data))
        assert session.go(GOAL, keep_heading=False).success
    assert [room for room in rooms if room] == ["hall", "den"]
    believed = json.loads(doors[-1])
    assert believed["south"] < 0.05 < 0.9 < believed["north"]
    (kept,) = (tmp_path / "learned").iterdir()
    assert json.loads(kept.read_text())["stretches"]
