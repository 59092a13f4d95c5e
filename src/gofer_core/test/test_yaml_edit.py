import gzip

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.errors import BadInput
from gofer_core.yaml_edit import edited

BEFORE = """# Zoë's robot
wheels: {radius: 0.05,   track: 0.3}  # measured
lidar:
    mount:
        z: 0.2   # on the lid

# nothing yet
imu:
"""
AFTER = """# Zoë's robot
wheels: {radius: 0.051,   track: 0.3, ratio: 1.01}  # measured
lidar:
    mount:
        z: 0.2   # on the lid
        yaw: 1.0e-05

# nothing yet
imu: {mount: {upside_down: true}}
"""
CHANGES = {
    "wheels.radius": 0.051,
    "wheels.ratio": 1.01,
    "lidar.mount.yaw": 1e-5,
    "imu.mount.upside_down": True,
}


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_only_the_values_change(tmp_path, encoding, newline):
    path = tmp_path / "robot.yaml"
    path.write_bytes(BEFORE.replace("\n", newline).encode(encoding))
    assert edited(path, CHANGES) == AFTER.replace("\n", newline).encode(encoding)


def test_a_gzipped_file_stays_so(tmp_path):
    path = tmp_path / "robot.yaml.gz"
    path.write_bytes(gzip.compress(BEFORE.encode()))
    assert gzip.decompress(edited(path, CHANGES)).decode() == AFTER


def test_a_shared_value_is_left_to_the_owner(tmp_path):
    path = tmp_path / "robot.yaml"
    path.write_text("lidar: {mount: &top {z: 0.2}}\nimu: {mount: *top}\n")
    with pytest.raises(BadInput, match=r"set lidar\.mount\.x to 0\.1 by hand"):
        edited(path, {"lidar.mount.x": 0.1})


numbers = st.floats(allow_nan=False, allow_infinity=False)
leaves = st.dictionaries(st.sampled_from("xyz"), numbers)
trees = st.dictionaries(st.sampled_from("ab"), st.dictionaries(st.sampled_from("cd"), leaves))


@given(trees, st.sampled_from([True, False, None]), numbers)
def test_any_layout_reads_back_with_the_one_change(tmp_path_factory, tree, flow, value):
    path = tmp_path_factory.mktemp("edit") / "robot.yaml"
    path.write_text(yaml.dump(tree, default_flow_style=flow))
    tree.setdefault("a", {}).setdefault("d", {})["y"] = value
    assert yaml.safe_load(edited(path, {"a.d.y": value})) == tree
