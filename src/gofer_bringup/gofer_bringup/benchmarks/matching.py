"""The mapper's tracker against slam_toolbox's matcher, on each log with a `reference.txt`."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from gofer_bringup.benchmarks.contest import Table, find_data, load_peer, speeds, timed
from gofer_bringup.benchmarks.karto import REACH, Karto
from gofer_core.carmen import read_carmen
from gofer_core.pose import Pose
from gofer_core.scan import Sweep
from gofer_mapping.tracker import Tracker, size
from gofer_matching.walls import Walls, facets_of, placed

SPACING = 0.5  # metres or radians between scans, as in slam_toolbox
# The peer's settings, and how many scans each is matched to: slam_toolbox keeps 10, Gofer 40.
CASES = (("slam_toolbox", 10), ("slam_toolbox", 40), ("package", 10))
SAMPLES = 100
LOST = 0.2  # metres or radians
METHOD = (
    f"{SAMPLES} scans of each log are matched from the same odometry to the scans before them, "
    f"{SPACING} m or rad apart. Mean CPU time, in turn; both build their reference anew for each "
    f"scan. Errors are medians against reference.txt, itself good to 3 cm; lost is beyond {LOST} "
    "m or rad."
)


def run(data: Path) -> Table:
    module, peer = load_peer("karto_scanmatcher", "karto-scanmatcher")
    table = Table(peer, METHOD, [])
    for reference in find_data(data, "carmen/*/reference.txt"):
        scans = _spaced_scans(reference)
        for settings, count in CASES:
            figures = _compare(Karto(module, settings, scans[0][0]), scans, count)
            case = {"log": reference.parent.name, "settings": settings}
            table.rows.append({**case, "scans": count, **figures})
    return table


def _spaced_scans(reference: Path) -> list[tuple[Sweep, Pose]]:
    poses = {int(row[0]): Pose.of(row[2:]) for row in np.loadtxt(reference)}
    scans: list[tuple[Sweep, Pose]] = []
    for index, sweep in enumerate(read_carmen(reference.with_name("raw.clf.gz"))):
        pose = poses.get(index)
        if pose and (not scans or size(scans[-1][1].inverse() @ pose) >= SPACING):
            scans.append((sweep, pose))
    return scans


def _compare(karto: Karto, scans: list[tuple[Sweep, Pose]], count: int) -> dict[str, float]:
    trials = []
    for index in np.linspace(count, len(scans) - 1, SAMPLES).astype(int):
        earlier, (sweep, truth) = scans[index - count : index], scans[index]
        last, pose = earlier[-1]
        prior = pose @ last.odom_from_base.inverse() @ sweep.odom_from_base
        for match in (_prepare(earlier, sweep), karto.prepare(earlier, sweep, prior)):
            found = timed(match)
            error = truth.inverse() @ found.result
            trials.append((found.seconds, math.hypot(error.x, error.y), abs(error.yaw)))
    ours, theirs = np.array(trials[0::2]), np.array(trials[1::2])
    figures = speeds(float(ours[:, 0].mean()), float(theirs[:, 0].mean()))
    for prefix, rows in (("", ours), ("peer_", theirs)):
        figures[f"{prefix}cm"] = 100 * float(np.median(rows[:, 1]))
        figures[f"{prefix}deg"] = math.degrees(np.median(rows[:, 2]))
        figures[f"{prefix}lost"] = int((rows[:, 1:].max(axis=1) > LOST).sum())
    return figures


def _prepare(earlier: list[tuple[Sweep, Pose]], sweep: Sweep) -> Callable[[], Pose]:
    """What the mapper does for a scan that follows a keyframe; other scans need no new walls."""
    (last, map_from_last), tracker = earlier[-1], Tracker(REACH, has_odometry=True)
    facets = [facets_of(scan, REACH) for scan, _ in earlier]
    poses = np.array([list(map_from_last.inverse() @ pose) for _, pose in earlier])
    tracker.restart(Walls.fuse(placed(facets[:-1], poses[:-1])))
    tracker.follow(last)  # it now knows the odometry, and what score to expect

    def match() -> Pose:
        tracker.restart(Walls.fuse(placed(facets, poses)))
        tracker.follow(sweep)
        return map_from_last @ tracker.keyframe_from_base

    return match
