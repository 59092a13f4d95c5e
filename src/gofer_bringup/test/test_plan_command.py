import numpy as np
import pytest
from nav2_msgs.action import ComputePathToPose

from gofer_bringup.session import simulate
from gofer_core.map_file import save_map
from gofer_core.pose import Pose
from gofer_ros import convert

ACROSS = ("--from", -4, 0, "--to", 4, 0)


@pytest.fixture
def plan(gofer, room, tmp_path):
    save_map(room, tmp_path / "room.yaml")
    return lambda *words: gofer("plan", tmp_path / "room.yaml", *words)


@pytest.mark.parametrize("options", [(), ("--planner", "heading", "--robot", "jackal")])
def test_a_path_across_a_room_is_straight_and_writes_nothing(plan, tmp_path, options):
    status, found = plan(*ACROSS, *options)
    assert status == 0
    assert found["length"] == pytest.approx(8, abs=0.02)
    assert np.array(found["path"])[[0, -1]] == pytest.approx(np.array([[-4, 0], [4, 0]]))
    assert not (tmp_path / "runs").exists()


def test_no_path_is_status_1_with_its_code_and_a_picture(plan, tmp_path):
    status, found = plan(*ACROSS, "--radius", 2, "-o", "out")
    assert (status, found["error_code"], found["path"]) == (1, 206, [])
    assert (tmp_path / "out/overview.png").is_file()


def test_coverage_stays_by_its_polygon(plan):
    status, found = plan("--from", 1, 1, "--cover", 0.5, "--polygon", 0, 0, 3, 0, 3, 2, 0, 2)
    assert status == 0
    assert found["length"] == pytest.approx(3 * 2 / 0.5, rel=0.3)
    assert np.all(np.abs(np.array(found["path"]) - [1.5, 1]) < [1.8, 1.3])


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        (("--to", 1, 1), "give --from X Y"),
        (("--from", 0, 0, "--to", 1), "give --to X Y"),
        ((*ACROSS, "--planner", "best"), "rrt_star"),
        ((*ACROSS, "--radius", -1), "--radius is in metres"),
        ((*ACROSS, "--polygon", 0, 0, 1, 1), "goes with --cover"),
        ((*ACROSS, "--keep-out", "absent.yaml"), "no such file"),
        (("--scenarios", "a.scen"), "not a Moving AI map"),
        (("--scenarios", "a.scen", "--planner", "rrt"), "astar or dijkstra"),
    ],
)
def test_bad_input_is_explained(plan, words, complaint):
    status, said = plan(*words)
    assert status == 2
    assert complaint in said


@pytest.mark.parametrize("planner", ["astar", "dijkstra"])
def test_scenarios_count_rows_from_the_top_and_cut_no_corner(gofer, tmp_path, planner):
    (tmp_path / "a.map").write_text("type octile\nheight 2\nwidth 4\nmap\n..@.\n@.@@\n")
    (tmp_path / "a.scen").write_text("0 a.map 4 2 0 0 1 1 2\n0 a.map 4 2 0 0 3 0 3\n")
    status, found = gofer("plan", "a.map", "--scenarios", "a.scen", "--planner", planner)
    assert status == 1
    assert [each["path"] for each in found["results"]] == [[[0, 0], [1, 0], [1, 1]], []]


def test_the_action_takes_its_planner_by_name(office):
    with simulate(office(), lockstep=True) as session:
        client = session.operator.action_client(ComputePathToPose, "compute_path_to_pose")
        session.wait(lambda: False, 2)

        def ask(name):
            goal = ComputePathToPose.Goal(goal=convert.stamped(Pose(3, 4.9), 0.0), planner_id=name)
            sent = client.send_goal_async(goal)
            assert session.wait(sent.done, 600)
            answered = sent.result().get_result_async()
            assert session.wait(answered.done, 600)
            return answered.result().result

        for name in ("", "GridBased", "heading", "rrt_connect"):
            assert convert.path_of(ask(name).path)[-1] == pytest.approx([3, 4.9, 0])
        refusal = ask("best")
    assert refusal.error_code == 201
    assert "astar, dijkstra" in refusal.error_msg
