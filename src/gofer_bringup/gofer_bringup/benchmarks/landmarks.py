"""Landmark SLAM on an MRCLAM recording, as it is and with faults added, against motion capture."""

import math
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from gofer_bringup.benchmarks.contest import Table
from gofer_core.mrclam import ROBOTS, UNREAD, find, read_mrclam, read_rows
from gofer_core.pose import Array, Pose
from gofer_core.sightings import Sightings
from gofer_mapping.landmark_replay import UNCALIBRATED, chart
from gofer_perception.fitting import aligning

SEEDS = 3  # of each fault
SLIPS, SLIP = 10, 0.3  # how many, and the standard deviation of each in metres and radians
Drive = list[Sightings]


class Truth:
    def __init__(self, folder: Path, robot: int) -> None:
        places = read_rows(find(folder, "Landmark_Groundtruth.dat"), "subject, x, y and doubts", 5)
        self.landmarks = {int(row[0]): row[1:3] for row in places}
        self._path = read_rows(find(folder, f"Robot{robot}_Groundtruth.dat"), "time and pose", 4)

    def map_error(self, landmarks: dict[int, Array]) -> float:
        true = [self.landmarks[number] for number in landmarks]
        return aligned_rmse(np.array(list(landmarks.values())), np.array(true))

    def path_error(self, times: list[float] | Array, positions: Array) -> float:
        true = [np.interp(times, self._path[:, 0], self._path[:, axis]) for axis in (1, 2)]
        return aligned_rmse(positions, np.column_stack(true))


def aligned_rmse(points: Array, targets: Array) -> float:
    moved = aligning(points, targets)
    misses = points @ moved[:2, :2].T + moved[:2, 2] - targets
    return math.sqrt(np.square(misses).sum(axis=1).mean())


def run(data: Path) -> Table:
    folder = data / "mrclam"
    find(folder, "Barcodes.dat")
    robots = [each for each in ROBOTS if any(folder.glob(f"Robot{each}_Groundtruth.dat*"))]
    method = (
        "RMSE in metres after rigid alignment, of the landmarks and of the path, each by itself. "
        f"A fault's row is the worst of {SEEDS} seeds. Slips are {SLIPS} jumps of the odometry, "
        f"of {SLIP:g} m and rad each way. CPU time is of filter and graph together."
    )
    rows = [row for robot in robots or ROBOTS[:1] for row in rows_of(folder, robot)]
    return Table("motion capture", method, rows)


def rows_of(folder: Path, robot: int) -> list[dict[str, str | float]]:
    drive, truth = read_mrclam(folder, robot), Truth(folder, robot)
    rngs = [np.random.default_rng(seed) for seed in range(SEEDS)]
    drives = {
        "as recorded": [drive],
        "20% misread, 40% unread": [misread(drive, 0.2, 0.4, rng) for rng in rngs],
        "70% of pictures blank": [blanked(drive, 0.7, rng) for rng in rngs],
        "slips": [slipped(drive, rng) for rng in rngs],
    }
    rows: list[dict[str, str | float]] = []
    for fault, each in drives.items():
        scores = [_scores(one, truth) for one in each]
        worst = {key: max(score[key] for score in scores) for key in scores[0]}
        rows.append({"recording": f"robot {robot}, {fault}", **worst})
    return rows


def _scores(drive: Drive, truth: Truth) -> dict[str, float]:
    began, times = time.process_time(), [each.time for each in drive]
    solved = chart(drive, UNCALIBRATED)
    seconds, filtered = time.process_time() - began, chart(drive, UNCALIBRATED, as_graph=False)
    reckoned = np.array([each.odom_from_base.position for each in drive])
    return {
        "missing": len(truth.landmarks) - len(solved.landmarks),
        "graph_map": truth.map_error(solved.landmarks),
        "graph_path": truth.path_error(times, solved.trajectory.positions()),
        "ekf_map": truth.map_error(filtered.landmarks),
        "ekf_path": truth.path_error(times, filtered.trajectory.positions()),
        "odometry_path": truth.path_error(times, reckoned),
        "cpu_s": seconds,
    }


def misread(drive: Drive, wrong: float, unread: float, rng: np.random.Generator) -> Drive:
    """These shares of the sightings get a random landmark's number, and none."""
    numbers = sorted({number for each in drive for number in each.numbers} - {UNREAD})

    def read(number: int) -> int:
        luck = rng.random()
        if luck < wrong:
            return int(rng.choice(numbers))
        return UNREAD if luck < wrong + unread else number

    return [replace(each, numbers=tuple(map(read, each.numbers))) for each in drive]


def blanked(drive: Drive, share: float, rng: np.random.Generator) -> Drive:
    points, covariances = np.empty((0, 2)), np.empty((0, 2, 2))
    return [
        replace(each, numbers=(), points=points, covariances=covariances)
        if rng.random() < share
        else each
        for each in drive
    ]


def slipped(drive: Drive, rng: np.random.Generator) -> Drive:
    moments, shift, faulty = set(rng.integers(len(drive), size=SLIPS).tolist()), Pose(), []
    for index, each in enumerate(drive):
        if index in moments:
            here = each.odom_from_base
            shift = shift @ here @ Pose.of(rng.normal(0, SLIP, 3)) @ here.inverse()
        faulty.append(replace(each, odom_from_base=shift @ each.odom_from_base))
    return faulty
