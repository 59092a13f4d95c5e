import gzip
import math

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from gofer_core import description, rigid
from gofer_core.errors import BadInput
from gofer_core.models.drawing import arm_elements
from gofer_core.models.files import load_model
from gofer_core.models.fitted import FittedArm
from gofer_core.models.packages import find_mesh
from gofer_core.models.urdf import parse_urdf
from gofer_core.robot import load_robot
from gofer_core.xml_tree import document

URDF = """<?xml version="1.0"?>
<robot name="crane">
  <link name="foot"/>
  <link name="mast"><collision><geometry><mesh filename="package://crane/mast.stl"/></geometry></collision></link>
  <link name="hook"/>
  <joint name="slew" type="continuous">
    <parent link="foot"/><child link="mast"/><origin xyz="0 0 1"/><axis xyz="0 0 2"/>
  </joint>
  <joint name="trolley" type="prismatic">
    <parent link="mast"/><child link="hook"/><limit lower="0.5" upper="2" velocity="0"/>
  </joint>
  <transmission name="gear"><joint name="slew"/></transmission>
</robot>
"""
XACRO = """<robot name="crane" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="height" default="1"/>
  <xacro:include filename="$(find crane)/parts.xacro"/>
  <xacro:storey height="$(arg height)"/>
</robot>"""
PARTS = """<robot xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:macro name="storey" params="height">
    <link name="foot"/><link name="top"/>
    <joint name="j" type="fixed">
      <parent link="foot"/><child link="top"/><origin xyz="0 0 ${2 * height}"/>
    </joint>
  </xacro:macro>
</robot>"""
angles = st.floats(-math.pi, math.pi) | st.sampled_from([-math.pi / 2, math.pi / 2])


@pytest.fixture
def load(tmp_path):
    def load(text, name="arm.urdf", **arguments):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_model(tmp_path / name, arguments)

    return load


@pytest.mark.parametrize(
    "saved",
    [
        URDF,
        URDF.replace("\n", "\r\n").encode("utf-8-sig"),
        URDF.encode("utf-16"),
        gzip.compress(URDF.encode(), mtime=0),
        "\n<!-- ${made} by -- hand -->" + URDF,
    ],
    ids=["plain", "windows", "utf-16", "gzip", "comment"],
)
def test_a_urdf_gives_its_kinematics_though_its_meshes_are_missing(load, saved):
    model = load(saved)
    assert list(model.joints) == ["slew", "trolley"]
    assert model.joints["trolley"].speed == math.inf
    hook = model.pose("foot", "hook", {"slew": math.pi / 2, "trolley": 1.5})
    assert hook[:3, 3] == pytest.approx([0, 1.5, 1])
    assert model.pose("hook", "foot", {})[:3, 3] == pytest.approx([-0.5, 0, -1])


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("continuous", "continous", "line 6: .*did you mean .continuous"),
        ('xyz="0 0 1"', 'xyz="0 0 1,5"', "line 7: .*decimal points"),
        ('xyz="0 0 1"', 'xyz="0 0 nan"', "3 numbers"),
        ('xyz="0 0 2"', 'xyz="0 0 0"', "axis of slew is zero"),
        ('lower="0.5"', 'lower="5"', "swap them"),
        ('<child link="hook"/>', '<child link="hoop"/>', "links are foot, mast, hook"),
        ('<parent link="foot"/>', '<parent link="hook"/>', "loop"),
        ('<link name="hook"/>', '<link name="hook"/><link name="x"/>', "no joint connects"),
        ("<axis", '<mimic joint="slew"/><axis', "mimics itself"),
        ("<robot", '<!DOCTYPE r [<!ENTITY a "b">]><robot', "entities"),
    ],
)
def test_a_faulty_urdf_is_refused_with_its_cause(load, old, new, complaint):
    with pytest.raises(BadInput, match=complaint):
        load(URDF.replace(old, new, 1))


@given(st.integers(0, len(URDF)), st.integers(0, 30), st.text('<>/"=01-e. az', max_size=4))
def test_a_damaged_urdf_is_read_or_refused(tmp_path_factory, at, lost, added):
    try:
        model = parse_urdf(URDF[:at] + added + URDF[at + lost :], tmp_path_factory.getbasetemp())
    except BadInput:
        return
    assert all(np.isfinite(model.pose(model.root, link, {})).all() for link in model.links)


def test_xacro_finds_its_own_package_and_takes_arguments(load, tmp_path):
    pytest.importorskip("ament_index_python", reason="xacro needs it for $(find) and $(arg)")
    (tmp_path / "package.xml").write_text("<package><name>crane</name></package>")
    (tmp_path / "parts.xacro").write_text(PARTS)
    assert load(XACRO, "crane.xacro", height="3").pose("foot", "top", {})[2, 3] == 6
    (tmp_path / "mast.stl").touch()
    assert find_mesh("package://crane/mast.stl", tmp_path / "x.urdf").samefile(
        tmp_path / "mast.stl"
    )
    with pytest.raises(BadInput, match="xacro says: .*story"):
        load(XACRO.replace("xacro:storey", "xacro:story"), "crane.xacro")


def test_the_ur5s_published_table_is_its_urdf(load, data):
    quarter = math.pi / 2
    rows = [
        {"d": 0.089159, "alpha": quarter},
        {"a": -0.425},
        {"a": -0.39225},
        {"d": 0.10915, "alpha": quarter},
        {"d": 0.09465, "alpha": -quarter},
        {"d": 0.0823},
    ]
    # In Craig's convention a and alpha stand in the next row.
    craigs = [
        {"d": row.get("d", 0), "a": before.get("a", 0), "alpha": before.get("alpha", 0)}
        for before, row in zip([{}, *rows], rows, strict=False)
    ]
    urdf, joints = load_model(data / "urdf/ur5.urdf"), [0.3, -1.1, 0.8, 2.0, -0.4, 1.3]
    names = [joint.name for joint, _ in urdf.way("base_link", "tool0") if joint.kind != "fixed"]
    expected = urdf.pose("base", "tool0", dict(zip(names, joints, strict=True)))
    for table in ({"joints": rows}, {"convention": "modified", "joints": craigs}):
        model = load(yaml.safe_dump(table), "ur5.yaml")
        found = model.pose("base", "tool", dict(zip(model.joints, joints, strict=False)))
        assert found == pytest.approx(expected, abs=1e-6)


@given(angles, angles, angles)
def test_roll_pitch_and_yaw_come_back_as_the_same_rotation(roll, pitch, yaw):
    turn = rigid.from_rpy((1, 2, 3), (roll, pitch, yaw))
    assert rigid.from_rpy((1, 2, 3), rigid.rpy_of(turn)) == pytest.approx(turn, abs=1e-9)
    assert rigid.inverse(turn) @ turn == pytest.approx(np.eye(4), abs=1e-12)
    again = rigid.from_quaternion((1, 2, 3), rigid.quaternion_of(turn))
    assert again == pytest.approx(turn, abs=1e-12)


def test_our_so101_moves_as_its_makers_does(armed_robot, data):
    ours, theirs = FittedArm(armed_robot()), load_model(data / "urdf/so101.urdf")
    for joints in np.random.default_rng(0).uniform(-1.5, 1.5, (20, 5)):
        posture = dict(zip(ours.names, joints, strict=False))
        poses = (
            each.pose("base_link", "gripper_frame_link", posture) for each in (ours.model, theirs)
        )
        assert max(rigid.gap(*poses)) < 3e-5


def test_the_robots_urdf_carries_the_arm_where_its_transforms_put_it(armed_robot, tmp_path):
    robot = armed_robot(mount={"x": 0.05, "z": 0.2, "yaw": 1.0})
    arm, whole = FittedArm(robot), description.urdf(robot, rolling=False)
    whole.extend(arm_elements(arm))
    model, posture = parse_urdf(document(whole), tmp_path), dict.fromkeys(arm.names, 0.4)
    placed = {"arm_base_link": arm.floor_from_arm}
    for parent, child, step in arm.transforms(posture):
        placed[child] = placed[parent] @ step
        assert model.pose("base_footprint", child, posture) == pytest.approx(
            placed[child], abs=1e-8
        )
    assert len(placed) == 8


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"tip": "griper_frame_link"}, "did you mean"),
        ({"postures": {"up": [0, 0]}}, "postures.up: has 2 numbers; .* shoulder_pan"),
        ({"postures": {"up": [0, 90, 0, 0, 0]}}, "beyond the range of shoulder_lift"),
        ({"gripper": {"joint": "wrist_roll", "closed": 0, "open": 1}}, "beside the tip"),
        ({"servos": {"ids": [1, 2]}}, "servos.ids: has 2"),
        ({"servos": {"reversed": ["elbow"]}}, "elbow_flex"),
        ({"description": "so102"}, "so102"),
    ],
)
def test_an_arm_that_does_not_fit_its_description_is_refused(armed_robot, settings, complaint):
    with pytest.raises(BadInput, match=complaint):
        FittedArm(armed_robot(**settings))


def test_a_description_is_found_beside_the_robot_file(default_robot, tmp_path):
    (tmp_path / "crane.urdf").write_text(URDF)
    arm = {"description": "crane.urdf", "tip": "hook", "mount": {"z": 0.3}}
    content = default_robot.model_dump(mode="json") | {"arm": arm}
    (tmp_path / "robot.yaml").write_text(yaml.safe_dump(content))
    assert FittedArm(load_robot(tmp_path / "robot.yaml")).names == ["slew", "trolley"]
