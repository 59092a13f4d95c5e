import contextlib
import gzip
import math
import shutil
import sqlite3

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rosbags import rosbag1, rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from gofer_core.bags.bag import read_bag
from gofer_core.bags.sweeps import Choices
from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.recording import open_recording

SCANS = 200
ROS1, ROS2 = get_typestore(Stores.ROS1_NOETIC), get_typestore(Stores.ROS2_JAZZY)
ROS1.register(
    get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage")
)


def drive(types, scans=("/scan",), odometry=("/odom",), mounted=True, late=0.0):
    """At 1 m/s along x. The lidar is 0.2 m ahead, looks left, and sees a wall 3 m away."""

    def make(name, *fields):
        return types.types[name.replace("/", "/msg/")](*fields)

    def header(time, frame):
        stamp = make("builtin_interfaces/Time", int(time), round(time % 1 * 1e9))
        return make("std_msgs/Header", *[0] * (types is ROS1), stamp, frame)

    def vector(x=0.0, kind="Vector3"):
        return make(f"geometry_msgs/{kind}", x, 0.0, 0.0)

    def turn(yaw):
        return make("geometry_msgs/Quaternion", 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))

    def tf(time, parent, child, x, yaw):
        shift = make("geometry_msgs/Transform", vector(x), turn(yaw))
        link = make("geometry_msgs/TransformStamped", header(time, parent), child, shift)
        return make("tf2_msgs/TFMessage", [link])

    if mounted:
        yield "/tf_static", 100, tf(100, "base_link", "laser", 0.2, math.pi / 2)
    for step in range(SCANS):
        time, x = 100 + step / 10, step / 10
        for topic in scans:
            limits, ranges = (0.0, 1.0, 0.01, 0.0, 0.1, 0.1, 9.0), np.full(100, 3, "f4")
            stamped = header(time + 0.05 + late, "laser")
            yield topic, time, make("sensor_msgs/LaserScan", stamped, *limits, ranges, ranges[:0])
        for topic in odometry:
            if topic == "/tf":
                yield topic, time, tf(time, "/odom", "/base_link", x, 0)
                continue
            place = make("geometry_msgs/Pose", vector(x, "Point"), turn(0))
            pose = make("geometry_msgs/PoseWithCovariance", place, np.zeros(36))
            still = make("geometry_msgs/Twist", vector(), vector())
            twist = make("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
            yield (
                topic,
                time,
                make("nav_msgs/Odometry", header(time, "odom"), "base_link", pose, twist),
            )


def record(folder, container, **how):
    name, _, packing = container.partition(" ")
    if name == "bag":
        types, path = ROS1, folder / "run.bag"
        writer, serialize = rosbag1.Writer(path), ROS1.serialize_ros1
        writer.chunk_threshold = 20_000
        if packing:
            writer.set_compression(writer.CompressionFormat[packing])
    else:
        types, path, serialize = ROS2, folder / "run", ROS2.serialize_cdr
        writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[name])
        if packing:
            writer.set_compression(rosbag2.CompressionMode[packing], rosbag2.CompressionFormat.ZSTD)
    with writer:
        connections = {}
        for topic, time, message in drive(types, **how):
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types)
            writer.write(connections[topic], round(time * 1e9), serialize(message, kind))
    return path


def main_file(path):
    return path if path.is_file() else next(path.glob("run*"))


def assert_is_the_drive(sweeps):
    for step, sweep in enumerate(sweeps):
        assert sweep.odom_from_base.x == pytest.approx(
            step / 10 + 0.05, abs=0.051 * (step == len(sweeps) - 1) + 1e-6
        )
        assert sweep.hits[0] == pytest.approx([0.2, 3])


@pytest.mark.parametrize(
    "container",
    [
        "bag",
        "bag BZ2",
        "bag LZ4",
        "MCAP",
        "MCAP STORAGE",
        "MCAP FILE",
        "SQLITE3",
        "SQLITE3 FILE",
        "SQLITE3 MESSAGE",
    ],
)
def test_every_container_gives_the_same_sweeps(tmp_path, container, caplog):
    sweeps = list(open_recording(record(tmp_path, container)).sweeps)
    assert (len(sweeps), caplog.text) == (SCANS, "")
    assert_is_the_drive(sweeps)


@pytest.mark.parametrize("container", ["bag", "MCAP", "SQLITE3"])
def test_a_gzipped_bag_with_an_odd_name_reads(tmp_path, container):
    odd = tmp_path / "my run #1?%20.gz"
    odd.write_bytes(gzip.compress(main_file(record(tmp_path, container)).read_bytes()))
    assert len(list(open_recording(odd).sweeps)) == SCANS


@pytest.mark.parametrize("container", ["bag", "bag LZ4", "MCAP", "SQLITE3"])
def test_a_recording_that_was_cut_off_gives_what_it_has(tmp_path, container, caplog):
    path = record(tmp_path, container)
    file = main_file(path)
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3])
    file.with_name("metadata.yaml").unlink(missing_ok=True)
    sweeps = list(open_recording(path).sweeps)
    assert SCANS / 2 < len(sweeps) < SCANS
    assert_is_the_drive(sweeps)
    assert caplog.text.count("using its first") == 1


def test_what_a_killed_recorder_left_in_its_journal_is_read(tmp_path):
    file = main_file(record(tmp_path, "SQLITE3"))
    with contextlib.closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        columns = "topic_id, timestamp, data"
        database.execute(f"INSERT INTO messages ({columns}) SELECT {columns} FROM messages")
        database.commit()
        killed = shutil.copytree(file.parent, tmp_path / "killed")
    assert len(list(open_recording(killed).sweeps)) == 2 * SCANS


def test_odometry_may_come_as_a_transform_or_not_at_all(tmp_path):
    path = record(tmp_path, "bag", odometry=["/tf"])
    assert_is_the_drive(list(open_recording(path).sweeps))
    alone = open_recording(path, Choices(odometry="none"))
    assert not alone.has_odometry
    assert {sweep.odom_from_base for sweep in alone.sweeps} == {Pose()}


@pytest.mark.parametrize(
    ("how", "message", "choices"),
    [
        ({"scans": ["/front", "/rear"]}, "/front, /rear; choose one with --scan", Choices("rear")),
        ({"odometry": ["/a", "/b"]}, "/a, /b; choose one with --odometry", Choices(odometry="/b")),
        ({"mounted": False}, "'base_link' to 'laser'", Choices(mount=Pose(0.2, 0, math.pi / 2))),
        ({"late": 3600}, "3,600 s apart", Choices(odometry="none")),
    ],
)
def test_what_a_bag_leaves_open_is_asked_for(tmp_path, how, message, choices):
    path = record(tmp_path, "MCAP", **how)
    with pytest.raises(BadInput, match=message):
        open_recording(path)
    sweeps = list(open_recording(path, choices).sweeps)
    assert len(sweeps) == SCANS
    assert sweeps[5].hits[0] == pytest.approx([0.2, 3])


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    kinds = ("bag", "bag LZ4", "MCAP", "MCAP STORAGE", "SQLITE3")
    return [main_file(record(tmp_path_factory.mktemp("bag"), kind)) for kind in kinds]


@given(st.integers(0, 4), st.floats(0, 1), st.binary(min_size=1, max_size=16))
def test_a_damaged_bag_gives_finite_sweeps_or_a_refusal(whole, which, place, damage):
    data = bytearray(whole[which].read_bytes())
    at = int(place**3 * len(data))
    data[at : at + len(damage)] = damage
    damaged = whole[which].with_name("damaged")
    damaged.write_bytes(data)
    with contextlib.suppress(BadInput):
        for sweep in open_recording(damaged).sweeps:
            assert sweep.odom_from_base.is_finite()
            assert np.isfinite(sweep.hits).all()


@pytest.mark.parametrize(
    "name", ["macfirst_floor_take_2", "leg_tracker_stationary.bag", "nav2_turtlebot.mcap"]
)
def test_real_bags_read_as_rosbags_reads_them(data, name):
    with AnyReader([data / "bags" / name], default_typestore=ROS2) as reader:
        expected = [(each.topic, each.msgtype, bytes(raw)) for each, _, raw in reader.messages()]
    entries = [(each.topic, each.kind, each.data) for each in read_bag(data / "bags" / name)]
    assert sorted(entries) == sorted(expected)


def test_a_real_bag_without_scans_says_what_it_has(data):
    with pytest.raises(BadInput, match="no LaserScan, only /amcl_pose, /odom"):
        open_recording(data / "bags" / "nav2_turtlebot.mcap")
