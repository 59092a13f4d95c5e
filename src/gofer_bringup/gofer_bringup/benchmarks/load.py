"""What the stack costs its computer while it navigates in real time."""

import os
import re
import time
from pathlib import Path

import numpy as np

from gofer_bringup import shipped
from gofer_bringup.benchmarks.chores import stops
from gofer_bringup.benchmarks.contest import Table, find_data
from gofer_bringup.session import simulate
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.map_file import load_map

SECONDS = 30.0


def run(data: Path) -> Table:
    world = find_data(data, "carmen/intel/map.yaml")[0].absolute()
    start, *goals = stops(load_map(world), 10, np.random.default_rng(0))
    nodes = describe(shipped.robot_file("default"), Simulated(world, start), Mode(world, start))
    with simulate(nodes, lockstep=False) as session:
        pids = {name: pid for name, pid in session.processes.items() if name != "simulator"}
        session.wait(lambda: False, 3.0)
        began, before = time.monotonic(), {name: _cpu(pid) for name, pid in pids.items()}
        while time.monotonic() - began < SECONDS:
            session.go(goals.pop(0))
        seconds = time.monotonic() - began
        costs = {
            name: (100 * (_cpu(pid) - before[name]) / seconds, *_megabytes(pid))
            for name, pid in pids.items()
        }
    costs["all"] = tuple(np.sum(list(costs.values()), axis=0))
    rows: list[dict[str, str | float]] = [
        {"process": name, "percent_of_a_core": cpu, "MB": shared, "MB_resident": resident}
        for name, (cpu, shared, resident) in costs.items()
    ]
    method = (
        f"The default robot runs errands in the intel map for {seconds:.0f} s. The simulator is "
        "left out. MB divides shared pages among their users (PSS); resident counts them in each."
    )
    return Table("no peer", method, rows)


def _cpu(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def _megabytes(pid: int) -> tuple[float, float]:
    sizes = dict(re.findall(r"(\w+): +(\d+) kB", Path(f"/proc/{pid}/smaps_rollup").read_text()))
    return int(sizes["Pss"]) * 1024 / 1e6, int(sizes["Rss"]) * 1024 / 1e6
