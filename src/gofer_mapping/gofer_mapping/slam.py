"""Graph SLAM: track each sweep, keep some as keyframes, and revise the graph now and then."""

from collections.abc import Callable
from functools import partial

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_mapping.graph import Graph, Keyframe
from gofer_mapping.loops import Closure, Revision, revise
from gofer_mapping.resuming import find_start
from gofer_mapping.tracker import Tracker
from gofer_matching.steps import size_of
from gofer_matching.walls import Walls, placed

_KEYFRAME_AFTER = 0.25  # metres or radians
_UNKNOWN_VIEW, _UNKNOWN_SWEEPS = 0.2, 5  # a score so low for so long makes a keyframe too
_TRAIL = 40  # keyframes that the tracker matches against
_REVISE_AFTER = 5  # keyframes
_RESUMED = np.diag([0.02, 0.02, 0.01]) ** 2  # the covariance of a pose found in a saved graph


class Slam:
    """A new graph begins at `start`, or at the origin. A saved one is searched for the robot."""

    def __init__(
        self,
        reach: float,
        start: Pose | None = None,
        graph: Graph | None = None,
        has_odometry: bool = True,
    ) -> None:
        if start and not start.is_finite():
            raise BadInput(f"the start must be finite, not {tuple(start)}")
        self.graph = graph or Graph()
        self.tracker = Tracker(reach, has_odometry)
        self._start, self._start_is_sure = start, False
        self._trail = self._unrevised = self._unknown = 0
        self._unconfirmed: list[Closure] = []
        self._meanwhile: list[tuple[Keyframe, Pose, Array]] | None = None  # during a revision

    @property
    def map_from_base(self) -> Pose:
        return self.graph.pose(-1) @ self.tracker.keyframe_from_base

    def carry_on_at(self, map_from_base: Pose) -> None:
        """The first sweep is known to be taken here, though the graph may not reach so far."""
        self._start, self._start_is_sure = map_from_base, True

    def update(self, sweep: Sweep) -> Keyframe:
        """Place `sweep`, at `map_from_base`. Gives it as it was matched, kept or not."""
        if not sweep.odom_from_base.is_finite():
            raise BadInput(f"the odometry at {sweep.time:.3f} s is not finite; check its source")
        keyframe = self.tracker.follow(sweep)
        step = self.tracker.keyframe_from_base
        self._unknown = self._unknown + 1 if self.tracker.score < _UNKNOWN_VIEW else 0
        if not self._trail:
            self._begin(keyframe)
        elif size_of(step) >= _KEYFRAME_AFTER or self._unknown >= _UNKNOWN_SWEEPS:
            self._unknown = 0
            self._keep(keyframe, len(self.graph) - 1, step, self.tracker.information)
        return keyframe

    def revision(self) -> Callable[[], Revision] | None:
        """Work for any thread, if some is due. Its result must be given to `adopt`."""
        if self._meanwhile is not None or self._unrevised < _REVISE_AFTER:
            return None
        self._meanwhile, self._unrevised = [], 0
        return partial(revise, self.graph, self._trail, self._unconfirmed)

    def adopt(self, revision: Revision) -> None:
        graph = revision.after
        for keyframe, step, information in self._meanwhile or ():
            graph = graph.extended(keyframe, len(graph) - 1, step, information)
        self.graph, self._unconfirmed, self._meanwhile = graph, revision.unconfirmed, None

    def _begin(self, keyframe: Keyframe) -> None:
        parent, step = 0, self._start or Pose()
        if self.graph:
            sure = self._start_is_sure
            pose = step if sure else find_start(self.graph, keyframe.facets, self._start)
            parent = int(np.hypot(*(self.graph.poses[:, :2] - pose.position).T).argmin())
            step = self.graph.pose(parent).inverse() @ pose
        self._keep(keyframe, parent, step, np.linalg.inv(_RESUMED))

    def _keep(self, keyframe: Keyframe, parent: int, step: Pose, information: Array) -> None:
        self.graph = graph = self.graph.extended(keyframe, parent, step, information)
        if self._meanwhile is not None:
            self._meanwhile.append((keyframe, step, information))
        self._trail, self._unrevised = min(self._trail + 1, _TRAIL), self._unrevised + 1
        facets = graph.facets(np.arange(len(graph) - self._trail, len(graph)))
        self.tracker.restart(
            Walls.fuse(placed([facets], graph.pose(-1).inverse().as_array()[None]))
        )
