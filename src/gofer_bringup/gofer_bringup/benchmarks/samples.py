"""Sound input files of any size. Each function writes one to `path`, with `count` of something."""

import gzip
import json
import math
import struct
from collections.abc import Iterable
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from gofer_core.bags import mcap
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_mapping import saving
from gofer_mapping.graph import Graph, Keyframe
from gofer_mapping.graph_edges import Edges

HALL = 4.0, 3.0  # metres from the middle of the hall in which drives are recorded to its walls


def write(path: Path, parts: Iterable[str | bytes]) -> None:
    """A part at a time, and gzipped if the name says so."""
    with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as stream:
        for part in parts:
            stream.write(part.encode() if isinstance(part, str) else part)


def filled(path: Path, count: int, head: str, line: str, tail: str = "") -> None:
    """Exactly `count` bytes, with as many lines between `head` and `tail` as fit."""
    lines, rest = divmod(count - len(head) - len(tail), len(line))
    write(path, chain([head], _times(line, lines), [" " * rest, tail]))


def _times(part: str, count: int) -> Iterable[str]:
    return chain(repeat(part * 10_000, count // 10_000), [part * (count % 10_000)])


def picture(path: Path, width: int, height: int) -> None:
    write(path, chain([b"P5 %d %d 255\n" % (width, height)], repeat(b"\xfe" * width, height)))


def blank_map(path: Path, width: int, height: int) -> None:
    picture(image := path.with_suffix(".pgm"), width, height)
    path.write_text(f"image: {image.name}\nresolution: 0.05\norigin: [0, 0, 0]\n")


def hall() -> Grid:
    cells = np.zeros((round(20 * HALL[1]), round(20 * HALL[0])), np.int8)
    return Grid(
        np.pad(cells, 2, constant_values=OCCUPIED), 0.1, Pose(-HALL[0] - 0.2, -HALL[1] - 0.2)
    )


def lap(step: int) -> Pose:
    """Round and round in the hall, 10 cm a step."""
    return Pose(0.5, -1.5) @ Pose.arc(0.1 * step, 0.08 * step)


def ranges_in_hall(pose: Pose, bearings: Array) -> Array:
    rays = np.column_stack([np.cos(pose.yaw + bearings), np.sin(pose.yaw + bearings)]) + 1e-12
    return np.asarray(((np.sign(rays) * HALL - pose.position) / rays).min(axis=1))


def flaser(time: float, pose: Pose, ranges: Array) -> str:
    """A line of a CARMEN log."""
    place = " ".join(f"{value:.4f}" for value in pose)
    readings = " ".join(f"{value:.2f}" for value in ranges)
    return f"FLASER {len(ranges)} {readings} {place} {place} {time:.2f} host {time:.2f}\n"


def carmen_log(path: Path, count: int, beams: int = 91) -> None:
    bearings = np.linspace(-math.pi / 2, math.pi / 2, beams)
    write(path, (flaser(n / 5, lap(n), ranges_in_hall(lap(n), bearings)) for n in range(count)))


def saved_graph(path: Path, count: int, beams: int = 360) -> None:
    """Of keyframes."""
    bearings = np.linspace(-math.pi, math.pi, beams, endpoint=False)
    hits = ranges_in_hall(lap(0), bearings)[:, None] * np.c_[np.cos(bearings), np.sin(bearings)]
    keyframe = Keyframe(Sweep(0.0, lap(0), np.zeros(2), hits, hits[:0]), hits[:0])
    pairs = np.column_stack([np.arange(count - 1), np.arange(1, count)])
    steps, sure = np.zeros((count - 1, 3)), np.tile(100 * np.eye(3), (count - 1, 1, 1))
    edges = Edges(pairs, steps, sure, np.zeros(count - 1, bool))
    saving.save_graph(Graph((keyframe,) * count, np.tile([*lap(0)], (count, 1)), edges), path)


def graph_of_bytes(path: Path, count: int) -> None:
    """A saved one with as many keyframes as fit; with an odd count, one that claims far more."""
    if count % 2:
        path.write_bytes(saving.MAGIC + struct.pack("<IQQQI", saving.VERSION, 1, 0, count, 0))
        return
    saved_graph(path, 2)
    two = path.stat().st_size
    saved_graph(path, 3)
    saved_graph(path, count // (path.stat().st_size - two))


def pose_graph(path: Path, count: int) -> None:
    """Of lines in g2o's format: rings of ten poses, each joined to the next."""
    step, sure = " ".join(f"{value:.5f}" for value in Pose.arc(1, math.tau / 10)), "50 0 0 50 0 90"
    steps = (f"EDGE_SE2 {n} {n + 1} {step} {sure}\n" for n in range(count - count // 11))
    loops = (f"EDGE_SE2 {10 * n} {10 * n + 10} 0 0 0 {sure}\n" for n in range(count // 11))
    write(path, chain(steps, loops))


def bag_of_one_record(path: Path, count: int) -> None:
    """Of bytes, in an MCAP file."""

    def record(opcode: int, size: int, body: bytes) -> bytes:
        return struct.pack("<BQ", opcode, size or len(body)) + body

    channel = record(4, 0, struct.pack("<HHI5sI3sI", 1, 0, 5, b"/blob", 3, b"cdr", 0))
    message = record(5, count, struct.pack("<HIQQ", 1, 0, 0, 0))
    write(
        path, chain([mcap.MAGIC, channel, message], _times("\0", count - 22), [record(15, 0, b"")])
    )


def mrclam(folder: Path, count: int) -> None:
    """Of seconds, in which robot 1 sees the hall's corners."""
    corners = {6 + n: np.multiply(HALL, (n % 2 * 2 - 1, n // 2 * 2 - 1)) for n in range(4)}
    seen = (
        f"{step / 2} {10 * number} {math.hypot(x, y):.3f} {math.atan2(y, x):.3f}\n"
        for step in range(2 * count)
        for number, corner in corners.items()
        for x, y in [lap(step).inverse().apply(corner)]
    )
    folder.mkdir(exist_ok=True)
    write(folder / "Barcodes.dat", ["# Subject Barcode\n", *(f"{n} {10 * n}\n" for n in corners)])
    write(folder / "Robot1_Measurement.dat", seen)
    write(folder / "Robot1_Odometry.dat", (f"{time} 0.2 0.16\n" for time in range(count + 1)))


def moving_ai_map(path: Path, count: int) -> None:
    """Of cells a side."""
    write(
        path, [f"type octile\nheight {count}\nwidth {count}\nmap\n", ("." * count + "\n") * count]
    )


def scenarios(path: Path, count: int) -> None:
    """For a map of 8 cells a side."""
    lines = (f"0\topen.map\t8\t8\t0\t0\t{n % 8}\t0\t{n % 8}.0\n" for n in range(count))
    write(path, chain(["version 1\n"], lines))


def urdf(path: Path, count: int) -> None:
    """Of links in a row, from `link0`."""
    joints = (
        f'<link name="link{n}"/><joint name="joint{n}" type="continuous"><origin xyz="0 0.1 0"/>'
        f'<parent link="link{n - 1}"/><child link="link{n}"/></joint>\n'
        for n in range(1, count)
    )
    write(path, ['<robot name="snake"><link name="link0"/>\n', *joints, "</robot>\n"])


def stl(path: Path, count: int) -> None:
    """Of bytes, or a few fewer if the count is even; a triangle takes 50, and the head 84."""
    count = (count - 84) // 50 + count % 2
    triangles = np.zeros(count, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")])
    triangles["corners"] = 0.05 * np.eye(3)
    write(path, [bytes(80), struct.pack("<I", count), triangles.tobytes()])


def onnx(path: Path, count: int) -> None:
    """Of bytes. A classifier of 8 x 8 pixels, whose three scores are their red, green and blue."""

    def varint(number: int) -> bytes:
        return (
            bytes([number & 127 | 128]) + varint(number >> 7) if number > 127 else bytes([number])
        )

    def field(number: int, *parts: bytes) -> bytes:
        return varint(number << 3 | 2) + varint(sum(map(len, parts))) + b"".join(parts)

    def port(name: bytes, side: int) -> bytes:
        shape = field(2, *(field(1, b"\x08", varint(each)) for each in (1, 3, side, side)))
        return field(1, name) + field(2, field(1, b"\x08\x01", shape))

    node = field(1, field(1, b"x"), field(2, b"y"), field(4, b"GlobalAveragePool"))
    graph = field(7, node, field(11, port(b"x", 8)), field(12, port(b"y", 1)))
    head = b"\x08\x07" + graph + field(8, b"\x10\x0d") + b"\x32"  # the rest is its description
    rest = count - len(head) - len(varint(count - len(head)))
    write(path, chain([head, varint(rest)], _times(" ", rest)))


def _tree(path: Path, body: str, includes: str = "") -> None:
    main = f'<BehaviorTree ID="{path.stem}">{body}</BehaviorTree>'
    path.write_text(f'<root main_tree_to_execute="{path.stem}">{includes}{main}</root>\n')


def wide_tree(path: Path, count: int) -> None:
    _tree(path, f"<Sequence>{'<AlwaysSuccess/>' * (count - 1)}</Sequence>")


def deep_tree(path: Path, count: int) -> None:
    _tree(path, "<Inverter>" * (count - 1) + "<AlwaysSuccess/>" + "</Inverter>" * (count - 1))


def tree_in_files(path: Path, count: int) -> None:
    parts = [path.with_stem(f"part{n}") for n in range(1, count)]
    for part in parts:
        _tree(part, "<AlwaysSuccess/>")
    _tree(path, "<AlwaysSuccess/>", "".join(f'<include path="{part.name}"/>' for part in parts))


def yaml_values(path: Path, count: int) -> None:
    """The stream's and the document's ends count too."""
    path.write_text(f"a: [{'0, ' * (count - 7)}]\n")


def yaml_levels(path: Path, count: int) -> None:
    path.write_text("{a: " * count + "0" + "}" * count)


def places(path: Path, count: int) -> None:
    write(path, chain(["version: 1\nplaces:\n"], (f"  p{n}: [0, 0]\n" for n in range(count))))


def patrol(path: Path, count: int) -> None:
    """Of steps."""
    path.write_text(f"places: {{a: [0, 0]}}\nsteps: [patrol: {{places: [a], rounds: {count}}}]\n")


def task(path: Path, count: int) -> None:
    """Of ways to fill in its actions, of which one reaches the goal."""
    sizes = {"a": count // 100, "b": 100, "c": count % 100}
    objects = {kind: [f"{kind}{n}" for n in range(size)] for kind, size in sizes.items()}
    actions = {
        "join": {"parameters": {"x": "a", "y": "b"}, "gives": ["joined x y"]},
        "mark": {"parameters": {"x": "c"}, "gives": ["marked x"]},
    }
    path.write_text(
        json.dumps({"task": {"objects": objects, "goal": ["joined a0 b0"], "actions": actions}})
    )
