"""A bag's scans as sweeps: finding the scan, the odometry and the mount, and joining them."""

import logging
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from gofer_core import messages
from gofer_core.bags.bag import decode, read_bag
from gofer_core.bags.entry import Entry
from gofer_core.bags.survey import ODOMETRY, SCAN, TF, Survey, survey
from gofer_core.deskew import deskew
from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.pose import Pose
from gofer_core.pose_history import PoseHistory
from gofer_core.scan import Mount, Scan, Sweep

NONE = "none"
_WAITING = 50  # scans that may wait for their odometry
_HISTORY = 5.0  # seconds by which odometry may be recorded before its scan
_LOOK_AHEAD = 0.2  # seconds for which odometry is extrapolated
_CLOCKS_AGREE = 5.0  # seconds

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Choices:
    """Each is needed only where the bag leaves it open."""

    scan: str | None = None
    odometry: str | None = None  # a topic, or NONE
    mount: Pose | None = None


class BagSweeps:
    def __init__(self, path: Path, choices: Choices) -> None:
        self._path, found = path, survey(path)
        self._scan = self._choose(found.named(SCAN), choices.scan, "--scan", "LaserScan")
        if self._scan is None:
            raise BadInput(f"{path}: has no LaserScan, only {', '.join(sorted(found.topics))}")
        first = self._first(found, self._scan)
        lidar = first.header.frame_id
        self._odometry = self._edge = None
        if choices.odometry != NONE:
            topics = found.named(ODOMETRY)
            self._odometry = self._choose(topics, choices.odometry, "--odometry", "Odometry")
        chain = found.frames.ancestry(lidar)
        if self._odometry:
            self._check_clocks(found, self._scan, self._odometry)
            base = self._first(found, self._odometry).child_frame_id or "base_link"
        else:  # ROS 1 robots often give odometry only as a transform
            edges = [edge for edge in pairwise(chain) if "odom" in edge[1]]
            self._edge = edges[0] if edges and choices.odometry != NONE else None
            base = edges[0][0] if edges else next((f for f in chain[::-1] if "base" in f), lidar)
        try:
            self._mount = Mount(choices.mount) if choices.mount else found.frames.mount(base, lidar)
        except NoTransform:
            mend = "give the lidar's place with --mount X Y YAW"
            raise BadInput(f"{path}: has no transform from {base!r} to {lidar!r}; {mend}") from None

    @property
    def has_odometry(self) -> bool:
        return bool(self._odometry or self._edge)

    def __iter__(self) -> Iterator[Sweep]:
        history, bad = PoseHistory(_HISTORY), 0
        waiting: deque[Scan] = deque()
        for entry in read_bag(self._path, warn=False):
            try:
                if entry.topic == self._scan:
                    waiting.append(_blank(entry.time))  # even an unreadable scan gets its sweep
                    waiting[-1] = messages.scan_of(decode(entry))
                else:
                    for time, pose in self._poses_in(entry):
                        if not history or not 0 < history.span[1] - time < _HISTORY:
                            history.add(time, pose)
            except BadInput:
                bad += 1
            while waiting and (len(waiting) > _WAITING or self._covers(history, waiting[0])):
                yield self._sweep(waiting.popleft(), history)
        for scan in waiting:
            yield self._sweep(scan, history)
        if bad:
            _log.warning(f"{self._path}: {bad:,} messages were not valid, and were not used")

    def _covers(self, history: PoseHistory, scan: Scan) -> bool:
        return not self.has_odometry or (bool(history) and history.span[1] >= scan.end_time)

    def _sweep(self, scan: Scan, history: PoseHistory) -> Sweep:
        if not history:
            return Sweep.of(scan, self._mount, Pose())
        if scan.end_time > history.span[1] + _LOOK_AHEAD:
            return Sweep.of(scan, self._mount, Pose.of(history.at(np.array(history.span[1:]))[0]))
        return deskew(scan, self._mount, history)

    def _poses_in(self, entry: Entry) -> Iterator[tuple[float, Pose]]:
        if entry.topic == self._odometry:
            message = decode(entry)
            yield messages.seconds(message.header.stamp), messages.pose_of(message.pose.pose)
        elif self._edge and entry.kind == TF:
            for each in decode(entry).transforms:
                if (
                    each.child_frame_id.lstrip("/"),
                    each.header.frame_id.lstrip("/"),
                ) == self._edge:
                    pose = messages.mount_of(each.transform).base_from_sensor
                    yield messages.seconds(each.header.stamp), pose

    def _choose(self, topics: list[str], wish: str | None, flag: str, kind: str) -> str | None:
        fitting = [topic for topic in topics if wish is None or topic.strip("/") == wish.strip("/")]
        if len(fitting) > 1 or (wish and not fitting):
            listed = ", ".join(topics) or "none"
            raise BadInput(f"{self._path}: its {kind} topics are {listed}; choose one with {flag}")
        return fitting[0] if fitting else None

    def _first(self, found: Survey, topic: str) -> Any:
        try:
            return decode(found.topics[topic].first)
        except BadInput as error:
            raise BadInput(f"{self._path}: {error}; record or copy it again") from None

    def _check_clocks(self, found: Survey, *topics: str) -> None:
        scan, odometry = (
            messages.seconds(self._first(found, topic).header.stamp)
            - found.topics[topic].first.time
            for topic in topics
        )
        if abs(scan - odometry) > _CLOCKS_AGREE:
            raise BadInput(
                f"{self._path}: the clocks of {topics[0]} and {topics[1]} are "
                f"{abs(scan - odometry):,.0f} s apart; use the scans alone with --odometry none"
            )


def _blank(time: float) -> Scan:
    return Scan(time, np.empty(0), np.empty(0), 0.0, 1.0)
