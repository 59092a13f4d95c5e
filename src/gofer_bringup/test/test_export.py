"""The files for Gazebo, as sdformat reads them: a misspelt reference is dropped in silence."""

import math
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree.ElementTree import fromstring, parse

import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

from gofer_bringup import shipped
from gofer_bringup.stack import Gazebo, Mode, describe, node_class, ros_arguments
from gofer_core.errors import BadInput
from gofer_core.frames import WHEEL_JOINTS
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.map_file import load_map
from gofer_core.models.fitted import FittedArm
from gofer_core.pose import Pose
from gofer_core.robot import load_robot
from gofer_ros import qos
from gofer_ros.domain import private_domain
from gofer_ros.node import Node
from gofer_ros.process import Process
from gofer_sim.gazebo import scene
from gofer_sim.gazebo.export import export

SHIPPED = shipped.robot_file("default").parent.glob("*.yaml")
ROBOTS = sorted(file.stem for file in SHIPPED if load_robot(file).lidar.fitted)
ODD = """
wheels: {radius: 0.04, track: 0.26}
body: {length: 0.4, width: 0.3}
limits: {speed: 0.4}
motors: {encoders: false}
lidar: {mount: {x: 0.1, y: -0.05, yaw: 2.0, upside_down: true}, field_of_view: 4.0}
"""


def sdformat(folder, *words):
    if not shutil.which("ign"):
        pytest.skip("needs `ign sdf`: apt install ignition-tools libsdformat-dev")
    done = subprocess.run(["ign", "sdf", *words], cwd=folder, capture_output=True, text=True)
    assert not re.search("Error|Warning", done.stderr), done.stderr
    return done.stdout


def numbers(element, path):
    return np.array(element.findtext(path).split(), float)


class Exported:
    def __init__(self, file, folder, grid):
        self.file, self.robot, self.folder = file, load_robot(file), folder
        export(folder, self.robot, grid, Pose(1.0, -2.0, 0.5))
        self.bridge = yaml.safe_load((folder / "bridge.yaml").read_text())


@pytest.fixture(scope="module", params=[*ROBOTS, "odd"])
def exported(request, tmp_path_factory, room):
    folder = tmp_path_factory.mktemp("export")
    (odd := folder / "odd.yaml").write_text(ODD)
    file = odd if request.param == "odd" else shipped.robot_file(request.param)
    return Exported(file, folder, room)


@pytest.fixture(scope="module")
def model(exported):
    """The robot as it stands in the converted world."""
    converted = fromstring(sdformat(exported.folder, "-p", "world.sdf"))
    assert converted.get("version") == "1.9"
    return converted.find("world/model[@name='gofer']")


def test_the_world_is_valid_and_has_the_robot_at_its_start(exported, model):
    assert sdformat(exported.folder, "-k", "world.sdf").strip() == "Valid."
    assert numbers(model, "pose") == pytest.approx([1, -2, 0, 0, 0, 0.5])


def test_the_lidar_survives_the_conversion(exported, model):
    lidar, (sensor,) = exported.robot.lidar, model.findall("link/sensor[@type='gpu_lidar']")
    assert sensor.findtext("gz_frame_id") == "lidar_link"
    assert numbers(sensor, "update_rate") == lidar.rate
    assert numbers(sensor, "lidar/range/min") == pytest.approx(lidar.range_min)
    assert numbers(sensor, "lidar/range/max") == pytest.approx(lidar.range_max)
    first, last, beams = (
        numbers(sensor, f"lidar/scan/horizontal/{name}")[0]
        for name in ("min_angle", "max_angle", "samples")
    )
    step, whole_turn = (last - first) / (beams - 1), lidar.field_of_view > 6.28
    assert beams == lidar.beams
    assert (first, last) == pytest.approx(
        (-lidar.field_of_view / 2, lidar.field_of_view / 2 - step * whole_turn)
    )

    mount, pose = lidar.mount, numbers(sensor, "pose")
    height = mount.z or 2 * exported.robot.wheels.radius + 0.025
    assert pose[:3] == pytest.approx([mount.x, mount.y, height], abs=1e-6)
    ahead, _, up = Rotation.from_euler("xyz", pose[3:]).as_matrix().T
    assert ahead == pytest.approx([math.cos(mount.yaw), math.sin(mount.yaw), 0], abs=1e-5)
    assert up[2] == pytest.approx(-1 if mount.upside_down else 1)


def test_it_has_an_imu_if_the_robot_has(exported, model):
    frames = [each.text for each in model.findall("link/sensor[@type='imu']/gz_frame_id")]
    assert frames == (["imu_link"] if exported.robot.imu else [])


def test_the_drive_turns_wheels_that_grip_between_casters_that_slide(exported, model):
    wheels, drive = exported.robot.wheels, model.find("plugin[@name='gz::sim::systems::DiffDrive']")
    assert drive.get("filename") == "gz-sim-diff-drive-system"
    assert numbers(drive, "wheel_separation") == wheels.track
    assert numbers(drive, "wheel_radius") == wheels.radius
    for side, y in (("left", wheels.track / 2), ("right", -wheels.track / 2)):
        joint = model.find(f"joint[@name='{drive.findtext(f'{side}_joint')}']")
        assert numbers(joint, "pose") == pytest.approx([0, y, wheels.radius, 0, 0, 0])
        assert numbers(joint, "axis/xyz").tolist() == [0, 1, 0]
        tread = model.find(f"link[@name='{joint.findtext('child')}']/collision")
        assert numbers(tread, "geometry/cylinder/radius") == wheels.radius
        assert numbers(tread, "surface/friction/ode/mu") == 1
    balls = [each for each in model.iter("collision") if each.find("geometry/sphere") is not None]
    assert [each.findtext("surface/friction/ode/mu") for each in balls] == ["0", "0"]


def test_the_links_weigh_what_such_a_robot_does(exported, model):
    inertials = model.findall("link/inertial")
    arm = exported.robot.arm
    assert len(inertials) > 3 if arm else len(inertials) == 3
    least = (arm and arm.base_mass) or 1
    assert least < sum(numbers(each, "mass")[0] for each in inertials) < least + 19
    for each in inertials:
        tensor = [
            [numbers(each, f"inertia/i{min(a, b)}{max(a, b)}")[0] for a in "xyz"] for b in "xyz"
        ]
        low, middle, high = np.linalg.eigvalsh(tensor)
        assert 0 < low <= high < low + middle
        assert high < numbers(each, "mass") * exported.robot.body.footprint().outer_radius ** 2


def test_the_arm_and_its_sensors_survive_the_conversion(exported, model):
    robot = exported.robot
    servos = model.findall("plugin[@name='gz::sim::systems::JointPositionController']")
    driven = {each.findtext("joint_name") for each in servos}
    assert driven >= set(FittedArm(robot).names) if robot.arm else not driven
    moving = {each.get("name") for each in model.findall("joint") if each.get("type") != "fixed"}
    assert driven == moving - set(WHEEL_JOINTS)
    wrists = model.findall("joint/sensor[@type='force_torque']/..")
    felt = [f"arm_{robot.arm.force_sensor}"] if robot.arm and robot.arm.force_sensor else []
    assert [each.findtext("child") for each in wrists] == felt
    cameras = model.findall("link/sensor/camera/..")
    kinds = sorted(each.get("type") for each in cameras)
    assert kinds == ["camera", "depth_camera"] * bool(robot.camera)
    assert all(each.find("material") is not None for each in model.iter("visual"))  # or it is black
    for camera in cameras:  # the courier's, on the hand, which the tool is 0.15 m beyond
        assert numbers(camera, "camera/image/width") == robot.camera.width
        assert numbers(camera, "pose") == pytest.approx([-0.065, 0, 0, 0, -1.309, 0], abs=1e-5)


def test_the_bridge_names_the_topics_that_the_model_has(exported, model):
    own = {f"/{topic.text}" for topic in model.iter("topic")}
    if exported.robot.camera:  # Gazebo adds this beside the picture's
        own.add("/camera/color/camera_info")
    bridged = {each["gz_topic_name"] for each in exported.bridge}
    assert bridged == own | {"/clock", f"/model/{model.get('name')}/pose"}


def test_the_bridge_gives_and_takes_what_the_stack_does(exported, monkeypatch):
    def at_once(node, kind, topic, callback):
        node.subscribe(kind, topic, qos.NEWEST, callback)

    monkeypatch.setattr(Node, "subscribe_to_large", at_once)  # it would wait for the bridge

    def topics(ends):
        kinds = {end.topic_name: end.msg_type for end in ends}
        return {
            name: f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
            for name, kind in kinds.items()
        }

    specs = describe(exported.file, Gazebo(), Mode())
    arguments = ["--ros-args", "-r", "__ns:=/rover", *ros_arguments(specs)]
    with private_domain(), Process(arguments) as process:
        nodes = [process.add(node_class(spec.name)) for spec in specs]
        heard = topics(end for node in nodes for end in node.subscriptions)
        said = topics(end for node in nodes for end in node.publishers)
    bridged = {"GZ_TO_ROS": {}, "ROS_TO_GZ": {}}
    for each in exported.bridge:
        name = str(Path("/rover", each["ros_topic_name"]))
        bridged[each["direction"]][name] = each["ros_type_name"]

    commands = [name for name in said if name.startswith("/rover/arm/goals/")]
    assert bridged["ROS_TO_GZ"] == {name: said[name] for name in ["/rover/cmd_vel", *commands]}
    del bridged["GZ_TO_ROS"]["/rover/sim/true_pose"]
    assert "/rover/sim/true_pose" not in heard
    senses = {
        name: kind
        for name, kind in heard.items()
        if kind.startswith(("sensor_msgs", "rosgraph_msgs", "geometry_msgs/msg/Wrench"))
        and not re.search("battery_state|camera/right|arm/points|arm/joint_commands", name)
        and ("wrench" not in name or exported.robot.arm.force_sensor)
    }
    assert bridged["GZ_TO_ROS"] == senses


def test_nothing_is_fetched(exported):
    world = parse(exported.folder / "world.sdf")
    assert [uri.text for uri in world.iter("uri")] == ["robot.urdf"]
    for name in ("world.sdf", "robot.urdf"):
        assert not re.search("://|<mesh|<texture|<script", (exported.folder / name).read_text())


def test_the_walls_are_where_a_turned_map_is_not_free(tmp_path, default_robot):
    office = load_map(shipped.map_file("office"))
    grid = Grid(office.cells, office.resolution, Pose(4.0, -3.0, 0.7))
    count = export(tmp_path, default_robot, grid)
    world = fromstring(sdformat(tmp_path, "-p", "world.sdf")).find("world")
    assert [each.get("name") for each in world.findall("model")] == ["floor", "walls"]
    systems = {each.get("filename") for each in world.findall("plugin")}
    needed = "physics", "sensors", "imu", "forcetorque"
    assert {f"gz-sim-{name}-system" for name in needed} <= systems

    walls = world.find("model[@name='walls']")
    points = (
        Pose(*numbers(walls, "pose")[[0, 1, 5]])
        .inverse()
        .apply(grid.centres(np.ones_like(grid.free())))
    )
    for kind in ("collision", "visual"):  # the wheels meet one, the lidar the other
        solid, boxes = np.zeros(len(points), bool), walls.findall(f"link/{kind}")
        for box in boxes:
            middle, half = numbers(box, "pose")[:3], numbers(box, "geometry/box/size") / 2
            solid |= (abs(points - middle[:2]) < half[:2]).all(axis=1)
            assert middle[2] == half[2] > default_robot.lidar.mount.z / 2
        assert (solid == ~grid.free().ravel()).all()
        assert len(boxes) == count < solid.sum() / 100


def test_too_many_boxes_and_an_unknown_engine_are_refused(room):
    speckles = Grid((np.indices((300, 300)).sum(axis=0) % 2 * OCCUPIED).astype("i1"), 0.05, Pose())
    with pytest.raises(BadInput, match="more than 20,000 boxes"):
        scene.world(speckles, 1.0, "ogre2")
    with pytest.raises(BadInput, match="ogre2 or ogre, not 'optix'"):
        scene.world(room, 1.0, "optix")


def test_the_command(gofer, tmp_path):
    status, answer = gofer("export", "--world", "maze", "--render-engine", "ogre", "-o", "out")
    assert status == 0
    assert [Path(file).name for file in answer["files"] if Path(file).is_file()] == [
        *("robot.urdf", "world.sdf", "bridge.yaml")
    ]
    assert parse(tmp_path / "out/world.sdf").findtext(".//render_engine") == "ogre"
    status, complaint = gofer("export", "--world", "office", "--start", 0, 0, 0, "-o", "none")
    assert (status, list(tmp_path.glob("none/*"))) == (2, [])
    assert "into something solid" in complaint
