"""Finding, verifying and closing loops, and forgetting visits that add nothing."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from gofer_core.kernels import Ints1
from gofer_core.pose import Array, Pose, wrap
from gofer_mapping.graph import Graph, edge
from gofer_mapping.pose_graph import Edges, optimize
from gofer_mapping.tracker import edge_information
from gofer_matching.search import Search, Window
from gofer_matching.walls import Walls, placed

SEARCH_POINTS = 200

_IN_SIGHT = 3.0  # metres between two keyframes that are likely to see the same walls
_WIDEST = (15.0, 0.5)  # metres and radians: the largest drift that is searched for
_TURN_A_METRE = 0.04  # radians of the window for each metre of slack
_TIED = 0.35  # metres of slack within which keyframes make one rigid submap
_SUBMAP, _QUERY = 60, 20  # keyframes on the old and on the new side of a closure
_QUERY_REACH = 15.0  # metres
_FEWEST_PATCHES = 30
_LEAST_SEARCHED, _LEAST_FITTED = 0.45, 0.4  # scores
_RIVAL = 0.9  # of the best score; if another pose gets this, the place is ambiguous
_BOLD = 0.5  # metres; a larger correction needs a second closure that agrees
_AGREE = (0.25, 0.04)  # metres and radians
_WORTH_SOLVING = (0.03, 0.01)  # the same
_DISBELIEVED = 0.05  # the weight below which a closure is thrown out
_TWIN = 0.3  # metres and radians, together, between two keyframes of the same view


@dataclass(frozen=True, eq=False)
class Closure:
    old: int
    new: int
    old_from_new: Pose
    information: Array

    def as_edge(self) -> Edges:
        return edge(self.old, self.new, self.old_from_new, self.information, doubtful=True)

    def correction(self, graph: Graph, at: int) -> Pose:
        """How this would move keyframe `at`, which is rigid with `new`, in its own frame."""
        shift = graph.pose(self.old) @ self.old_from_new @ graph.pose(self.new).inverse()
        return graph.pose(at).inverse() @ shift @ graph.pose(at)


@dataclass(frozen=True, eq=False)
class Revision:
    before: Graph
    unmerged: Graph  # with its loops closed
    after: Graph
    heirs: Ints1  # for each keyframe before, itself or the one that stands for it from now on
    unconfirmed: list[Closure]


def revise(graph: Graph, trail: int, unconfirmed: list[Closure]) -> Revision:
    """Tie the last `trail` keyframes, which the tracker uses, to earlier visits of the place."""
    newest, after, waiting = len(graph) - 1, graph, []
    links = graph.slack()
    slack = dijkstra(links, directed=False, indices=newest)
    solve = False
    for old, members in _candidates(graph, links, slack, len(graph) - trail):
        if (closure := _verified(graph, old, members, trail, float(slack[old]))) is None:
            continue
        correction = closure.correction(graph, newest)
        if _within(correction, _BOLD, _BOLD * _TURN_A_METRE * 4) or any(
            _within(correction.inverse() @ other.correction(graph, newest), *_AGREE)
            for other in unconfirmed
        ):
            after = after.joined(closure.as_edge())
            solve |= not _within(correction, *_WORTH_SOLVING)
        else:
            waiting.append(closure)
    if solve:
        after = solved(after, trusted=len(after.edges) - len(graph.edges))
    waiting += [each for each in unconfirmed if newest - each.new < _QUERY]
    heirs = np.arange(len(graph)) if waiting else _heirs(after, slack, len(graph) - trail)
    merges = (heirs != np.arange(len(graph))).any()
    return Revision(graph, after, after.merged(heirs) if merges else after, heirs, waiting)


def solved(graph: Graph, trusted: int = 0) -> Graph:
    """Optimised, and without the closures that the other edges speak against.

    The last `trusted` edges are believed at first: any closure fits badly until it is closed.
    """
    edges, poses = graph.edges, graph.poses
    if trusted:
        older = np.arange(len(edges)) < len(edges) - trusted
        believing = replace(edges, doubtful=edges.doubtful & older)
        poses = optimize(poses, believing, robust=True, iterations=3).poses
    solution = optimize(poses, edges, robust=True, iterations=3)
    return Graph(graph.keyframes, solution.poses, edges[solution.weights > _DISBELIEVED])


def spread_out(points: Array, count: int, cell: float = 0.2) -> Array:
    """At most `count` rows, no two of them in one cell."""
    cells = np.floor(points[:, :2] / cell)
    firsts = np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1]
    return np.asarray(points[firsts[:: -(-len(firsts) // count) or 1]])


def _within(step: Pose, metres: float, radians: float) -> bool:
    return step.distance_to(Pose()) < metres and abs(step.yaw) < radians


def _candidates(
    graph: Graph, links: csr_matrix, slack: Array, olds: int
) -> list[tuple[int, Ints1]]:
    """Up to two old keyframes that may be in sight, the most loosely tied first, with submaps."""
    gaps = np.hypot(*(graph.poses[:olds, :2] - graph.poses[-1, :2]).T)
    leeway = np.minimum(slack[:olds], _WIDEST[0])
    promise = np.where(gaps < _IN_SIGHT + leeway, slack[:olds] - gaps, -np.inf)
    found: list[tuple[int, Ints1]] = []
    while len(found) < 2 and np.isfinite(promise).any():
        old = int(promise.argmax())
        tied = np.isfinite(dijkstra(links, directed=False, indices=old, limit=_TIED)[:olds])
        members = np.flatnonzero(tied)
        found.append((old, members[:: -(-len(members) // _SUBMAP)]))
        promise[tied] = -np.inf
    return found


def _verified(graph: Graph, old: int, members: Ints1, trail: int, slack: float) -> Closure | None:
    """Where the newest keyframes lie in the submap, if they fit it well and in one way only."""
    newest, pose = len(graph) - 1, graph.pose(-1)
    recent = graph.facets(np.arange(len(graph) - min(trail, _QUERY), len(graph)))
    query = placed([Walls.fuse(recent).patches], pose.inverse().as_array()[None])
    query = query[np.hypot(*query[:, :2].T) < _QUERY_REACH]
    walls = Walls.fuse(graph.facets(members))
    if min(len(query), len(walls.patches)) < _FEWEST_PATCHES:
        return None
    metres, radians = min(slack, _WIDEST[0]), min(0.05 + _TURN_A_METRE * slack, _WIDEST[1])
    if slack > _TIED:
        search, points = Search.among(walls.patches[:, :2]), spread_out(query, SEARCH_POINTS)[:, :2]
        window = Window(pose, metres, radians)
        best = search.best(points, window, _LEAST_SEARCHED)
        if not best or search.best(points, window, _RIVAL * best.score, best.map_from_base):
            return None
        pose = best.map_from_base
    belief = np.diag([metres, metres, radians]) ** 2
    belief = np.linalg.inv(belief + 0.01 * np.eye(3))
    fit = walls.fit(query, pose, belief)
    if fit.score < _LEAST_FITTED:
        return None
    nearest = int(members[np.hypot(*(graph.poses[members, :2] - fit.pose.position).T).argmin()])
    information = edge_information(fit.information + belief) / 4  # both sides bend a little
    return Closure(nearest, newest, graph.pose(nearest).inverse() @ fit.pose, information)


def _heirs(graph: Graph, slack: Array, olds: int) -> Ints1:
    """Of the visits to one view, the first and the last are kept; the first inherits the rest."""
    heirs = np.arange(len(graph))
    near = np.flatnonzero(slack[:olds] < 2 * _TIED)
    poses = graph.poses[near]
    pairs = KDTree(poses[:, :2]).query_pairs(_TWIN, output_type="ndarray")
    apart = poses[pairs[:, 0]] - poses[pairs[:, 1]]
    twins = near[pairs[np.hypot(np.hypot(*apart[:, :2].T), wrap(apart[:, 2])) < _TWIN]]
    twins = twins[twins[:, 1] - twins[:, 0] > 1]  # not a keyframe and its successor
    twins = twins[np.isin(twins[:, 1], twins[:, 0])]
    for first, middle in sorted(twins.tolist()):
        if heirs[first] == first and heirs[middle] == middle:
            heirs[middle] = first
    return heirs
