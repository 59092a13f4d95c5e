"""Grid search against pyastar2d, on each map in `movingai/` and on Nav2's warehouse."""

import statistics
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gofer_bringup import shipped
from gofer_bringup.benchmarks.contest import Table, find_data, load_peer, race, speeds
from gofer_core.map_file import load_map
from gofer_core.robot import load_robot
from gofer_planning.costmap import Costmap
from gofer_planning.jumps import shortest_corners
from gofer_planning.moving_ai import load_grid, load_scenarios
from gofer_planning.search import Cell, cheapest_path
from gofer_planning.snapshot import region_of

QUERIES = 40
METHOD = (
    f"Mean CPU time of {QUERIES} queries a map, in turn, with nothing kept between queries: evenly "
    "through each scenario file, and between random places in the warehouse. Both search 8 "
    "neighbours on the same prices: uniform on the Moving AI maps, where Gofer uses jump points, "
    "and the default robot's clearance prices in the warehouse, where it uses A*. The peer cuts "
    "corners and counts a diagonal step as a straight one, so its paths are not the shortest."
)

Search = Callable[[Cell, Cell], object]


def run(data: Path) -> Table:
    pyastar2d, peer = load_peer("pyastar2d", "pyastar2d")
    table, times = Table(peer, METHOD, []), []
    for path in find_data(data, "movingai/*.scen*"):
        free = load_grid(path.with_name(path.name.replace(".scen", "")))
        scenarios = load_scenarios(path, free)
        chosen = np.linspace(0, len(scenarios) - 1, QUERIES).astype(int)
        queries = [(scenarios[i].start, scenarios[i].goal) for i in chosen]
        prices = np.where(free, 1, np.inf).astype(np.float32)
        times.append(_times(partial(shortest_corners, free), pyastar2d, prices, queries))
        table.rows.append({"map": path.name.partition(".")[0], **speeds(*times[-1])})
    means = map(statistics.geometric_mean, zip(*times, strict=True))
    table.rows.append({"map": "geometric mean of those", **speeds(*means)})
    prices, queries = _warehouse(data)
    weighted = _times(partial(cheapest_path, prices), pyastar2d, prices, queries)
    table.rows.append({"map": "nav2/warehouse, with clearance", **speeds(*weighted)})
    return table


def _times(
    search: Search,
    pyastar2d: Any,
    prices: NDArray[np.float32],
    queries: Sequence[tuple[Cell, Cell]],
) -> tuple[float, float]:
    rival = partial(pyastar2d.astar_path, prices, allow_diagonal=True)
    races = [
        race(partial(search, start, goal), partial(rival, start[::-1], goal[::-1]), rounds=1)
        for start, goal in queries
    ]
    return (
        statistics.fmean(ours.seconds for ours, _ in races),
        statistics.fmean(theirs.seconds for _, theirs in races),
    )


def _warehouse(data: Path) -> tuple[NDArray[np.float32], list[tuple[Cell, Cell]]]:
    """Its prices, and pairs of cells that open floor joins."""
    costmap = Costmap(load_robot(shipped.robot_file("default")).body.footprint())
    costmap.set_map(load_map(find_data(data, "maps/nav2/warehouse.yaml")[0]))
    prices, rng = costmap.snapshot().prices(), np.random.default_rng(0)
    row, column = rng.choice(np.argwhere(prices == 1))
    cells = np.argwhere(region_of(np.isfinite(prices), (int(column), int(row))))
    pairs = rng.choice(cells, (QUERIES, 2)).tolist()
    return prices, [((x, y), (to_x, to_y)) for (y, x), (to_y, to_x) in pairs]
