"""Each limit on an input: a file that reaches it is read, and one that passes it is refused."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from gofer_bringup import progress
from gofer_bringup.benchmarks import samples
from gofer_bringup.benchmarks.capped import MEGABYTES, SECONDS, Cost, capped
from gofer_bringup.benchmarks.contest import Table
from gofer_bringup.commands import decode
from gofer_console import places
from gofer_core import carmen, image_file, markup, mrclam, table, yaml_file
from gofer_core.bags import entry
from gofer_core.bags.survey import survey
from gofer_core.map_file import load_map
from gofer_core.models import files, meshes, model
from gofer_core.sight import Network
from gofer_executive.missions import mission, strips
from gofer_executive.tree import loader
from gofer_mapping import graph_file, saving
from gofer_perception import network
from gofer_planning import moving_ai


@dataclass(frozen=True)
class Limit:
    most: int
    file: str
    write: Callable[[Path, int], None]
    read: Callable[[Path], object]

    def tried(self, count: int) -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            self.write(path := Path(folder, self.file), count)
            return capped(partial(self.read, path))


def _filled(head: str, line: str, tail: str = "") -> Callable[[Path, int], None]:
    return partial(samples.filled, head=head, line=line, tail=tail)


def _rows_of(width: int, write: Callable[[Path, int, int], None]) -> Callable[[Path, int], None]:
    return lambda path, count: write(path, width, -(-count // width))


def _tree(path: Path) -> object:
    return loader.read_tree(path, loader.BUILT_IN)


def _network(path: Path) -> object:
    return network.Labeller(Network(file=str(path), labels=("red", "green", "blue"), size=8))


LIMITS = {
    "Cells of a map": Limit(
        image_file.MAX_PIXELS, "map.yaml", _rows_of(20_000, samples.blank_map), load_map
    ),
    "Cells along a map's side": Limit(
        image_file.MAX_SIDE, "map.yaml", partial(samples.blank_map, height=8), load_map
    ),
    "Pixels of a photograph": Limit(
        image_file.MAX_PHOTOGRAPH,
        "photograph.pgm",
        _rows_of(8000, samples.picture),
        image_file.read_photograph,
    ),
    "Bytes of a YAML file": Limit(
        yaml_file.MAX_BYTES, "any.yaml", _filled("a: 1\n", "# so\n"), yaml_file.read_yaml
    ),
    "Values of a YAML file, with aliases expanded": Limit(
        yaml_file.MAX_VALUES, "any.yaml", samples.yaml_values, yaml_file.read_yaml
    ),
    "Levels of a YAML file": Limit(
        yaml_file.MAX_DEPTH, "any.yaml", samples.yaml_levels, yaml_file.read_yaml
    ),
    "Named places of the console": Limit(
        places.MOST_PLACES, "places.yaml", samples.places, lambda path: places.Places(path).read()
    ),
    "Steps of a mission, each stop of a patrol counted": Limit(
        mission.MOST_STEPS, "patrol.yaml", samples.patrol, mission.load_mission
    ),
    "Ways to fill in a task's actions": Limit(
        strips.MOST_ACTIONS, "task.yaml", samples.task, mission.load_mission
    ),
    "Bytes of a tree's file": Limit(
        markup.MAX_BYTES,
        "tree.xml",
        _filled('<root><BehaviorTree ID="a"><AlwaysSuccess/>', "<!---->", "</BehaviorTree></root>"),
        _tree,
    ),
    "Nodes of a tree, with subtrees written out": Limit(
        loader.MAX_NODES, "tree.xml", samples.wide_tree, _tree
    ),
    "Levels of a tree": Limit(markup.MAX_DEPTH, "tree.xml", samples.deep_tree, _tree),
    "Files of a tree": Limit(loader.MAX_FILES, "tree.xml", samples.tree_in_files, _tree),
    "Bytes of a URDF": Limit(
        files.MAX_BYTES,
        "arm.urdf",
        _filled('<robot name="a"><link name="b"/>', "<gazebo/>\n", "</robot>"),
        files.load_model,
    ),
    "Links of a URDF": Limit(model.MOST_LINKS, "arm.urdf", samples.urdf, files.load_model),
    "Bytes of a collision mesh": Limit(
        meshes.MAX_MESH_BYTES, "link.stl", samples.stl, meshes.read_mesh
    ),
    "Bytes of a table of poses": Limit(
        table.MAX_BYTES,
        "poses.csv",
        _filled("x,y,z\n", "0.125,-0.25,0.5\n"),
        partial(table.read_table, needed="xyz"),
    ),
    "Bytes of an ONNX network": Limit(network.MAX_BYTES, "net.onnx", samples.onnx, _network),
    "Characters in a line of a CARMEN log": Limit(
        carmen.MAX_LINE,
        "drive.clf",
        _filled("FLASER 99000" + " 1.2500000" * 99_000, " ", " 0 0 0 0 0 0 1 host 1\n"),
        lambda path: list(carmen.read_carmen(path)),
    ),
    "Bytes of a message or chunk of a bag": Limit(
        entry.MAX_RECORD,
        "drive.mcap",
        samples.bag_of_one_record,
        survey,
    ),
    "Seconds of an MRCLAM recording": Limit(
        int(mrclam.LONGEST), "mrclam", samples.mrclam, partial(mrclam.read_mrclam, robot=1)
    ),
    "Bytes of a file of it": Limit(
        mrclam.MAX_BYTES,
        "Robot1_Odometry.dat",
        _filled("", "1248272272.841\t0.074\t0.000\n"),
        partial(mrclam.read_rows, columns="time, speed and turn rate", count=3),
    ),
    "Bytes of a saved graph, after its header": Limit(
        saving.MAX_BYTES, "map.graph", samples.graph_of_bytes, partial(saving.load_graph, reach=25)
    ),
    "Lines of a g2o or TORO file": Limit(
        graph_file.MAX_RECORDS, "graph.g2o", samples.pose_graph, graph_file.load_graph
    ),
    "Cells along a Moving AI map's side": Limit(
        moving_ai.MAX_SIDE, "open.map", samples.moving_ai_map, moving_ai.load_grid
    ),
    "Moving AI queries": Limit(
        moving_ai.MAX_SCENARIOS,
        "open.scen",
        samples.scenarios,
        lambda path: moving_ai.load_scenarios(path, np.ones((8, 8), bool)),
    ),
    "Bytes of a serial capture": Limit(
        decode.MAX_BYTES, "capture.hex", _filled("", "55 51 00 "), decode.read_capture
    ),
}


def run(_: Path | None) -> Table:
    rows: list[dict[str, str | float]] = []
    for name, limit in LIMITS.items():
        at, past = limit.tried(limit.most), limit.tried(limit.most + 1)
        progress.say(f"{name}: {at.outcome}; one more: {past.outcome}")
        rows.append(
            {
                "input": name,
                "limit": f"{limit.most:,}",
                "at_it": at.outcome,
                "seconds": at.seconds,
                "MB": round(at.megabytes),
                "past_it": past.outcome,
                "seconds_past": past.seconds,
            }
        )
    method = (
        "Each reader gets a sound file at its limit, and the next larger one, in a process that "
        f"may take {MEGABYTES:,} MB more and {SECONDS} s of CPU."
    )
    return Table("its own limits", method, rows)
