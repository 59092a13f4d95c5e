"""Real maps as a round robot sees them, for the planning benchmarks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

from gofer_bringup.benchmarks.contest import find_data
from gofer_core.footprint import Footprint
from gofer_core.kernels import Bools2
from gofer_core.map_file import load_map
from gofer_planning.costmap import Costmap
from gofer_planning.snapshot import Snapshot

RADIUS = 0.18  # metres, as the default robot's
MAPS = {
    "depot": "maps/nav2/depot.yaml",
    "tb3_sandbox": "maps/nav2/tb3_sandbox.yaml",
    "intel": "carmen/intel/map.yaml",
    "fr079": "carmen/fr079/map.yaml",
}


def floors(data: Path, **more: str) -> Iterator[tuple[str, Snapshot, Bools2]]:
    """Each map's name, its costmap, and the largest joined set of cells where the robot fits."""
    for name, pattern in (MAPS | more).items():
        yield name, *floor_of(find_data(data, pattern)[0])


def floor_of(map_file: Path) -> tuple[Snapshot, Bools2]:
    costmap = Costmap(Footprint.disc(RADIUS))
    costmap.set_map(load_map(map_file))
    snapshot = costmap.snapshot()
    labels, _ = ndimage.label(np.isfinite(snapshot.prices()))
    return snapshot, labels == np.bincount(labels[labels > 0]).argmax()
