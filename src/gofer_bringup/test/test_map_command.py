import gzip
from pathlib import Path

import cv2
import numpy as np

from gofer_core.map_file import load_map
from gofer_core.pose import Pose


def poses_in(folder):
    rows = np.loadtxt(f"{folder}/trajectory.tum")
    return rows[:, 0], [Pose(x, y, 2 * np.arctan2(z, w)) for x, y, z, w in rows[:, [1, 2, 6, 7]]]


def test_a_real_log_is_mapped_in_two_sittings_within_its_relations(gofer, data):
    with gzip.open(data / "carmen/fr079/raw.clf.gz", "rt") as log:
        scans = [line for line in log if line.startswith("FLASER")]
    Path("first.clf").write_text("".join(scans[:900]))
    Path("second.clf").write_text("".join(scans[900:1500]))
    status, report = gofer("map", "first.clf", "-o", "one")
    assert (status, report["scans"], report["odometry"]) == (0, 900, True)
    assert gofer("map", "second.clf", "--resume", "one/map.graph", "-o", "two")[0] == 0
    assert cv2.imread("two/overview.png") is not None
    assert load_map(Path("two/map.yaml")).free().sum() > load_map(Path("one/map.yaml")).free().sum()

    (early, first), (late, second) = poses_in("one"), poses_in("two")
    at = dict(zip(np.append(early, late).round(2), first + second, strict=True))
    relations = np.loadtxt(data / "carmen/fr079/relations.txt")
    errors = [
        (at[one].inverse() @ at[other]).distance_to(Pose(x, y))
        for (one, other), (x, y) in zip(relations[:, :2].round(2), relations[:, 2:4], strict=True)
        if one in at and other in at
    ]
    assert len(errors) > 200
    assert np.mean(errors) < 0.0452


def test_a_real_bag_with_skewed_scans_has_single_walls(gofer, data):
    assert gofer("map", data / "bags/macfirst_floor_take_2", "-o", "out")[0] == 0
    grid = load_map(Path("out/map.yaml"))
    x, y = grid.centres(grid.occupied()).T
    for wall in ((x > -2) & (x < 4) & (y > 0) & (y < 1.5), (x > -10) & (x < -6.5) & (y > -1.3)):
        off = y[wall] - np.polyval(np.polyfit(x[wall], y[wall], 1), x[wall])
        assert np.percentile(np.abs(off), 90) < 0.07


def test_a_bag_without_odometry_is_mapped(gofer, data):
    status, report = gofer("map", data / "bags/leg_tracker_stationary.bag", "-o", "out")
    assert (status, report["odometry"]) == (0, False)
    assert max(pose.distance_to(Pose()) for pose in poses_in("out")[1]) < 0.05


def test_bad_input_is_named(gofer):
    Path("log").write_text("FLASER 3 1 1 1 0 0 0 0 0 0 1 host 1\n")
    for words, complaint in (
        (["absent"], "absent"),
        (["log", "--resume", "log"], "not a saved graph"),
        (["log", "--resolution", "9"], "--resolution"),
    ):
        status, said = gofer("map", *words)
        assert status == 2
        assert complaint in said


def test_a_recording_with_no_walls_is_not_called_a_map(gofer):
    Path("log").write_text("FLASER 3 0 0 0 0 0 0 0 0 0 1 host 1\n" * 20)
    status, report = gofer("map", "log")
    assert (status, report["success"]) == (1, False)
