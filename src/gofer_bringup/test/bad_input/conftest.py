"""Sound files of every kind, ways to spoil them, and bounds on whatever reads them.

GOFER_FUZZ=50 makes these tests fifty times as long, with cases of their own.
"""

import gzip
import os
import random
import re
import resource
import shutil
import signal
import struct
import zlib
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import pytest
import trimesh
import yaml
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from gofer_bringup import shipped
from gofer_bringup.benchmarks import samples
from gofer_bringup.own_memory import megabytes
from gofer_core import fiducials
from gofer_core.arm import SHIPPED
from gofer_core.errors import BadInput
from gofer_core.map_file import save_map
from gofer_core.robot import load_robot
from gofer_executive.missions.agenda import Agenda
from gofer_mapping import graph_file, saving

LONGER = int(os.environ.get("GOFER_FUZZ", "1"))
HANG = 30  # CPU seconds; a sound case takes a hundredth of it
GREED = 2 << 30  # bytes

NUMBERS = (
    *("0", "-1", "1", "-0.0", "0.5", "7", "1e-300", "1e-9", "0.0001", "999999", "-999999", "1e11"),
    *("4294967296", "1e19", "1e308", "-1e308", "1e999", "nan", ".nan", "-.inf", "1,5", "²"),
    *("9" * 30, "9" * 5000, "0x" + "f" * 5000),
)
WORDS = (
    *("", "null", "true", "[]", "{}", "[[1]]", "{a: 1}", "*a", "&a [*a]", "<<", "!!bool", "!!int"),
    *("!!timestamp", "!!binary", "!!set", "2024-02-30", '"\\0"', '"\\ud800"', "\0", "é", "\udcff"),
    *("~nobody/x", ".", "x" * 300, "[" * 2000, "<a>" * 200, "{x}", "$x$", '"', "&", "#", ";"),
)
FIELDS = (  # of binary files
    *(b"\0" * 4, b"\xff" * 4, b"\xff" * 8, b"\xff\xff\xff\x7f", b"\x7f\xff\xff\xff"),
    *(struct.pack(kind, value) for kind in "fd" for value in (np.nan, np.inf, 3e38, -9e6, 1e-40)),
)
NUMBER, WORD = rb"(?<![\w.])-?\d[\d.]*(?:e-?\d+)?", rb"[A-Za-z_][\w./]*"


def spoiled(data, rng):
    """With one fault: a slip of the hand if it is text, or else damage to its bytes."""
    at, lines = rng.randrange(len(data) + 1), data.splitlines(keepends=True) or [b""]

    def replaced(pattern, choices):
        found = rng.choice([*re.finditer(pattern, data)] or [re.match(b"", data)])
        new = rng.choice(choices)
        new = new if isinstance(new, bytes) else new.encode(errors="surrogateescape")
        return data[: found.start()] + new + data[found.end() :]

    def with_line(make):
        row = rng.randrange(len(lines))
        return b"".join([*lines[:row], make(lines[row]), *lines[row + 1 :]])

    def overwritten(new):
        where = rng.choice([at, at, at - at % 4, at % 100])  # headers matter most
        return data[:where] + new + data[where + len(new) :]

    slips = [
        *[lambda: replaced(NUMBER, NUMBERS)] * 8,
        *[lambda: replaced(WORD, WORDS)] * 3,
        lambda: replaced(NUMBER, WORDS),
        lambda: replaced(WORD, NUMBERS),
        lambda: replaced(WORD, re.findall(WORD, data) or WORDS),
        lambda: with_line(lambda line: b""),
        lambda: with_line(lambda line: line * 2),
        lambda: with_line(lambda line: rng.choice(lines)),
    ]
    damage = [
        *[lambda: overwritten(rng.choice(FIELDS))] * 4,
        *[lambda: overwritten(rng.randbytes(1))] * 2,
        lambda: data[:at],
        lambda: data[:at] + data[at + rng.randint(1, 40) :],
        lambda: data[:at] + rng.randbytes(rng.randint(1, 40)) + data[at:],
        lambda: gzip.compress(data, mtime=0)[: rng.choice([at // 4, None])],
    ]
    return rng.choice(slips if b"\0" not in data and rng.random() < 0.85 else damage)()


def resealed(data):
    """A saved graph with a true checksum, so that the damage reaches what lies behind that."""
    if not data.startswith(saving.MAGIC) or len(data) < 40:
        return data
    return data[:36] + struct.pack("<I", zlib.crc32(data[40:])) + data[40:]


class Overrun(BaseException):
    """No Exception, which the code under test might catch."""


@contextmanager
def bounded():
    def overrun(*_):
        raise Overrun(f"still at it after {HANG} s of CPU")

    used = round(1e6 * megabytes("VmData"))
    limits, handler = (
        resource.getrlimit(resource.RLIMIT_DATA),
        signal.signal(signal.SIGPROF, overrun),
    )
    resource.setrlimit(resource.RLIMIT_DATA, (used + GREED, limits[1]))
    signal.setitimer(signal.ITIMER_PROF, HANG, 1)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        resource.setrlimit(resource.RLIMIT_DATA, limits)


class Fuzz:
    """Tries cases in a folder of sound files, and gathers every one that ends badly."""

    numbers = NUMBERS

    def __init__(self, name):
        self.rng, self.longer = random.Random(f"{name} {LONGER}"), LONGER
        self.faults, self.outcomes = {}, []

    def attempt(self, case, work):
        try:
            with bounded():
                work()
            self.outcomes.append("taken")
        except BadInput as refusal:
            self.outcomes.append("refused")
            if not 10 < len(str(refusal)) < 12_000:
                self.faults.setdefault("an unreadable refusal", f"{case}: {refusal!s:.200}")
        except (Exception, Overrun) as error:  # noqa: BLE001
            self.outcomes.append("faulty")
            frames = pytest.ExceptionInfo.from_exception(error).traceback
            last = [each for each in frames if "/gofer_" in str(each.path)][-1]
            place = f"{Path(last.path).name}:{last.lineno + 1}"
            self.faults.setdefault(f"{type(error).__name__} at {place}", f"{case}: {error!s:.200}")

    def spoil(self, path, work):
        """Try `work` while the file is spoiled."""
        data = sound = path.read_bytes()
        for _ in range(self.rng.choice([1, 1, 1, 2, 4])):
            data = resealed(spoiled(data, self.rng))
        path.write_bytes(data)
        at = next(
            (n for n, pair in enumerate(zip(data, sound, strict=False)) if len({*pair}) > 1),
            len(data),
        )
        self.attempt(f"{path}, byte {at}, {data[max(at - 30, 0) : at + 30]}", work)
        path.write_bytes(sound)

    def check(self):
        print({each: self.outcomes.count(each) for each in sorted({*self.outcomes})})
        assert not self.faults, "\n".join(f"FAULT {k}: {v!a}" for k, v in self.faults.items())


@pytest.fixture
def fuzz(request, sound_files, tmp_path, monkeypatch):
    shutil.copytree(sound_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return Fuzz(request.node.name)


TEXTS = {
    "poses.csv": "x,y,z,qx,qy,qz,qw\n0.3,0.1,0.4,0,1,0,0\n0.2,-0.1,0.5,0,0,0,1\n",
    "dh.yaml": "joints:\n- {a: 0.3, alpha: 1.5, d: 0.1, limits: [-2, 2], speed: 1}\n"
    "- {theta: 0.2, prismatic: true, limits: [0, 0.4]}\n",
    "arm.xacro": '<robot name="a" xmlns:xacro="http://www.ros.org/wiki/xacro">\n'
    '<xacro:property name="n" value="2"/>\n<link name="link${n + 1}"/>\n</robot>\n',
    "hall.markers.yaml": "version: 1\nmarkers:\n  7: [4.0, 0.5]\n  8: [-4.0, 1.5]\n",
    "hall.rooms.yaml": "version: 1\nrooms: {east: [2, 0]}\ndoors: {arch: [0, -3, 0, 3]}\n",
    "hall.places.yaml": "version: 1\nplaces:\n  desk: [1.5, 2.0, 0.5]\n  door: [0, 1]\n",
    "params.yaml": "/**:\n  ros__parameters: {a: [1, 2.5]}\nlocalizer:\n"
    "  ros__parameters:\n    particles: 500\n    drift: {turn: 0.1}\n",
    "labels.txt": "rose\nleaf\nsky\n",
    "token": "abcdefghijklmnopqrstuv\n",
    "pose.json": '{"version": 1, "pose": [1.5, 2.0, 0.3]}\n',
    "arduino.txt": "OK\r\n10 12\r\n25 -30\r\n",
    "imu.hex": "# at rest\n55 51 00 00 00 00 00 08 00 00 ae\n55 52 00 00 00 00 00 00 00 00 a7\n",
    "robot.clf": "ROBOTLASER1 0 -1.5 3 1.5 20 0.01 0 3 1.2 2.5 1.7 0 0 0 0 0 0 0 0 0 0 0 0 1 h 1\n",
    "errand.yaml": """places: {desk: [1, 1, 0], home: [0.5, -1.5, 0]}
charging: {dock: home, below: 0.2, until: 0.9}
steps: [go: desk, wait: 2, patrol: {places: [desk], rounds: 2}, cover: {width: 0.3}]
simulation:
  world: hall.yaml
  start: [0.5, -1.5, 0]
  people: 1
  timeout: 60
  battery: {seconds: 100, charge: 0.9, charging: 30}
  docks: [{at: [-2, 2, 1.57], feed: 60, dark: 10}]
  walls: [[2, 0, 2, 1]]
  glass: [[3, 0, 3, 1]]
  gates: [{wall: [-2, 0, -2, -1], shut: 0.5, period: 20}]
""",
    "chore.yaml": """things: {tea: {marker: 3, width: 0.03}}
steps: [pick: tea, put: tea]
simulation:
  robot: courier
  world: hall.yaml
  start: [0.5, -1.5, 0]
  camera_error: [0.005, 0.01]
  fumbles: [2]
  tables: {desk: {at: [1.5, -1.5, 0], size: [0.6, 0.8, 0.4]}}
  things:
    tea: {marker: 3, width: 0.03, mass: 0.1, count: 1, table: desk, area: [-0.2, 0, -0.3, 0]}
    box: {shape: socket, at: [2, 2, 0], holes: {slot: {at: [0.01, 0], diameter: 0.01}}}
    tin: {size: [0.05, 0.05, 0.1], picture: board/board.png, width: 0.04, at: [-2, 2, 0]}
""",
}


@pytest.fixture(scope="session")
def sound_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    for name, text in TEXTS.items():
        (folder / name).write_text(text)
    for name in ("default", "jackal", "scout", "courier", "arduino_so101"):  # with every setting
        settings = load_robot(shipped.robot_file(name)).model_dump(mode="json")
        (folder / f"{name}.yaml").write_text(yaml.safe_dump(settings, default_flow_style=None))
    for name in ("deliver", "insert"):
        shutil.copy(shipped.mission_file(name), folder)
    shutil.copytree(shipped.trees(), folder / "trees")
    shutil.copy(SHIPPED / "reacher.urdf", folder)
    save_map(samples.hall(), folder / "hall.yaml")
    for ending in ("png", "bmp", "jpg"):
        cv2.imwrite(str(folder / f"hall.{ending}"), cv2.imread(str(folder / "hall.pgm"))[::4, ::4])
    (folder / "board").mkdir()
    cv2.imwrite(str(folder / "board/board.png"), fiducials.board_picture()[::8, ::8])
    for ending in ("stl", "obj", "ply", "glb", "dae"):
        trimesh.creation.box([0.1] * 3).export(folder / f"box.{ending}")
    samples.carmen_log(folder / "drive.clf", 6, beams=91)
    samples.saved_graph(folder / "map.graph", 3, beams=180)
    samples.pose_graph(folder / "ring.g2o", 22)
    graph_file.save_graph(folder / "ring.toro", graph_file.load_graph(folder / "ring.g2o"))
    samples.mrclam(folder / "mrclam", 5)
    samples.moving_ai_map(folder / "open.map", 8)
    samples.scenarios(folder / "open.scen", 3)
    samples.onnx(folder / "net.onnx", 120)
    record(rosbag1.Writer(folder / "drive.bag"), Stores.ROS1_NOETIC)
    for name, plugin in (("mcap", "MCAP"), ("db3", "SQLITE3")):
        writer = rosbag2.Writer(
            folder / name, version=8, storage_plugin=rosbag2.StoragePlugin[plugin]
        )
        record(writer, Stores.ROS2_JAZZY)
    agenda = Agenda(folder / "queue.json")
    agenda.add("errand", "steps: [wait: 1, wait: 2]").progress.steps_done = 1
    agenda.save(5.0)
    return folder


def record(writer, store):
    """The first steps of `samples.lap`, with the lidar at the base."""
    types, is_old = get_typestore(store), store is Stores.ROS1_NOETIC
    serialize = types.serialize_ros1 if is_old else types.serialize_cdr

    def make(name, *fields):
        return types.types[name.replace("/", "/msg/")](*fields)

    def messages(step):
        x, y, yaw = pose = samples.lap(step)
        header = make(
            "std_msgs/Header", *[0] * is_old, make("builtin_interfaces/Time", step, 0), "base"
        )
        turn = make("geometry_msgs/Quaternion", 0, 0, np.sin(yaw / 2), np.cos(yaw / 2))
        place = make("geometry_msgs/Pose", make("geometry_msgs/Point", x, y, 0), turn)
        still = make("geometry_msgs/Twist", *[make("geometry_msgs/Vector3", 0, 0, 0)] * 2)
        place = make("geometry_msgs/PoseWithCovariance", place, np.zeros(36))
        still = make("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
        ranges = samples.ranges_in_hall(pose, np.arange(30) / 5).astype("f4")
        yield "/odom", make("nav_msgs/Odometry", header, "base", place, still)
        yield (
            "/scan",
            make("sensor_msgs/LaserScan", header, 0, 5.8, 0.2, 1e-3, 1, 0.1, 9, ranges, ranges[:0]),
        )

    with writer:
        topics = {
            topic: writer.add_connection(
                topic, message.__msgtype__, typestore=types, **brief(is_old)
            )
            for topic, message in messages(0)
        }
        for step in range(6):
            for topic, message in messages(step):
                writer.write(topics[topic], step * 10**9, serialize(message, message.__msgtype__))


def brief(is_old):
    """Without the long text that defines a type, damage mostly meets what is read."""
    return {"msgdef": " ", "md5sum" if is_old else "rihs01": "0"}
