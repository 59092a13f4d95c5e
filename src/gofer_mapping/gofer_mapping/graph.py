"""The pose graph with its scans. It never changes once made, so threads can share it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.sparse import csr_matrix

from gofer_core.kernels import Ints1
from gofer_core.pose import Array, Pose, wrap
from gofer_core.scan import Sweep
from gofer_mapping.pose_graph import Edges
from gofer_matching.walls import placed

# An edge's slack is the error that it may add, in metres, if all errors point the same way.
_DRIFT = 0.02  # for each metre driven, and for each radian turned
_DRIVEN, _CLOSED = 0.25, 2.0  # sigmas of the edge's least certain direction


@dataclass(frozen=True, eq=False)
class Keyframe:
    sweep: Sweep
    facets: Array  # in the base frame


def edge(i: int, j: int, i_from_j: Pose, information: Array, doubtful: bool) -> Edges:
    return Edges(np.array([[i, j]]), i_from_j.as_array(), information, np.array([doubtful]))


def _no_edges() -> Edges:
    return Edges(np.empty((0, 2), np.int64), np.empty(0), np.empty(0), np.empty(0, bool))


@dataclass(frozen=True, eq=False)
class Graph:
    """Keyframes from the oldest to the newest. Loop closures are the doubtful edges."""

    keyframes: tuple[Keyframe, ...] = ()
    poses: Array = field(default_factory=lambda: np.empty((0, 3)))  # map_from_base of each
    edges: Edges = field(default_factory=_no_edges)

    def __len__(self) -> int:
        return len(self.keyframes)

    def pose(self, index: int) -> Pose:
        return Pose.of(self.poses[index])

    def facets(self, indices: Ints1) -> Array:
        """What these keyframes saw, in the map."""
        return placed([self.keyframes[i].facets for i in indices.tolist()], self.poses[indices])

    def extended(self, keyframe: Keyframe, parent: int, step: Pose, information: Array) -> Graph:
        """With a keyframe `step` away from keyframe `parent`; the first lies at `step`."""
        if not self.keyframes:
            return Graph((keyframe,), step.as_array()[None])
        poses = np.vstack([self.poses, (self.pose(parent) @ step).as_array()])
        longer = Graph((*self.keyframes, keyframe), poses, self.edges)
        return longer.joined(edge(parent, len(self), step, information, doubtful=False))

    def joined(self, new: Edges) -> Graph:
        old = self.edges
        edges = Edges(
            np.concatenate([old.pairs, new.pairs]),
            np.concatenate([old.measurements, new.measurements]),
            np.concatenate([old.information, new.information]),
            np.concatenate([old.doubtful, new.doubtful]),
        )
        return replace(self, edges=edges)

    def slack(self) -> csr_matrix:
        """Shortest paths through this say how far two keyframes may be off, in metres."""
        edges = self.edges
        xx, xy, yy = (edges.information[:, a, b] for a, b in ((0, 0), (0, 1), (1, 1)))
        sigma = np.maximum((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy), 1e-6) ** -0.5
        motion = np.hypot(*edges.measurements[:, :2].T) + np.abs(edges.measurements[:, 2])
        slack = np.where(edges.doubtful, _CLOSED * sigma, _DRIFT * motion + _DRIVEN * sigma)
        order = np.argsort(edges.pairs[:, 0], kind="stable")  # by rows, so twin edges do not add up
        starts = np.searchsorted(edges.pairs[order, 0], np.arange(len(self) + 1))
        return csr_matrix((slack[order], edges.pairs[order, 1], starts), (len(self), len(self)))

    def merged(self, heirs: Ints1) -> Graph:
        """Without the keyframes whose heir is another. Their edges go to their heirs."""
        kept = heirs == np.arange(len(self))
        pairs, measurements = heirs[self.edges.pairs], self.edges.measurements.copy()
        for m in np.flatnonzero((pairs != self.edges.pairs).any(axis=1)):
            (i, j), (heir_i, heir_j) = (
                map(self.pose, each[m]) for each in (self.edges.pairs, pairs)
            )
            step = heir_i.inverse() @ i @ Pose.of(measurements[m]) @ j.inverse() @ heir_j
            measurements[m] = step.as_array()
        information = self.edges.information.copy()
        turns = wrap(self.poses[pairs[:, 1], 2] - self.poses[self.edges.pairs[:, 1], 2])
        information[turns != 0] = turned(information[turns != 0], turns[turns != 0])
        edges = Edges((np.cumsum(kept) - 1)[pairs], measurements, information, self.edges.doubtful)
        names = (pairs.min(axis=1) * len(self) + pairs.max(axis=1)) * 2 + edges.doubtful
        firsts = np.sort(np.unique(names, return_index=True)[1])
        keyframes = tuple(each for each, keep in zip(self.keyframes, kept, strict=True) if keep)
        return Graph(keyframes, self.poses[kept], edges[firsts[np.ptp(pairs[firsts], axis=1) > 0]])


def turned(matrices: Array, turns: Array) -> Array:
    """Information matrices (M, 3, 3), each in a frame that is turned further by its angle."""
    frames = np.zeros_like(matrices)
    frames[:, 0, 0] = frames[:, 1, 1] = np.cos(turns)
    frames[:, 1, 0], frames[:, 0, 1], frames[:, 2, 2] = np.sin(turns), -np.sin(turns), 1.0
    return np.asarray(frames.transpose(0, 2, 1) @ matrices @ frames)
