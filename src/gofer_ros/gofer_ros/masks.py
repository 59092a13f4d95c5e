"""The parameters by which a node is given keep-out and speed masks."""

from pathlib import Path

from gofer_core.grid import Grid
from gofer_core.map_file import load_map
from gofer_ros.node import Node


def declare(node: Node) -> tuple[Grid | None, Grid | None]:
    """The keep-out mask and the speed mask, where they are given."""

    def mask(name: str, kind: str) -> Grid | None:
        path = node.parameter(name, "", f"a map file of {kind} zones; empty: none")
        return load_map(Path(path)) if path else None

    return mask("keep_out", "forbidden"), mask("speed_mask", "speed")
