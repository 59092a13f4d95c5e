"""A tree of free motions, and the ways it grows. Its nodes also form a k-d tree, to be found by."""

import math

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Ints1, Ints2, inner, kernel
from gofer_planning.sampling.space import MotionCheck, Space

# The columns of `links`, where -1 is no node: three for the motions, and four for the k-d tree.
_PARENT, _CHILD, _SIBLING, _BELOW, _ABOVE, _UP, _AXIS = range(7)


class Tree:
    def __init__(self, space: Space, path: Floats2) -> None:
        """Begins as the free `path`, rooted at its first state."""
        self._space, self.size = space, 0
        self._states: Floats2 = np.empty((0, path.shape[1]))
        self._links: Ints2 = np.empty((0, _AXIS + 1), np.int64)
        self._costs: Floats1 = np.empty(0)  # the length of the way from the root
        self._make_room(len(path))
        for node, state in enumerate(path):
            _add(self._states, self._links, self._costs, node, state, node - 1)
        self.size = len(path)

    def extend(self, targets: Floats2, goal: Floats1) -> bool:
        """Step towards each target in turn, until the newest node is `goal`."""
        self._make_room(len(targets))
        space = self._space
        self.size = _extend(space.pointer, space.world, space.reach, *self._parts(), targets, goal)
        return bool(np.array_equal(self._states[self.size - 1], goal))

    def connect(self, other: "Tree", targets: Floats2) -> bool:
        """Grow both trees towards the targets and each other, until their newest nodes meet."""
        space = self._space
        steps = math.ceil(math.dist(space.low, space.high) / space.reach) + 1
        self._make_room(steps * len(targets))
        other._make_room(steps * len(targets))
        self.size, other.size, met = _connect(
            space.pointer, space.world, space.reach, *self._parts(), *other._parts(), targets
        )
        return met

    def rewire(self, states: Floats2) -> None:
        """Add free states by their shortest ways, and lead neighbours through them if shorter."""
        self._make_room(len(states))
        # The fewest for which paths tend to the shortest (Karaman and Frazzoli, 2011).
        count = math.ceil(math.e * (1 + 1 / states.shape[1]) * math.log(self.size + len(states)))
        self.size = _rewire(self._space.pointer, self._space.world, *self._parts(), states, count)

    def path_to(self, node: int) -> Floats2:
        nodes = [node]
        while nodes[-1]:
            nodes.append(int(self._links[nodes[-1], _PARENT]))
        return self._states[nodes[::-1]]

    def _parts(self) -> tuple[Floats2, Ints2, Floats1, int]:
        return self._states, self._links, self._costs, self.size

    def _make_room(self, more: int) -> None:
        if self.size + more > len(self._costs):
            states, links, costs, size = self._parts()
            room = 2 * size + more
            self._states, self._costs = np.empty((room, states.shape[1])), np.empty(room)
            self._links = np.empty((room, links.shape[1]), np.int64)
            self._states[:size], self._links[:size] = states[:size], links[:size]
            self._costs[:size] = costs[:size]


@inner
def _distance(states: Floats2, node: int, state: Floats1) -> float:
    square = 0.0
    for axis in range(len(state)):
        square += (states[node, axis] - state[axis]) ** 2
    return math.sqrt(square)


@kernel
def _add(
    states: Floats2, links: Ints2, costs: Floats1, node: int, state: Floats1, parent: int
) -> None:
    for axis in range(len(state)):
        states[node, axis] = state[axis]
    links[node, :], links[node, _AXIS], costs[node] = -1, 0, 0.0
    if parent < 0:
        return
    links[node, _PARENT], links[node, _SIBLING] = parent, links[parent, _CHILD]
    links[parent, _CHILD], costs[node] = node, costs[parent] + _distance(states, parent, state)
    up = down = side = axis = 0
    while down >= 0:
        up, axis = down, links[down, _AXIS]
        side = _BELOW if state[axis] < states[up, axis] else _ABOVE
        down = links[up, side]
    links[up, side], links[node, _UP], links[node, _AXIS] = node, up, (axis + 1) % len(state)


@kernel
def _find_near(states: Floats2, links: Ints2, state: Floats1, near: Ints1, gaps: Floats1) -> None:
    """Fill `near` with the nearest nodes in order. Where there are too few, `gaps` is infinite."""
    gaps[:] = math.inf
    node, came_from = 0, -1
    while node >= 0:
        up, axis = links[node, _UP], links[node, _AXIS]
        offset = state[axis] - states[node, axis]
        this_side = links[node, _BELOW if offset < 0 else _ABOVE]
        far_side = links[node, _ABOVE if offset < 0 else _BELOW]
        gap = _distance(states, node, state) if came_from == up else math.inf
        if gap < gaps[-1]:
            place = len(gaps) - 1
            while place and gaps[place - 1] > gap:
                near[place], gaps[place] = near[place - 1], gaps[place - 1]
                place -= 1
            near[place], gaps[place] = node, gap
        if came_from == up and this_side >= 0:
            node, came_from = this_side, node
        elif far_side >= 0 and came_from != far_side and abs(offset) < gaps[-1]:
            node, came_from = far_side, node
        else:
            node, came_from = up, node


@inner
def _steer(origin: Floats1, target: Floats1, share: float, state: Floats1) -> None:
    for axis in range(len(state)):
        state[axis] = target[axis] + max(0.0, 1 - share) * (origin[axis] - target[axis])


@kernel
def _extend(
    is_free: MotionCheck,
    world: Floats1,
    reach: float,
    states: Floats2,
    links: Ints2,
    costs: Floats1,
    size: int,
    targets: Floats2,
    goal: Floats1,
) -> int:
    near, gaps, state = np.empty(1, np.int64), np.empty(1), np.empty(len(goal))
    for i in range(len(targets)):
        _find_near(states, links, targets[i], near, gaps)
        _steer(states[near[0]], targets[i], reach / gaps[0], state)
        if is_free(world, states[near[0]], state):
            _add(states, links, costs, size, state, near[0])
            size += 1
            if _distance(states, size - 1, goal) == 0:
                break
    return size


@kernel
def _connect(
    is_free: MotionCheck,
    world: Floats1,
    reach: float,
    states: Floats2,
    links: Ints2,
    costs: Floats1,
    size: int,
    other_states: Floats2,
    other_links: Ints2,
    other_costs: Floats1,
    other_size: int,
    targets: Floats2,
) -> tuple[int, int, bool]:
    near, gaps, state = np.empty(1, np.int64), np.empty(1), np.empty(targets.shape[1])
    swapped = met = False
    for i in range(len(targets)):
        if size > other_size:  # the smaller tree is the one that is hemmed in
            states, links, costs, other_states, other_links, other_costs = (
                other_states, other_links, other_costs, states, links, costs
            )  # fmt: skip
            size, other_size, swapped = other_size, size, not swapped
        _find_near(states, links, targets[i], near, gaps)
        _steer(states[near[0]], targets[i], reach / gaps[0], state)
        if not is_free(world, states[near[0]], state):
            continue
        _add(states, links, costs, size, state, near[0])
        newest, size = states[size], size + 1
        _find_near(other_states, other_links, newest, near, gaps)
        node = near[0]
        while not met:
            gap = _distance(other_states, node, newest)
            _steer(other_states[node], newest, reach / gap, state)
            if not is_free(world, other_states[node], state):
                break
            _add(other_states, other_links, other_costs, other_size, state, node)
            node, other_size, met = other_size, other_size + 1, gap <= reach
        if met:
            break
    return (other_size, size, met) if swapped else (size, other_size, met)


@inner
def _adopt(links: Ints2, costs: Floats1, parent: int, node: int, saving: float) -> None:
    """Move `node` under `parent`, which shortens the way to all that hangs from it."""
    holder, column = links[node, _PARENT], _CHILD
    while links[holder, column] != node:
        holder, column = links[holder, column], _SIBLING
    links[holder, column] = links[node, _SIBLING]
    links[node, _PARENT], links[node, _SIBLING] = parent, links[parent, _CHILD]
    links[parent, _CHILD] = at = node
    while True:
        costs[at] -= saving
        if links[at, _CHILD] >= 0:
            at = links[at, _CHILD]
            continue
        while at != node and links[at, _SIBLING] < 0:
            at = links[at, _PARENT]
        if at == node:
            return
        at = links[at, _SIBLING]


@kernel
def _rewire(
    is_free: MotionCheck,
    world: Floats1,
    states: Floats2,
    links: Ints2,
    costs: Floats1,
    size: int,
    samples: Floats2,
    count: int,
) -> int:
    """Lazy: parents are tried best first, and a motion is checked only if it would be used."""
    near, gaps, offers = np.zeros(count, np.int64), np.empty(count), np.empty(count)
    for sample in range(len(samples)):
        state, parent = samples[sample], -1
        _find_near(states, links, state, near, gaps)
        for i in range(count):
            offers[i] = costs[near[i]] + gaps[i]
        while parent < 0:
            best = 0
            for i in range(count):
                best = i if offers[i] < offers[best] else best
            if offers[best] == math.inf:
                break
            if is_free(world, states[near[best]], state):
                parent = near[best]
            offers[best] = gaps[best] = math.inf
        if parent < 0:
            continue
        _add(states, links, costs, size, state, parent)
        for i in range(count):
            saving = costs[near[i]] - costs[size] - gaps[i]
            if saving > 1e-9 and is_free(world, state, states[near[i]]):
                _adopt(links, costs, size, near[i], saving)
        size += 1
    return size
