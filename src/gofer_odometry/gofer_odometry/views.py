"""What the lidar of a standing robot sees, and how it moved between two such views.

All is in the lidar's own frame, so nothing here depends on a robot file being right.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_core.scan import Mount, Scan, Sweep
from gofer_matching.matcher import Match, match
from gofer_matching.surfaces import Surfaces, scan_normals

REACH = 12.0  # metres; returns from further off are too sparse to show a wall
RESOLUTION = 0.05  # metres
NO_PRIOR = np.eye(3)  # so wide that a direction which the room does not show stays unknown
AS_GOOD = 0.9  # share of the best score at which a match is its equal
LEAST_SCORE = 0.3  # of a match that is believed
TOO_BARE = "put the robot within a few metres of walls or boxes that face several ways"


@dataclass(frozen=True, eq=False)
class View:
    sweep: Sweep

    @staticmethod
    def of(scans: Sequence[Scan]) -> View:
        """Each beam's median over `scans`, which steadies it and drops whatever passed by."""
        bearings = scans[-1].bearings
        ranges = np.sort([_ranges_at(scan, bearings) for scan in scans], axis=0)
        median = ranges[(len(scans) - 1) // 2]
        return View(Sweep.of(Scan(0.0, bearings, median, 0.0, REACH), Mount(), Pose()))

    @cached_property
    def surfaces(self) -> Surfaces:
        normals = scan_normals(np.ascontiguousarray(self.sweep.hits), np.zeros(2))
        flat = normals.any(axis=1)
        places = self.sweep.hits[flat] + REACH
        index = np.zeros((math.ceil(2 * REACH / RESOLUTION) + 1,) * 2, np.int32)
        columns, rows = (places / RESOLUTION).astype(int).T
        index[rows, columns] = np.arange(1, len(places) + 1)
        patches = np.vstack([np.zeros(4), np.column_stack([places, normals[flat]])])
        return Surfaces(index, patches, RESOLUTION, Pose(-REACH, -REACH))

    def locate(self, later: View, guesses: Iterable[Pose]) -> Match:
        """Where `later` was taken, seen from here. Give the likeliest guesses first: in a room
        that looks the same from two poses, the earlier one wins."""
        found = [match(self.surfaces, later.sweep, guess, NO_PRIOR) for guess in guesses]
        best = max(each.score for each in found)
        chosen = next(each for each in found if each.score >= AS_GOOD * best)
        for _ in range(2):  # a guess from afar ends near the answer, but not yet on it
            chosen = match(self.surfaces, later.sweep, chosen.map_from_base, NO_PRIOR)
        return chosen


def change(before: Scan, after: Scan) -> float:
    """Metres by which the typical beam has grown or shrunk."""
    old, new = (_ranges_at(scan, after.bearings) for scan in (before, after))
    both = np.isfinite(old + new)
    return float(np.median(np.abs(new[both] - old[both]))) if both.any() else 0.0


def _ranges_at(scan: Scan, bearings: Array) -> Array:
    """Not finite where there is no return. Many lidars' bearings differ from turn to turn."""
    valid = (scan.ranges > 0) & (scan.ranges >= scan.range_min) & (scan.ranges < scan.range_max)
    ranges = np.where(valid, scan.ranges, math.nan)
    return np.asarray(np.interp(bearings, scan.bearings, ranges, period=math.tau))
