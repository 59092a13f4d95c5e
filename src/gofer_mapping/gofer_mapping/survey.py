"""A drive among landmarks, solved as a graph: every pose profits from every sighting.

A landmark is a node like a pose. Its sightings say nothing of its yaw, so one edge holds that.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_mapping.landmark_filter import Ranging
from gofer_mapping.pose_graph import Edges, optimize
from gofer_matching.pose_filter import PoseFilter, rotation

_FINEST = 1e-3  # metres or radians; no edge is surer, not even between two pictures of one place
_KEPT = 0.5  # the weight above which a sighting counts as believed


@dataclass(frozen=True, eq=False)
class Sighting:
    number: int
    point: Array  # in the base frame
    noise: Array
    believed: bool = False  # by the filter


@dataclass(frozen=True, eq=False)
class Station:
    """A place from which the robot looked."""

    odom_from_base: Pose
    map_from_base: Pose  # as the filter had it then
    sightings: tuple[Sighting, ...]
    slip: Array | None  # the covariance of what odometry missed on the way here


@dataclass(frozen=True, eq=False)
class Solved:
    landmarks: dict[int, Array]
    map_from_odom: list[Pose]  # at each station
    believed: int  # sightings


@dataclass(frozen=True, eq=False)
class Survey:
    stations: tuple[Station, ...]
    landmarks: dict[int, Array]  # as the filter has them
    placed_at: dict[int, int]  # for each, the first station that the filter's place rests on
    belief: PoseFilter  # for what it has learned of the odometry
    ranging: Ranging

    def solve(self) -> Solved:
        """First with what the filter believed; then with all, weighed by how well each fits."""
        count = len(self.stations)
        poses = [tuple(each.map_from_base) for each in self.stations]
        nodes = np.array(poses + [(x, y, 0.0) for x, y in self.landmarks.values()])
        edges, trusted = self._edges()
        nodes = optimize(nodes, edges[trusted]).poses
        solution = optimize(nodes, edges, robust=True)
        corrections = [
            Pose.of(pose) @ each.odom_from_base.inverse()
            for pose, each in zip(solution.poses[:count], self.stations, strict=True)
        ]
        landmarks = dict(zip(self.landmarks, solution.poses[count:, :2], strict=True))
        return Solved(landmarks, corrections, int((solution.weights[edges.doubtful] > _KEPT).sum()))

    def _edges(self) -> tuple[Edges, np.ndarray]:
        """Also which of them the filter has used."""
        nodes = {number: node for node, number in enumerate(self.landmarks, len(self.stations))}
        rows = [
            ((index, index + 1), *self._driven(*pair), False, True)
            for index, pair in enumerate(itertools.pairwise(self.stations))
        ]
        rows += [
            ((0, node), np.zeros(3), np.diag([0, 0, 1.0]), False, True) for node in nodes.values()
        ]
        for index, station in enumerate(self.stations):
            for each in (each for each in station.sightings if each.number in nodes):
                information = np.zeros((3, 3))
                information[:2, :2] = np.linalg.inv(each.noise + np.eye(2) * _FINEST**2)
                seen = np.append(self.ranging.mended(each.point), 0.0)
                used = each.believed and index >= self.placed_at[each.number]
                rows.append(((index, nodes[each.number]), seen, information, True, used))
        *columns, trusted = (np.array([row[at] for row in rows]) for at in range(5))
        return Edges(*columns), trusted.astype(bool)

    def _driven(self, before: Station, after: Station) -> tuple[Array, Array]:
        """The step between two stations, and its information in the frame in which it ends."""
        step = self.belief.mended(before.odom_from_base.inverse() @ after.odom_from_base)
        covariance = self.belief.drift.covariance(step) + np.eye(3) * _FINEST**2
        if after.slip is not None:
            covariance += after.slip
        ends = rotation(step.yaw)
        return step.as_array(), np.asarray(np.linalg.inv(ends.T @ covariance @ ends), float)
