from dataclasses import replace

import pytest

from gofer_core.pose import Pose
from gofer_localization.memory import fingerprint, recall, remember


def test_a_pose_is_recalled_only_for_its_own_map(tmp_path, room):
    remember(tmp_path, fingerprint(room), Pose(1, 2, 3))
    assert recall(tmp_path, fingerprint(room)) == Pose(1, 2, 3)
    assert recall(tmp_path, fingerprint(replace(room, origin=Pose()))) is None


def test_version_one_reads(tmp_path):
    (tmp_path / "map.json").write_text('{"version": 1, "pose": [1.5, -2, 0.25]}')
    assert recall(tmp_path, "map") == Pose(1.5, -2, 0.25)


@pytest.mark.parametrize(
    "text",
    ["", "[" * 999, '{"version": 1, "pose": [NaN, 0, 0]}', '{"version": 2, "pose": [0, 0, 0]}'],
)
def test_a_damaged_memory_is_a_warning(tmp_path, caplog, text):
    (tmp_path / "map.json").write_text(text)
    assert recall(tmp_path, "map") is None
    assert "cannot be read" in caplog.text
