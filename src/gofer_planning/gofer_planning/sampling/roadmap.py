"""A roadmap of free states, whose motions are checked only as the search comes to use them."""

import heapq
import math

import numpy as np
from scipy.spatial import KDTree

from gofer_core.kernels import Floats1, Floats2, Ints1, Ints2, kernel
from gofer_planning.sampling.space import MotionCheck, Space


def path_among(space: Space, states: Floats2) -> Floats2 | None:
    """The shortest path from the first of `states` to the second, by hops between neighbours."""
    count = math.ceil(math.e * (1 + 1 / states.shape[1]) * math.log(len(states)))
    gaps, near = KDTree(states).query(states, k=min(count, len(states)))
    to_go = np.linalg.norm(states - states[1], axis=1)
    parents = _search(space.is_free, space.world, states, near.astype(np.int64), gaps, to_go)
    nodes = [1]
    while nodes[-1] > 0:
        nodes.append(int(parents[nodes[-1]]))
    return states[nodes[::-1]] if nodes[-1] == 0 else None


@kernel
def _search(
    is_free: MotionCheck,
    world: Floats1,
    states: Floats2,
    near: Ints2,
    gaps: Floats2,
    to_go: Floats1,
) -> Ints1:
    """Each state's parent or -1, by A* that checks a motion when it leaves the queue."""
    parents = np.empty(len(states), np.int64)
    parents[:] = -1
    queue = [(to_go[0], 0, 0)]
    while queue and parents[1] < 0:
        estimate, node, parent = heapq.heappop(queue)
        if parents[node] >= 0 or not is_free(world, states[parent], states[node]):
            continue
        parents[node] = parent
        for i in range(near.shape[1]):
            to = near[node, i]
            if parents[to] < 0:
                heapq.heappush(
                    queue, (estimate - to_go[node] + gaps[node, i] + to_go[to], to, node)
                )
    return parents
