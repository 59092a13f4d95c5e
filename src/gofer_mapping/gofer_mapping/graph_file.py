"""Planar pose graphs in the text formats of g2o and TORO."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.files import open_text, write_whole
from gofer_core.kernels import Floats2, Ints1
from gofer_mapping.graph_edges import Edges

MAX_RECORDS = 1_000_000  # lines
MAX_LINE = 1_000  # characters
MAX_NUMBER = 1e15  # in size; whole numbers are exact up to here
_ROUNDING = 1e-6  # of an information matrix's largest eigenvalue, as files keep few digits


@dataclass(frozen=True)
class _Dialect:
    vertex: str
    edge: str
    order: tuple[int, ...]  # where each of the matrix's nine entries is among the six written


_G2O = _Dialect("VERTEX_SE2", "EDGE_SE2", (0, 1, 2, 1, 3, 4, 2, 4, 5))
_TORO = _Dialect("VERTEX2", "EDGE2", (0, 1, 4, 1, 2, 5, 4, 5, 3))
_EDGES = {_G2O.edge: _G2O, _TORO.edge: _TORO, "EDGE": _TORO}
_NUMBERS = {_G2O.vertex: 4, _TORO.vertex: 4, "VERTEX": 4, "FIX": 1} | dict.fromkeys(_EDGES, 11)


@dataclass(frozen=True)
class Graph:
    ids: Ints1  # each pose's number in the file; the first is the one held still
    poses: Floats2  # zero where the file has no vertex
    edges: Edges  # doubtful, unless they join poses that are numbered one after the other


def load_graph(path: Path) -> Graph:
    vertices: dict[int, list[float]] = {}
    rows, lines, fixed = [], [], set()
    for line, tag, numbers in _records(path):
        if tag in _EDGES:
            rows.append(numbers[:5] + [numbers[5 + at] for at in _EDGES[tag].order])
            lines.append(line)
        elif tag == "FIX":
            fixed.add(int(numbers[0]))
        elif vertices.setdefault(int(numbers[0]), numbers[1:]) != numbers[1:]:
            raise BadInput(f"{path}:{line}: vertex {numbers[0]:.0f} is given twice; remove one")
    if not rows:
        raise BadInput(f"{path}: has no EDGE_SE2 or EDGE2 line; is it a g2o or TORO graph?")
    table = np.array(rows)
    _check_edges(path, lines, table)
    named = table[:, :2].astype(np.int64)
    ids = np.union1d(named, np.array(list(vertices), np.int64))
    if len(fixed) > 1 or not fixed <= set(ids.tolist()):
        raise BadInput(f"{path}: FIX can hold one pose of the graph still; remove the others")
    pairs = np.searchsorted(ids, named)
    doubtful = np.abs(pairs[:, 0] - pairs[:, 1]) != 1
    order = np.argsort(~np.isin(ids, list(fixed)), kind="stable")
    poses = np.array([vertices.get(name, [0.0, 0.0, 0.0]) for name in ids[order].tolist()])
    edges = Edges(np.argsort(order)[pairs], table[:, 2:5], table[:, 5:], doubtful)
    return Graph(ids[order], poses, edges)


def save_graph(path: Path, graph: Graph) -> None:
    """As TORO if the name ends in .toro or .graph, otherwise as g2o; gzipped if it ends in .gz."""
    name, edges = path.name.lower(), graph.edges
    dialect = _TORO if name.removesuffix(".gz").endswith((".toro", ".graph")) else _G2O
    six = edges.information.reshape(-1, 9)[:, [dialect.order.index(at) for at in range(6)]]
    records = [
        [dialect.vertex, number, *pose]
        for number, pose in zip(graph.ids.tolist(), graph.poses.tolist(), strict=True)
    ]
    if dialect is _G2O and graph.ids[0] != graph.ids.min():
        records.append(["FIX", graph.ids[0]])
    values = np.hstack([edges.measurements, six]).tolist()
    for pair, numbers in zip(graph.ids[edges.pairs].tolist(), values, strict=True):
        records.append([dialect.edge, *pair, *numbers])
    text = "".join(" ".join(map(str, record)) + "\n" for record in records)
    write_whole(path, gzip.compress(text.encode()) if name.endswith(".gz") else text)


def _records(path: Path) -> Iterator[tuple[int, str, list[float]]]:
    with open_text(path) as stream:
        for line, text in enumerate(iter(lambda: stream.readline(MAX_LINE + 1), ""), 1):
            if line > MAX_RECORDS or len(text) > MAX_LINE:
                raise BadInput(
                    f"{path}:{line}: a graph may have {MAX_RECORDS:,} lines of {MAX_LINE:,} "
                    "characters; is it the right file?"
                )
            if words := text.partition("#")[0].strip("\ufeff\x1a").split():
                tag = words[0].upper()
                try:
                    yield line, tag, _numbers(tag, words[1:])
                except BadInput as error:
                    raise BadInput(f"{path}:{line}: {error}") from None


def _numbers(tag: str, words: list[str]) -> list[float]:
    if tag not in _NUMBERS:
        raise BadInput(
            f"{tag[:40]!r} is not supported; a planar pose graph has VERTEX_SE2 and EDGE_SE2 "
            "lines (g2o) or VERTEX2 and EDGE2 lines (TORO), with spaces between the numbers"
        )
    if len(words) != _NUMBERS[tag]:
        raise BadInput(f"{tag} has {len(words)} numbers; it takes {_NUMBERS[tag]}")
    numbers = [_number(word) for word in words]
    if not all(name.is_integer() for name in numbers[: 2 if tag in _EDGES else 1]):
        raise BadInput("a pose's id has a fraction; number poses with whole numbers")
    return numbers


def _number(word: str) -> float:
    try:
        if abs(value := float(word)) <= MAX_NUMBER:
            return value
    except ValueError:
        pass
    raise BadInput(f"{word[:40]!r} is not a number up to {MAX_NUMBER:g}; write it like -1.5")


def _check_edges(path: Path, lines: list[int], table: Floats2) -> None:
    eigenvalues = np.linalg.eigvalsh(table[:, 5:].reshape(-1, 3, 3))
    faults = {
        "the edge joins a pose to itself; remove it": table[:, 0] == table[:, 1],
        "the information matrix has a negative eigenvalue; its order is xx xy xθ yy yθ θθ in g2o, "
        "and xx xy yy θθ xθ yθ in TORO": eigenvalues[:, 0] < -_ROUNDING * eigenvalues[:, 2],
    }
    for message, faulty in faults.items():
        if faulty.any():
            raise BadInput(f"{path}:{lines[int(faulty.argmax())]}: {message}")
