import gzip
import math

import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.mrclam import UNREAD, read_mrclam

FILES = {
    "Barcodes.dat": "# subject, barcode\n1 5\n6 72\n",
    "Robot2_Odometry.dat": f"10 1 0\n12 {math.pi / 2} {math.pi / 2}\n13 0 0\n",
    "Robot2_Measurement.dat": f"11 72 2 {math.pi / 2}\n11 5 1 0\n11 99 3 0\n",
}


def written(folder, **changes):
    for name, text in FILES.items():
        (folder / name).write_text(changes.get(name[:-4].rpartition("_")[2].lower(), text))
    return folder


def test_barcodes_become_subjects_and_other_robots_are_left_out(tmp_path):
    (seen,) = (each for each in read_mrclam(written(tmp_path), 2) if each.numbers)
    assert (seen.time, seen.numbers) == (11, (6, UNREAD))
    assert seen.points == pytest.approx(np.array([(0, 2), (3, 0)]))


def test_each_command_is_held_until_the_next(tmp_path):
    poses = {each.time: tuple(each.odom_from_base) for each in read_mrclam(written(tmp_path), 2)}
    assert poses[11] == pytest.approx((1, 0, 0))
    assert poses[13] == pytest.approx((3, 1, math.pi / 2))  # after a quarter of a unit circle


def test_order_repeats_case_and_gzip_change_nothing(tmp_path):
    expected = [tuple(each.odom_from_base) for each in read_mrclam(written(tmp_path), 2)]
    lines = FILES["Robot2_Odometry.dat"].splitlines(keepends=True)
    (tmp_path / "Robot2_Odometry.dat").unlink()
    (tmp_path / "robot2_odometry.dat.gz").write_bytes(
        gzip.compress("".join(2 * lines[::-1]).encode())
    )
    assert [tuple(each.odom_from_base) for each in read_mrclam(tmp_path, 2)] == expected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"measurement": "11 72 2\n11 72 2 0\n"}, "line 1: expected time, barcode"),
        ({"measurement": "11 72 nan 0\n"}, "line 1"),
        ({"measurement": "11 72 2 90\n"}, "give metres and radians"),
        ({"measurement": "99 72 2 0\n"}, "shares no time"),
        ({"odometry": "10 300 0\n13 0 0\n"}, "give m/s"),
        ({"odometry": "# nothing\n"}, "has no rows"),
        ({"barcodes": "6 72\n7 72\n"}, "two subjects have the barcode 72"),
    ],
)
def test_a_bad_file_is_refused_with_its_mend(tmp_path, changes, words):
    with pytest.raises(BadInput, match=words):
        read_mrclam(written(tmp_path, **changes), 2)


def test_a_robot_with_no_recording_is_told_those_that_have_one(tmp_path):
    with pytest.raises(BadInput, match="measurements of robot 2"):
        read_mrclam(written(tmp_path), 4)
