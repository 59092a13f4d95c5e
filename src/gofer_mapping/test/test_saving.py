import gzip
import struct
from dataclasses import replace

import numpy as np
import pytest
from rosgraph_msgs.msg import Clock

from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_mapping.mapper import Mapper
from gofer_mapping.node import MapperNode
from gofer_mapping.saving import load_graph, save_graph
from gofer_msgs.msg import Sweep
from gofer_ros import convert
from gofer_ros.domain import private_domain
from gofer_ros.ledger import Ledger
from gofer_ros.lockstep import Lockstep
from gofer_ros.process import Process


@pytest.fixture(scope="module")
def graph(lap):
    mapper = Mapper()
    for sweep in lap[0] * 2:
        mapper.update(sweep)
    return mapper.graph


def test_a_graph_comes_back_as_it_was_even_gzipped(graph, tmp_path):
    save_graph(graph, path := tmp_path / "map.graph")
    path.write_bytes(gzip.compress(path.read_bytes()))
    loaded = load_graph(tmp_path, 25.0)
    assert loaded.edges.doubtful.any()
    assert np.array_equal(loaded.poses, graph.poses)
    for name in ("pairs", "measurements", "information", "doubtful"):
        assert np.array_equal(getattr(loaded.edges, name), getattr(graph.edges, name))
    for one, other in zip(loaded.keyframes, graph.keyframes, strict=True):
        assert np.allclose(one.sweep.hits, other.sweep.hits, atol=1e-5)
        assert one.sweep.odom_from_base == other.sweep.odom_from_base


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda whole: b"", "not a saved graph"),
        (lambda whole: b"image: map.pgm\n", "not a saved graph"),
        (lambda whole: whole[:20], "cut short"),
        (lambda whole: whole[:-1], "cut short"),
        (lambda whole: whole + b"\n", "checksum"),
        (lambda whole: whole[:99] + bytes([whole[99] ^ 1]) + whole[100:], "checksum"),
        (lambda whole: whole[:8] + struct.pack("<I", 2) + whole[12:], "version 2"),
        (lambda whole: whole[:12] + struct.pack("<Q", 1 << 60) + whole[20:], "limit"),
    ],
)
def test_a_damaged_file_is_refused(graph, tmp_path, spoil, complaint):
    save_graph(graph, path := tmp_path / "map.graph")
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(BadInput, match=complaint):
        load_graph(path, 25.0)


def test_a_whole_file_of_an_impossible_graph_is_refused(graph, tmp_path):
    edges = graph.edges
    for wrong in (
        replace(graph, poses=graph.poses * np.nan),
        replace(graph, edges=replace(edges, pairs=edges.pairs + 1000)),
        replace(graph, edges=replace(edges, information=-edges.information)),
        replace(graph, edges=edges[edges.doubtful]),
    ):
        save_graph(wrong, tmp_path / "map.graph")
        with pytest.raises(BadInput, match="is damaged"):
            load_graph(tmp_path, 25.0)


def live(sweeps, **settings):
    """Feeds a node a sweep a second, and yields after each."""
    words = [word for name, value in settings.items() for word in ("-p", f"{name}:={value}")]
    with private_domain(), Process() as process:
        ledger = Ledger()
        node = process.add(MapperNode, lockstep=ledger, cli_args=["--ros-args", *words])
        send, tick = node.publisher(Sweep, "sweep"), node.publisher(Clock, "/clock")
        (lockstep := Lockstep(process, ledger)).start()
        for second, sweep in enumerate(sweeps):
            tick(Clock(clock=convert.header(second, "").stamp))
            send(convert.sweep_message(sweep))
            lockstep.settle()
            yield node


def test_the_node_saves_within_a_minute_and_at_exit_and_goes_on_from_there(lap, tmp_path):
    for second, _ in enumerate(live(lap[0][:75], folder=tmp_path)):
        if second == 59:
            early = len(load_graph(tmp_path, 25.0))
            assert load_map(tmp_path / "map.yaml").occupied().any()
    assert (saved := len(load_graph(tmp_path, 25.0))) == 25 > early
    list(live(lap[0][60:], folder=tmp_path, resume=tmp_path))
    graph = load_graph(tmp_path, 25.0)
    assert len(graph) == saved + 20
    assert graph.pose(-1).distance_to(lap[1][0].inverse() @ lap[1][117]) < 0.03


def test_the_node_maps_on_when_it_cannot_save(lap, tmp_path, capfd):
    (tmp_path / "file").touch()
    assert {node.status[1] for node in live(lap[0][:40], folder=tmp_path / "file")} == {"mapping"}
    assert "cannot be written" in capfd.readouterr().err
