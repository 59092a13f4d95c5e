"""Whatever is wrong with a file, its reader refuses it in words or gives finite numbers."""

import dataclasses
import re
import traceback
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pydantic import BaseModel

from gofer_bringup.benchmarks import samples
from gofer_bringup.params_file import with_params
from gofer_bringup.stack import EXECUTABLES, NodeSpec
from gofer_console.address import token_for
from gofer_console.places import Places
from gofer_console.repertoire import Repertoire
from gofer_core.description import urdf
from gofer_core.footprint import Footprint
from gofer_core.image_file import read_grey, read_photograph
from gofer_core.map_file import load_map
from gofer_core.marker_file import load_markers
from gofer_core.masks import kept_out, speed_share
from gofer_core.models.files import load_model
from gofer_core.models.fitted import FittedArm
from gofer_core.models.meshes import read_mesh
from gofer_core.mrclam import read_mrclam
from gofer_core.recording import open_recording
from gofer_core.robot import load_robot
from gofer_core.sight import Network
from gofer_core.table import read_table
from gofer_core.yaml_edit import edited
from gofer_executive.leaves.registry import known_nodes
from gofer_executive.missions.agenda import Agenda
from gofer_executive.missions.mission import load_mission
from gofer_executive.tree.loader import read_tree
from gofer_executive.tree.outline import outline
from gofer_localization.memory import recall
from gofer_mapping import graph_file, saving
from gofer_perception.network import Labeller
from gofer_planning.costmap import Costmap
from gofer_planning.moving_ai import load_grid, load_scenarios
from gofer_planning.topology.experience import Experience
from gofer_planning.topology.names import named_rooms
from gofer_planning.topology.route_graph import route_graph
from gofer_ros.handover import Handover

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # such as an overflow


def robot(path):
    read = load_robot(path)
    urdf(read)
    return read, read.vee(), read.arm and list(FittedArm(read).transforms({}))


def model(path):
    read = load_model(path)
    return [(read.pose(read.root, name, {}), link.moments) for name, link in read.links.items()]


def mask(_):
    grid, points = load_map(Path("hall.yaml")), np.array([[0.0, 0.0], [50, -70]])
    return grid, kept_out(grid, points), speed_share(grid, points)


def sweeps(path):
    return list(open_recording(path).sweeps)


def network(_):
    labeller = Labeller(Network(file="net.onnx", labels="labels.txt", size=8))
    return labeller.is_detector or labeller.classify(np.zeros((8, 8, 3), np.uint8))


def mission(path):
    """`gofer run` checks its simulation."""
    return load_mission(path).model_copy(update={"simulation": None})


def queue(path):
    entry = Agenda(path).due()
    return entry and (entry, entry.mission.unrolled[entry.progress.steps_done :])


def note(_):
    parts = {"parameter": lambda *_: ".", "get_namespace": lambda: "/"}
    return Handover(SimpleNamespace(role="drive", **parts))


def routes(_):
    learned = Experience(ROUTES, Path())
    return learned.delays, learned.tries


def _routes_of_the_hall():
    (costmap := Costmap(Footprint.disc(0.2))).set_map(samples.hall())
    return route_graph(costmap.snapshot())


ROUTES = _routes_of_the_hall()

# By the file that is spoiled: what reads it, and how many cases fit into a quick test.
READERS = {
    "hall.yaml": (mask, 60),
    "hall.pgm": (mask, 60),
    "hall.png": (read_grey, 60),
    "hall.bmp": (read_grey, 60),
    "hall.jpg": (read_photograph, 60),
    "hall.markers.yaml": (load_markers, 60),
    "hall.rooms.yaml": (lambda path: named_rooms(samples.hall(), path).facts(), 30),
    "hall.places.yaml": (lambda path: Places(path).read(), 60),
    **dict.fromkeys(
        ("jackal.yaml", "scout.yaml", "courier.yaml", "arduino_so101.yaml"), (robot, 15)
    ),
    "default.yaml": (lambda path: edited(path, {"wheels.ratio": 1.1, "dock.x.y": True}), 15),
    "params.yaml": (lambda path: with_params([NodeSpec("localizer", "")], path), 60),
    "reacher.urdf": (model, 20),
    "dh.yaml": (model, 40),
    "arm.xacro": (model, 2),
    **{f"box.{kind}": (read_mesh, 20) for kind in ("stl", "obj", "ply", "glb", "dae")},
    "poses.csv": (lambda path: read_table(path, "xyz", ["qw"]), 100),
    **dict.fromkeys(("deliver.yaml", "insert.yaml"), (mission, 20)),
    "errand.yaml": (lambda path: Repertoire([path], True).submission("errand", {}), 20),
    **{
        f"trees/{name}.xml": (lambda path: outline(read_tree(path, known_nodes())), 30)
        for name in ("navigate_to_pose", "pick", "ratslife_wall_following")
    },
    **dict.fromkeys(("drive.clf", "robot.clf", "drive.bag", "mcap/mcap.mcap"), (sweeps, 40)),
    "db3/db3.db3": (sweeps, 40),
    **dict.fromkeys(("ring.g2o", "ring.toro"), (graph_file.load_graph, 60)),
    "map.graph": (lambda path: saving.load_graph(path, 25.0), 60),
    "open.map": (load_grid, 60),
    "open.scen": (lambda path: load_scenarios(path, np.ones((8, 8), bool)), 60),
    **{
        f"mrclam/{name}.dat": (lambda path: read_mrclam(path.parent, 1), 30)
        for name in ("Barcodes", "Robot1_Measurement", "Robot1_Odometry")
    },
    "net.onnx": (network, 8),
    "labels.txt": (network, 4),
    "token": (lambda path: token_for("0.0.0.0", path), 20),
    "pose.json": (lambda path: recall(Path(), path.stem), 60),
    "queue.json": (queue, 60),
    "drive.note": (note, 60),
    "routes": (routes, 60),
}
# These modules read a file too, and are tried by way of their commands or read only our own.
ELSEWHERE = {
    *("commands/decode", "commands/ik", "commands/inspect"),
    *("gofer_bringup/console", "benchmarks/ratslife", "benchmarks/landmarks"),
}


@pytest.fixture
def files(fuzz):
    """By their names in READERS, with those that the stack itself writes."""
    note(None).leave(stopped=True, pose=[1.5, 2.0, 0.3])
    learned = Experience(ROUTES, Path())
    learned.tries[0], learned.delays[0] = 2, 3.5
    learned.save()
    return {name: Path(name) for name in READERS} | {"routes": learned.path}


def assert_finite(value):
    if isinstance(value, np.ndarray | float):
        assert np.isfinite(value).all(), "a number that is not finite was taken"
    elif isinstance(value, Mapping):
        assert_finite(list(value.values()))
    elif isinstance(value, BaseModel):
        assert_finite(dict(value))
    elif dataclasses.is_dataclass(value) and not isinstance(value, NodeSpec):
        assert_finite([getattr(value, each.name) for each in dataclasses.fields(value)])
    elif isinstance(value, list | tuple):
        for each in value:
            assert_finite(each)


@pytest.mark.parametrize("name", READERS)
def test_a_spoiled_file_is_refused_or_read(fuzz, files, name):
    (read, cases), path = READERS[name], files[name]
    read(path)
    for _ in range(cases * fuzz.longer):
        fuzz.spoil(path, lambda: assert_finite(read(path)))
    fuzz.check()


def test_every_module_that_reads_a_file_is_among_these(files, monkeypatch):
    def name_of(file):
        return "/".join(Path(file).with_suffix("").parts[-2:])

    def watched(path, *how, **more):
        opening.update(name_of(frame.filename) for frame in traceback.extract_stack())
        return plain(path, *how, **more)

    packages = {each.partition(".")[0] for each in EXECUTABLES.values()} | {"gofer_core"}
    call = re.compile(r"(?<![.\w])(read|open|load)_(text|bytes|yaml|table|rows|elements|stored)\(")
    readers = {
        name_of(file)
        for package in packages
        for file in Path(__import__(package).__file__).parent.rglob("*.py")
        if call.search(file.read_text())
    }
    opening, plain = set(), Path.open
    monkeypatch.setattr(Path, "open", watched)
    for name, (read, _) in READERS.items():
        read(files[name])
    assert len(readers) > 20
    assert readers - opening - ELSEWHERE == set()
