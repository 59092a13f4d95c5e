"""Masks and people, through the whole stack."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

from gofer_bringup import shipped
from gofer_bringup.benchmarks.chores import Round, drive, figures
from gofer_bringup.session import simulate
from gofer_core.grid import OCCUPIED
from gofer_core.map_file import save_map

ACROSS = (
    "go",
    "--world",
    "room.yaml",
    "--start",
    -3,
    0,
    0.3,
    "--goal",
    3,
    0,
    "--headless",
    "-o",
    ".",
)


def test_a_keep_out_zone_is_driven_round(gofer, room):
    cells = np.zeros_like(room.cells)
    cells[64:104, 84:124] = OCCUPIED  # a square of 2 m about the origin
    save_map(room, Path("room.yaml"))
    save_map(replace(room, cells=cells), Path("zone.yaml"))
    assert gofer(*ACROSS, "--keep-out", "zone.yaml")[0] == 0
    assert np.abs(np.loadtxt("truth.tum")[:, 1:3]).max(axis=1).min() > 1.1
    blue, _, red = cv2.imread("overview.png").astype(int).T
    assert 0.03 < np.mean(red > blue + 30) < 4 / 80  # drawn, as a share of the room


@pytest.mark.parametrize("moves", [True, False])
def test_a_robot_that_would_roam_when_lost_warns_of_its_keep_out_zones(office, capfd, moves):
    given = {"keep_out": str(shipped.map_file("office")), "move_when_lost": moves}
    nodes = [node.given(**given) if node.name == "executive" else node for node in office()]
    with simulate(nodes, lockstep=True):
        assert ("move_when_lost" in capfd.readouterr().err) == moves


def test_a_slow_zone_is_driven_slowly(gofer, room):
    save_map(room, Path("room.yaml"))
    cv2.imwrite("slow.png", np.full((20, 2), 102, np.uint8))  # 40%, for x within 1 m of the origin
    fields = "resolution: 1\norigin: [-1, -10, 0]\nmode: scale\nfree_thresh: 0\noccupied_thresh: 1"
    Path("slow.yaml").write_text(f"image: slow.png\n{fields}")
    assert gofer(*ACROSS, "--speed-mask", "slow.yaml")[0] == 0
    times, x = np.loadtxt("truth.tum")[::4, :2].T
    speeds = np.diff(x) / np.diff(times)
    assert speeds[np.abs(x[1:]) < 0.6].max() < 0.22
    assert speeds.max() > 0.4


def test_errands_among_ten_people_touch_no_one():
    result = figures([drive(Round("office", shipped.map_file("office"), 2, seed=0, people=10))])
    assert (result["arrived"], result["contacts"]) == (2, 0)
