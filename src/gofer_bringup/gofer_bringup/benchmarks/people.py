"""Random errands in the office, among people who walk about."""

from pathlib import Path

from gofer_bringup import shipped
from gofer_bringup.benchmarks.chores import Round, rows
from gofer_bringup.benchmarks.contest import Table


def run(data: Path) -> Table:
    rounds = [
        Round("office", shipped.map_file("office"), 10, seed, people=10) for seed in range(10)
    ]
    method = "As `errands`, among ten walkers. A contact is the robot moving into anything."
    return Table("the simulator's truth", method, rows(rounds))
