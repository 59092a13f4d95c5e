"""Mapping a whole recording: SLAM as on the robot, then what only hindsight allows."""

import tempfile
from array import array
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.grid import Grid
from gofer_core.pose import Pose
from gofer_core.recording import Recording
from gofer_core.trajectory import Trajectory
from gofer_mapping.graph import Graph
from gofer_mapping.loops import Revision, solved
from gofer_mapping.mapper import Drawing, MapperSettings
from gofer_mapping.refining import refined
from gofer_mapping.slam import Slam
from gofer_matching.walls import Walls

_BELIEF = np.eye(3) / 0.03**2  # in a sweep's place beside its keyframe
_SHOW_EVERY = 100  # sweeps


@dataclass(frozen=True, eq=False)
class Mapped:
    graph: Graph
    grid: Grid
    trajectory: Trajectory  # a pose for each sweep
    fit: float  # the mean score of the sweeps on the finished walls


class _Anchors:
    """Each sweep's pose from its keyframe, which stays known after that has been merged away."""

    def __init__(self, keyframes: int) -> None:
        self._names, self._count = list(range(keyframes)), keyframes  # of the graph's keyframes
        self._merges: list[tuple[int, int, Pose]] = []  # name, heir, heir_from_keyframe
        self._sweeps = array("d")  # time, keyframe, x, y and yaw of each

    def add(self, time: float, graph: Graph, keyframe_from_base: Pose) -> None:
        if len(graph) > len(self._names):
            self._names.append(self._count)
            self._count += 1
        self._sweeps.extend((time, self._names[-1], *keyframe_from_base))

    def follow(self, revision: Revision) -> None:
        names, graph = self._names, revision.unmerged
        for index in np.flatnonzero(revision.heirs != np.arange(len(graph)))[::-1].tolist():
            heir = int(revision.heirs[index])
            step = graph.pose(heir).inverse() @ graph.pose(index)
            self._merges.append((names.pop(index), names[heir], step))

    def trajectory(self, graph: Graph) -> Trajectory:
        poses = {name: graph.pose(index) for index, name in enumerate(self._names)}
        for name, heir, step in reversed(self._merges):
            poses[name] = poses[heir] @ step
        trajectory = Trajectory()
        for row in np.reshape(self._sweeps, (-1, 5)):
            trajectory.append(float(row[0]), poses[int(row[1])] @ Pose.of(row[2:]))
        return trajectory


def map_recording(
    recording: Recording,
    settings: MapperSettings,
    start: Pose | None = None,
    graph: Graph | None = None,
    show: Callable[[str], None] = lambda text: None,
) -> Mapped:
    """The sweeps wait in a temporary file for the last match, so memory goes with the building."""
    slam = Slam(settings.max_range, start, graph, recording.has_odometry)
    anchors, counts = _Anchors(len(slam.graph)), array("q")
    with tempfile.TemporaryFile() as spool:
        for sweep in recording.sweeps:
            facets = slam.update(sweep).facets
            anchors.add(sweep.time, slam.graph, slam.tracker.keyframe_from_base)
            counts.append(len(facets))
            try:
                spool.write(facets.astype(np.float32).tobytes())
            except OSError as error:
                raise BadInput(
                    f"{tempfile.gettempdir()}: cannot hold the scans ({error.strerror}); "
                    "set TMPDIR to a folder with more room"
                ) from None
            if revise := slam.revision():
                slam.adopt(revision := revise())
                anchors.follow(revision)
            if len(counts) % _SHOW_EVERY == 0:
                show(f"mapping: {len(counts):,} scans")
        if not counts:
            raise BadInput("the recording holds no usable scan; `gofer inspect` shows what it has")

        show("refining poses and walls")
        graph = refined(solved(slam.graph))
        walls = Walls.fuse(graph.facets(np.arange(len(graph))))
        trajectory, total = anchors.trajectory(graph), 0.0
        spool.seek(0)
        for index, count in enumerate(counts):
            facets = np.frombuffer(spool.read(16 * count), np.float32).reshape(-1, 4).astype(float)
            fit = walls.fit(facets, trajectory.poses[index], _BELIEF)
            trajectory.poses[index], total = fit.pose, total + fit.score
    show("drawing the map")
    return Mapped(graph, Drawing(settings, graph).map.grid(), trajectory, total / len(counts))
