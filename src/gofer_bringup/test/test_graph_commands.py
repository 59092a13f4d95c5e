import json
import sys

import pytest

from gofer_bringup import cli
from gofer_bringup.benchmarks import BENCHMARKS
from gofer_mapping.graph_file import load_graph

STEPS = [(10, 20, 1), (20, 30, 1), (30, 40, 1), (10, 40, 2.7)]


def write(path, steps):
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"EDGE_SE2 {i} {j} {x} 0 0 100 0 0 100 0 100\n" for i, j, x in steps))
    return path


def facts(capsys, *words):
    assert cli.run([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_optimize_writes_the_solved_graph(tmp_path, capsys):
    found = facts(capsys, "optimize", write(tmp_path / "a.g2o", STEPS), "-o", tmp_path / "b.toro")
    assert found["chi2"] == pytest.approx(400 * 0.075**2)
    assert load_graph(tmp_path / "b.toro").poses[:, 0] == pytest.approx([0, 0.925, 1.85, 2.775])


def test_robust_names_the_edges_that_it_ignores(tmp_path, capsys):
    found = facts(capsys, "optimize", write(tmp_path / "a.g2o", [*STEPS, (40, 20, 9)]), "--robust")
    assert found["ignored"] == [[40, 20]]
    assert found["chi2"] == pytest.approx(400 * 0.075**2)


def test_a_loose_pose_is_named_by_its_id_in_the_file(tmp_path, capsys):
    assert cli.run(["optimize", str(write(tmp_path / "a.g2o", [*STEPS, (70, 80, 1)]))]) == 2
    assert "a.g2o: the edges do not tie pose 70" in capsys.readouterr().err


def test_bench_lists_its_benchmarks(capsys):
    assert facts(capsys, "bench") == {"benchmarks": BENCHMARKS}


def test_bench_says_what_it_lacks(tmp_path, capsys, monkeypatch):
    assert cli.run(["bench", "optimize", "--data", str(tmp_path / "absent")]) == 2
    assert "give --data" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "gtsam", None)
    assert cli.run(["bench", "optimize", "--data", str(tmp_path)]) == 2
    assert "./gofer setup bench" in capsys.readouterr().err


def test_gtsam_is_given_the_same_problem(tmp_path, capsys):
    pytest.importorskip("gtsam", reason="needs `./gofer setup bench`")
    write(tmp_path / "posegraph" / "line.g2o", STEPS)
    (row,) = facts(capsys, "bench", "optimize", "--data", tmp_path)["rows"]
    assert (row["chi2"], row["peer_chi2"]) == pytest.approx((2.25, 2.25))
