"""The graph and its scans in a file, for mapping to go on. docs/mapping.md has the layout."""

import struct
import zlib
from pathlib import Path

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.files import open_bytes, write_whole
from gofer_core.grid import Grid
from gofer_core.map_file import save_map
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_mapping.graph import Graph, Keyframe
from gofer_mapping.pose_graph import Edges, check
from gofer_matching.walls import facets_of

GRAPH_NAME = "map.graph"
MAGIC, VERSION = b"GOFERMAP", 1
MAX_BYTES = 1 << 29  # 150,000 keyframes of 360 beams: some 40 km of corridors
FURTHEST = 1e7  # metres

_HEADER = struct.Struct("<8sIQQQI")  # magic, version, keyframes, edges, points, the body's CRC-32
_KEYFRAME = np.dtype(
    [
        ("time", "<f8"),
        ("pose", "<f8", 3),
        ("odometry", "<f8", 3),
        ("sensor", "<f8", 2),
        ("counts", "<u4", 2),  # of hits and misses
    ]
)
_EDGE = np.dtype(
    [("pair", "<i8", 2), ("step", "<f8", 3), ("information", "<f8", (3, 3)), ("doubtful", "u1")]
)
_POINT = np.dtype(("<f4", 2))


def save_all(folder: Path, graph: Graph, grid: Grid) -> None:
    """The graph goes first: the map can be made again from it."""
    save_graph(graph, folder / GRAPH_NAME)
    save_map(grid, folder / "map.yaml")


def save_graph(graph: Graph, path: Path) -> None:
    sweeps, edges = [each.sweep for each in graph.keyframes], graph.edges
    rows = [
        (
            each.time,
            pose,
            tuple(each.odom_from_base),
            each.sensor,
            (len(each.hits), len(each.misses)),
        )
        for each, pose in zip(sweeps, graph.poses, strict=True)
    ]
    links = np.empty(len(edges), _EDGE)
    links["pair"], links["step"] = edges.pairs, edges.measurements
    links["information"], links["doubtful"] = edges.information, edges.doubtful
    points = np.concatenate(
        [part for each in sweeps for part in (each.hits, each.misses)], dtype="<f4"
    )
    body = np.array(rows, _KEYFRAME).tobytes() + links.tobytes() + points.tobytes()
    if len(body) > MAX_BYTES:
        raise BadInput(f"{path}: would pass the limit of {MAX_BYTES:,} bytes; map a smaller part")
    header = _HEADER.pack(MAGIC, VERSION, len(rows), len(links), len(points), zlib.crc32(body))
    write_whole(path, header + body)


def load_graph(path: Path, reach: float) -> Graph:
    """`path` may also be the folder that holds the file. Returns count up to `reach` metres."""
    path = path / GRAPH_NAME if path.is_dir() else path
    keyframes, links, points = _tables(path)
    numbers = [keyframes[name] for name in ("pose", "odometry", "sensor")] + [links["step"], points]
    poses = keyframes["pose"].astype(float)
    edges = Edges(links["pair"], links["step"], links["information"], links["doubtful"] != 0)
    try:
        if not len(poses) or keyframes["counts"].sum(dtype=np.int64) != len(points):
            raise BadInput("its counts do not add up")
        is_near = all((np.abs(each) < FURTHEST).all() for each in numbers)
        if not (is_near and np.isfinite(keyframes["time"]).all()):
            raise BadInput("it holds an impossible number")
        check(poses, edges)
        if (np.linalg.eigvalsh(edges.information) <= 0).any():
            raise BadInput("an edge's information is not positive")
    except BadInput as error:
        raise _damaged(path, str(error).split(";")[0]) from None
    parts = np.split(points.astype(float), np.cumsum(keyframes["counts"], dtype=np.int64))
    sweeps = (
        Sweep(float(row["time"]), Pose.of(row["odometry"]), row["sensor"].copy(), hits, misses)
        for row, hits, misses in zip(keyframes, parts[:-1:2], parts[1::2], strict=True)
    )
    return Graph(tuple(Keyframe(each, facets_of(each, reach)) for each in sweeps), poses, edges)


def _tables(path: Path) -> list[np.ndarray]:
    with open_bytes(path) as stream:
        header = stream.read(_HEADER.size)
        if not header.startswith(MAGIC):
            raise BadInput(f"{path}: is not a saved graph; name the {GRAPH_NAME} beside a map")
        if len(header) < _HEADER.size:
            raise _damaged(path, "it is cut short")
        _, version, *counts, checksum = _HEADER.unpack(header)
        if version != VERSION:
            raise BadInput(
                f"{path}: is a graph of version {version}, and this Gofer reads version {VERSION}; "
                "use the Gofer that wrote it"
            )
        kinds = _KEYFRAME, _EDGE, _POINT
        sizes = [count * kind.itemsize for count, kind in zip(counts, kinds, strict=True)]
        if sum(sizes) > MAX_BYTES:
            raise _damaged(path, f"it claims more than the limit of {MAX_BYTES:,} bytes")
        body = stream.read(sum(sizes) + 1)
    if len(body) != sum(sizes) or zlib.crc32(body) != checksum:
        raise _damaged(
            path, "it is cut short" if len(body) < sum(sizes) else "its checksum is wrong"
        )
    starts = 0, sizes[0], sizes[0] + sizes[1]
    return [np.frombuffer(body, *each) for each in zip(kinds, counts, starts, strict=True)]


def _damaged(path: Path, how: str) -> BadInput:
    return BadInput(f"{path}: is damaged ({how}); copy it again, or map anew")
