"""Random errands in the maps of real buildings."""

from pathlib import Path

from gofer_bringup.benchmarks.chores import ARRIVED, TRIP, Round, rows
from gofer_bringup.benchmarks.contest import Table, find_data

MAPS = {
    "intel": "carmen/intel/map.yaml",
    "fr079": "carmen/fr079/map.yaml",
    "willow": "maps/willow/*.yaml",
    "warehouse": "maps/nav2/warehouse.yaml",
}


def run(data: Path) -> Table:
    rounds = [
        Round(name, find_data(data, pattern)[0].absolute(), 10, seed)
        for seed in range(5)
        for name, pattern in MAPS.items()
    ]
    method = (
        f"The default robot drives rounds of ten errands, each to a random pose {TRIP[0]:g} to "
        f"{TRIP[1]:g} m from the last. It has arrived if it says so and is within {ARRIVED} m."
    )
    return Table("the simulator's truth", method, rows(rounds))
