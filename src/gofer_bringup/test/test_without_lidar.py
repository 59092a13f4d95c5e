"""A camera and rangers, through the whole stack."""

import numpy as np
import pytest
import yaml

from gofer_bringup import shipped
from gofer_bringup.benchmarks.landmarks import aligned_rmse
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.map_file import save_map
from gofer_core.marker_file import load_markers, markers_beside
from gofer_core.pose import Pose
from gofer_sim.props import Props


def test_a_robot_with_only_a_camera_completes_its_patrol(gofer):
    status, facts = gofer("run", "marker_patrol", "--headless", "--seed", 1)
    assert (status, facts["contacts"]) == (0, 0), facts
    assert facts["metres"] > 30


def test_a_robot_with_no_map_surveys_the_markers_on_its_way(gofer, tmp_path):
    words = "run marker_patrol --headless --robot scout --map none --console off -o ."
    assert gofer(*words.split())[0] == 0
    found = load_markers(tmp_path / "map.markers.yaml")
    true = load_markers(markers_beside(shipped.map_file("office")))
    assert len(found) > 15
    assert aligned_rmse(np.array([*found.values()]), np.array([true[n] for n in found])) < 0.1


def test_sonars_alone_take_a_robot_round_what_no_map_shows(office):
    with simulate(office(discs=[(3.0, 3.5, 0.2)], robot="scout"), lockstep=True) as session:
        outcome = session.go(Pose(3.0, 5.0), keep_heading=False, timeout=60)
    assert (outcome.success, session.operator.contacts) == (True, 0), outcome
    assert outcome.miss < 0.15


def test_a_sonar_beside_the_lidar_takes_a_robot_round_glass(room, tmp_path):
    settings = yaml.safe_load(shipped.robot_file("default").read_text())
    settings["rangers"] = yaml.safe_load(shipped.robot_file("scout").read_text())["rangers"]
    (robot := tmp_path / "robot.yaml").write_text(yaml.safe_dump(settings))
    save_map(room, world := tmp_path / "room.yaml")
    pane, start = Props(glass=[(0, -0.6, 0, 0.6)]), Pose(-2)
    nodes = describe(robot, Simulated(world, start, props=pane), Mode(world, start))
    with simulate(nodes, lockstep=True) as session:
        outcome = session.go(Pose(2), timeout=60)
    assert (outcome.success, session.operator.contacts) == (True, 0), outcome


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("go", "--world", "maze", "--start", 3.25, 4.55, 0, "--goal", 1, 1), "maze.markers.yaml"),
        (("export", "--world", "office"), "not exported"),
        (("emulate", "--world", "office", "--start", 3, 2, 0), "no port has rangers"),
        (("calibrate", "--move"), "needs a lidar"),
    ],
)
def test_what_such_a_robot_cannot_do_is_refused_with_its_cause(gofer, words, cause):
    status, complaint = gofer(*words, "--robot", "scout")
    assert status == 2
    assert cause in complaint


@pytest.mark.parametrize(
    ("robot", "step"), [("camera_only", "explore"), ("scout", "{dock: charger}")]
)
def test_a_step_that_needs_a_lidar_says_so(gofer, tmp_path, robot, step):
    setting = "simulation: {world: office, start: [1.2, 7, 3.14], docks: [at: [0.32, 7, 3.14]]}"
    places = "places: {charger: [0.32, 7, 3.14]}"
    (tmp_path / "m.yaml").write_text(f"{places}\nsteps: [{step}]\n{setting}")
    status, facts = gofer("run", "m.yaml", "--robot", robot, "--headless")
    assert (status, "needs a lidar" in facts["reason"]) == (1, True)
