"""Whole missions in MuJoCo, judged by its true state."""

import math
from pathlib import Path

import cv2
import numpy as np
import pytest
import yaml
from PIL import Image

from gofer_bringup import shipped
from gofer_bringup.benchmarks import eye
from gofer_core.robot import load_robot

pytestmark = pytest.mark.usefixtures("physics")

DESK = {"at": [3.3, 2.2, 0.0], "size": [0.5, 0.9, 0.42]}
CUBE = {"colour": "red", "table": "desk", "at": [-0.05, 0.1, 0.3]}


@pytest.fixture
def run(gofer, tmp_path):
    """Steps for a robot that stands before a desk."""

    def run(steps, things, known=None, desk=DESK, **more):
        world = {"robot": "courier", "world": "office", "start": [2.58, 2.2, 0.0], **more}
        mission = {
            "places": {"away": [1.6, 2.6, 0.0], "desk": [2.58, 2.2, 0.0]},
            "things": known or {"cube": "red"},
            "steps": steps,
            "simulation": world | {"tables": {"desk": desk}, "things": things},
        }
        (tmp_path / "job.yaml").write_text(yaml.safe_dump(mission))
        status, facts = gofer("run", "job.yaml", "--headless")
        assert isinstance(facts, dict), facts
        assert facts["contacts"] == 0 and facts["stowed"], facts
        return status, facts

    return run


def test_fetch_brings_the_thing_from_another_room(gofer, tmp_path):
    status, facts = gofer("run", "fetch", "--headless", "--seed", 1, "--output", "out")
    assert status == 0, facts
    assert facts["things"] == {"tea": "desk", "book": "desk", "jam": "counter", "soap": "counter"}
    assert facts["stowed"] and facts["metres"] > 10
    assert Image.open(tmp_path / "out/run.gif").n_frames > 50


def test_both_pegs_go_in_gently(gofer):
    status, facts = gofer("run", "insert", "--headless", "--seed", 1)
    assert status == 0, facts
    assert (facts["things"]["pin"], facts["things"]["plug"]) == ("small_hole", "large_hole")
    assert facts["most_newtons"] < load_robot(shipped.robot_file("courier")).arm.force_limit


def test_blocks_are_sorted_into_their_bin(run):
    known = {
        "cube": {"colour": "red", "smaller_than": 0.07},
        "tub": {"colour": "red", "larger_than": 0.1},
    }
    tub = CUBE | {"shape": "bin", "size": [0.2, 0.2, 0.05], "mass": 0.5, "at": [-0.05, -0.28, 0.0]}
    status, facts = run([{"sort": {"cube": "tub"}}], {"tub": tub, "cube": CUBE}, known)
    assert (status, facts["things"]["cube"]) == (0, "tub"), facts


@pytest.mark.parametrize(
    ("cube", "desk", "reason"),
    [
        ({"colour": "blue"}, DESK, "there is nothing red in sight"),
        ({"size": [0.11, 0.09, 0.05]}, DESK, "too large"),
        ({"at": [-0.1, 0, 0]}, {"at": [3.8, 2.2, 0], "size": [1.5, 1.7, 0.42]}, "out of reach"),
    ],
    ids=["absent", "too large", "unreachable"],
)
def test_what_cannot_be_picked_ends_the_mission_with_its_reason(run, cube, desk, reason):
    status, facts = run([{"pick": "cube"}], {"cube": CUBE | cube}, desk=desk)
    assert status == 1 and reason in facts["reason"], facts
    assert facts["things"]["cube"] == "desk"


@pytest.mark.parametrize("gripped", [1.0, 6.0], ids=["while lifting", "while driving"])
def test_what_is_dropped_is_picked_up_again(run, gripped):
    steps = [{"pick": "cube"}, {"go": "away"}, {"go": "desk"}, {"put": "cube"}]
    status, facts = run(steps, {"cube": CUBE | {"belongs": "desk"}}, fumbles=[gripped])
    assert status == 0, facts
    began = [each["time"] for each in facts["steps"]]
    was_mended = any("dropped" in each["doing"] for each in facts["steps"])
    assert was_mended if gripped > 2 else began[1] - began[0] > 18  # it takes 13 s at once


def test_a_thing_is_known_by_its_photograph(run, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (9, 18), np.uint8)
    cv2.imwrite(
        str(tmp_path / "lid.png"), cv2.resize(noise, (400, 200), interpolation=cv2.INTER_CUBIC)
    )
    looks = {"picture": "lid.png", "width": 0.13}
    box = {"size": [0.13, 0.065, 0.05], "table": "desk", "at": [-0.08, 0.2, 1.2]}
    things = {"box": box | looks, "plain": box | {"at": [-0.08, -0.1, 1.2]}}
    status, facts = run([{"pick": "box"}], things, {"box": looks})
    assert (status, facts["things"]) == (0, {"box": "the hand", "plain": "desk"}), facts


def test_a_mission_that_leaves_a_thing_astray_has_failed(run):
    status, facts = run([{"pick": "cube"}], {"cube": CUBE | {"belongs": "desk"}})
    assert (status, facts["reason"]) == (1, "cube is in the hand")


def test_a_robot_without_an_arm_is_refused(gofer):
    status, words = gofer("run", "fetch", "--robot", "default")
    assert status == 2 and "needs an arm and a camera" in words


def test_servoing_ends_within_a_millimetre_with_a_camera_that_is_askew():
    trial = eye.servo(seed=1)
    assert trial.blind > 0.01 and trial.miss < 0.001


def test_hand_eye_calibration_recovers_the_mount(gofer):
    status, facts = gofer("calibrate", "hand-eye", "--robot", "courier", "--simulate")
    assert status == 0, facts
    assert facts["miss_mm"] < 2 and facts["miss_degrees"] < 0.3
    assert load_robot(Path(facts["file"])).camera.mount.x == facts["changes"]["camera.mount.x"]


def test_the_printed_board_calibrates_a_camera_from_pictures(gofer, tmp_path):
    assert gofer("calibrate", "board", "--robot", "courier", "--output", "out")[0] == 0
    board = Image.open(tmp_path / "out/board.png")
    assert board.width / board.info["dpi"][0] * 0.0254 == pytest.approx(0.24)
    (folder := tmp_path / "my pictures").mkdir()
    lens, pixel = np.array([[600, 0, 320], [0, 600, 240], [0, 0, 1]]), 0.24 / board.width
    flat = np.array([[pixel, 0, -0.12], [0, pixel, -0.08], [0, 0, 1]])
    for number in range(8):
        turn = cv2.Rodrigues(0.5 * np.array([math.cos(number), math.sin(number), number / 4]))[0]
        warp = lens @ np.column_stack([turn[:, :2], (0, 0, 0.42)]) @ flat
        soft = cv2.blur(np.array(board), (7, 7))
        cv2.imwrite(
            str(folder / f"{number}.JPG"),
            cv2.warpPerspective(soft, warp, (640, 480), borderValue=255),
        )
    status, facts = gofer(
        "calibrate", "camera", "--robot", "default", "--pictures", folder, "--output", "out"
    )
    assert status == 0, facts
    saved = yaml.safe_load((tmp_path / "out/camera_info.yaml").read_text())
    assert saved["camera_matrix"]["data"] == pytest.approx(lens.ravel(), abs=5)
