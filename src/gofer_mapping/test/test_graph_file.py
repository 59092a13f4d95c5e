import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gofer_core.errors import BadInput
from gofer_mapping import graph_file
from gofer_mapping.graph_file import Graph, load_graph, save_graph
from gofer_mapping.pose_graph import Edges

G2O = "VERTEX_SE2 4 1 2 0.5\nVERTEX_SE2 9 3 4 -1\nEDGE_SE2 9 4 1 0 0.25 11 1 2 22 3 33\n"
TORO = "VERTEX2 4 1 2 0.5\nVERTEX2 9 3 4 -1\nEDGE2 9 4 1 0 0.25 11 1 22 33 2 3\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("graphs")


def load(folder, content):
    (folder / "graph").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_graph(folder / "graph")


@pytest.mark.parametrize(
    "content",
    [
        G2O,
        TORO,
        gzip.compress(TORO.encode(), mtime=0),
        G2O.replace("\n", "\r\n").encode("utf-16"),
        "\ufeff# a note\n\n" + G2O.lower().replace(" ", "\t").replace("0.25", "2.5e-1").strip(),
        "".join(reversed(G2O.splitlines(keepends=True))),
    ],
)
def test_each_way_of_writing_a_graph_gives_the_same(folder, content):
    graph = load(folder, content)
    assert graph.ids.tolist() == [4, 9]
    assert graph.poses.tolist() == [[1, 2, 0.5], [3, 4, -1]]
    assert graph.edges.pairs.tolist() == [[1, 0]]
    assert graph.edges.measurements.tolist() == [[1, 0, 0.25]]
    assert graph.edges.information.tolist() == [[[11, 1, 2], [1, 22, 3], [2, 3, 33]]]


def test_vertices_are_optional_and_only_loops_are_doubtful(folder):
    pairs = ["0 1", "2 1", "0 2"]
    graph = load(folder, "".join(f"EDGE_SE2 {pair} 1 0 0 1 0 0 1 0 1\n" for pair in pairs))
    assert graph.poses.tolist() == [[0, 0, 0]] * 3
    assert graph.edges.doubtful.tolist() == [False, False, True]


def test_a_fixed_pose_comes_first_and_stays_fixed_when_saved(folder):
    save_graph(folder / "fixed.g2o", load(folder, G2O + "FIX 9\n"))
    graph = load_graph(folder / "fixed.g2o")
    assert (graph.ids.tolist(), graph.edges.pairs.tolist()) == ([9, 4], [[0, 1]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no EDGE_SE2"),
        (G2O[:-4], ":3: EDGE_SE2 has 10 numbers"),
        (G2O.replace("0.25", "0,25"), ":3: '0,25' is not a number"),
        (G2O.replace("0.5", "nan"), ":1: 'nan' is not a number"),
        (G2O.replace("9 4", "9.5 4"), ":3: .*fraction"),
        (G2O.replace("9 4", "4 4"), ":3: .*to itself"),
        (G2O.replace("11 1 2 22 3 33", "11 1 22 33 2 3"), ":3: .*negative eigenvalue"),
        (G2O + "VERTEX_SE2 4 0 0 0", ":4: vertex 4 is given twice"),
        (G2O + "FIX 4\nFIX 9", "FIX can hold one"),
        ("VERTEX_SE3:QUAT 0 0 0 0 0 0 0 1", ":1: .*planar"),
        ("0" * 2000, ":1: .*1,000 characters"),
        ("\n" * 11, ":11: .*10 lines"),
    ],
)
def test_a_fault_is_named_with_its_line(folder, monkeypatch, content, message):
    monkeypatch.setattr(graph_file, "MAX_RECORDS", 10)
    with pytest.raises(BadInput, match=message):
        load(folder, content)


@given(st.integers(0, 2**32), st.sampled_from(["a.g2o", "a.TORO", "a.graph.gz"]))
def test_a_saved_graph_loads_exactly(folder, seed, name):
    rng = np.random.default_rng(seed)
    pairs, halves = [rng.permutation(5)[:2] for _ in range(6)], rng.random((6, 3, 3))
    information = halves + halves.transpose(0, 2, 1) + 4 * np.eye(3)
    edges = Edges(pairs, rng.normal(size=(6, 3)), information, np.zeros(6))
    graph = Graph(np.cumsum(rng.integers(1, 10**9, 5)), rng.normal(size=(5, 3)), edges)
    save_graph(folder / name, graph)
    loaded = load_graph(folder / name)
    assert (loaded.ids == graph.ids).all() and (loaded.poses == graph.poses).all()
    for part in ("pairs", "measurements", "information"):
        assert (getattr(loaded.edges, part) == getattr(edges, part)).all()


@given(st.integers(0, len(G2O)), st.integers(0, 4), st.binary(max_size=4))
def test_damage_gives_a_usable_graph_or_a_message(folder, at, cut, junk):
    try:
        graph = load(folder, G2O.encode()[:at] + junk + G2O.encode()[at + cut :])
    except BadInput as error:
        assert str(error).startswith(str(folder))
    else:
        assert np.isfinite(graph.edges.chi2(graph.poses)).all()
