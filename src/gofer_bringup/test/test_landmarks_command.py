import numpy as np
import pytest

from gofer_bringup.benchmarks.landmarks import Truth
from gofer_core.marker_file import load_markers
from gofer_core.mrclam import read_mrclam


def test_a_real_recording_is_mapped_with_no_truth_beside_it(gofer, data, tmp_path):
    for path in (data / "mrclam").iterdir():
        if "Groundtruth" not in path.name:
            (tmp_path / path.name).symlink_to(path.absolute())
    status, facts = gofer("landmarks", tmp_path, "--robot-id", 3, "-o", "out")
    landmarks, truth = load_markers(tmp_path / "out/map.markers.yaml"), Truth(data / "mrclam", 3)
    assert (status, landmarks.keys()) == (0, truth.landmarks.keys())
    assert facts["landmarks"]["6"] == pytest.approx(landmarks[6], abs=1e-3)
    assert truth.map_error(landmarks) <= 0.15
    path = np.loadtxt(tmp_path / "out/trajectory.tum")
    reckoned = np.array([each.odom_from_base.position for each in read_mrclam(tmp_path, 3)])
    assert 5 * truth.path_error(path[:, 0], path[:, 1:3]) <= truth.path_error(path[:, 0], reckoned)


def test_a_recording_with_no_landmark_says_so(gofer, tmp_path):
    (tmp_path / "Barcodes.dat").write_text("6 72\n")
    (tmp_path / "Robot1_Odometry.dat").write_text("0 0.1 0\n9 0 0\n")
    (tmp_path / "Robot1_Measurement.dat").write_text("1 72 2 0\n")
    status, facts = gofer("landmarks", tmp_path, "--robot-id", 1)
    assert (status, facts["landmarks"]) == (1, {})
    assert facts["reason"] == "no landmark was seen three times"
