"""The order and direction in which to drive strokes: nearest first, then 2-opt and Or-opt."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from gofer_core.kernels import Floats2, Ints1, Singles2, inner, kernel
from gofer_planning.sampling.space import Space, length

NEIGHBOURS = 24  # ends that each end may be joined to in a straight line
LONGEST_MOVE = 30  # strokes that Or-opt moves at once
UNJOINED = 1e5  # cells, taken for the way between ends that no such lines join
_GAIN = 0.05  # cells; a smaller one may be rounding


def toured(space: Space, strokes: list[Floats2]) -> list[Floats2]:
    """The first stays first. Stroke i has the ends 2i and 2i + 1, so `end ^ 1` is the other."""
    gaps = _gaps(space, strokes)
    entries, waiting = [0], np.arange(len(gaps)) >= 2
    while waiting.any():
        end = int(np.where(waiting, gaps[entries[-1] ^ 1], np.inf).argmin())
        waiting[[end, end ^ 1]] = False
        entries.append(end)
    # A last stroke that is no way from any other lets the tour end anywhere.
    order, gaps = np.array([*entries, len(gaps)], np.int64), np.pad(gaps, (0, 2))
    while _reverse_runs(gaps, order) + _move_runs(gaps, order):
        pass
    return [strokes[end // 2][:: -1 if end % 2 else 1] for end in order[:-1]]


def _gaps(space: Space, strokes: list[Floats2]) -> Singles2:
    """About how far it is to drive from each end to each other."""
    ends = np.concatenate([stroke[[0, -1]] for stroke in strokes])
    count = len(ends)
    spans, near = KDTree(ends).query(ends, k=min(NEIGHBOURS, count))
    here, there = np.repeat(np.arange(count), near.shape[1]), near.ravel()
    free = space.allows(ends[here], ends[there])
    lines = csr_matrix((spans.ravel()[free] + 1e-6, (here[free], there[free])), (count, count))
    firsts = np.arange(0, count, 2)
    along = csr_matrix(([length(s) + 1e-6 for s in strokes], (firsts, firsts + 1)), lines.shape)
    graph = lines + along - along.multiply(lines > 0)
    gaps = np.empty((count, count), np.float32)
    for rows in np.array_split(np.arange(count), count // 256 + 1):
        gaps[rows] = dijkstra(graph, directed=False, indices=rows)
        gaps[rows] = np.minimum(gaps[rows], UNJOINED)
    return np.asarray(np.minimum(gaps, gaps.T), order="C")


@inner
def _reverse(order: Ints1, first: int, last: int) -> None:
    while first <= last:
        order[first], order[last] = order[last] ^ 1, order[first] ^ 1
        first, last = first + 1, last - 1


@kernel
def _reverse_runs(gaps: Singles2, order: Ints1) -> int:
    changes = 0
    for i in range(1, len(order) - 1):
        for j in range(i, len(order) - 1):
            before, first, last, after = order[i - 1] ^ 1, order[i], order[j] ^ 1, order[j + 1]
            old = np.float64(gaps[before, first]) + gaps[last, after]
            if old - gaps[before, last] - gaps[first, after] > _GAIN:
                _reverse(order, i, j)
                changes += 1
    return changes


@kernel
def _move_runs(gaps: Singles2, order: Ints1) -> int:
    changes, links = 0, np.empty(len(order) - 1)
    for i in range(1, len(order) - 1):
        for k in range(len(links)):
            links[k] = gaps[order[k] ^ 1, order[k + 1]]
        for j in range(i, min(i + LONGEST_MOVE, len(order) - 1)):
            first, last = order[i], order[j] ^ 1
            freed = links[i - 1] + links[j] - gaps[order[i - 1] ^ 1, order[j + 1]]
            least, place, backwards = freed - _GAIN, -1, False
            for k in range(len(links) if least > 0 else 0):
                if not i - 1 <= k <= j:
                    a, b = order[k] ^ 1, order[k + 1]
                    ahead = gaps[first, a] - links[k] + gaps[last, b]
                    back = gaps[last, a] - links[k] + gaps[first, b]
                    if min(ahead, back) < least:
                        least, place, backwards = min(ahead, back), k, back < ahead
            if place >= 0:
                if not backwards:
                    _reverse(order, i, j)
                if place > j:
                    _reverse(order, j + 1, place)
                    _reverse(order, i, place)
                else:
                    _reverse(order, place + 1, i - 1)
                    _reverse(order, place + 1, j)
                changes += 1
                break
    return changes
