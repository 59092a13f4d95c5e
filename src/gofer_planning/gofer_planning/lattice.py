"""The kernels of the search over position and heading. Places are in cells, and room in metres.

The robot's outline is a ring of discs, each (x, y, radius) in its own frame. A pose's `room` is
the least that any of them has to spare.
"""

import heapq
import math

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Singles2, inner, kernel

HEADINGS = 16
_COLUMN_STEP = (1, 2, 1, 1, 0, -1, -1, -2, -1, -2, -1, -1, 0, 1, 1, 2)
_ROW_STEP = (0, 1, 1, 2, 1, 2, 1, 1, 0, -1, -1, -2, -1, -2, -1, -1)
YAWS = np.arctan2(_ROW_STEP, _COLUMN_STEP)

_REVERSING = 3.0  # times dearer than going forwards, where the lidar looks
_TURNING = 0.75  # cells of travel that a turn to the next heading is worth
_SQUEEZE = 20.0  # added to the price of a pose with no room, and nothing where it is comfortable
_GREED = 1.3  # the estimate's weight: a path may cost this much more than the least
_WRONG_WAY_ROUND = 400.0  # cells of travel that arriving with the goal's heading is worth
_RELAXING_PASSES = 12


@inner
def _room(clearance: Singles2, discs: Floats2, x: float, y: float, yaw: float) -> float:
    height, width = clearance.shape
    cos, sin, least = math.cos(yaw), math.sin(yaw), np.inf
    for i in range(len(discs)):
        u = min(max(x - 0.5 + cos * discs[i, 0] - sin * discs[i, 1], 0.0), width - 1.0)
        v = min(max(y - 0.5 + sin * discs[i, 0] + cos * discs[i, 1], 0.0), height - 1.0)
        left, low = int(u), int(v)
        right, high = min(left + 1, width - 1), min(low + 1, height - 1)
        below = clearance[low, left] + (u - left) * (clearance[low, right] - clearance[low, left])
        above = clearance[high, left] * (left + 1 - u) + (u - left) * clearance[high, right]
        least = min(least, below + (v - low) * (above - below) - discs[i, 2])
    return float(least)


@kernel
def rooms(clearance: Singles2, discs: Floats2, poses: Floats2) -> Floats1:
    return np.array([_room(clearance, discs, x, y, yaw) for x, y, yaw in poses])


@kernel
def relax(clearance: Singles2, discs: Floats2, poses: Floats2, comfortable: float) -> None:
    """Draw each pose towards its neighbours, unless that takes room which it needs."""
    floors = np.minimum(rooms(clearance, discs, poses), comfortable)
    for _ in range(_RELAXING_PASSES):
        for i in range(1, len(poses) - 1):
            x, y, yaw = (poses[i - 1] + 2 * poses[i] + poses[i + 1]) / 4
            if _room(clearance, discs, x, y, yaw) >= floors[i]:
                poses[i, 0], poses[i, 1], poses[i, 2] = x, y, yaw


@inner
def _move(heading: int, move: int, can_spin: bool) -> tuple[int, int]:
    """The heading after a move, and its gear: 1 forwards, -1 backwards, 0 turning on the spot."""
    if can_spin:
        return move % HEADINGS, 1 if move < HEADINGS else -1
    if move < 2:
        return heading, 1 - 2 * move
    return (heading + 2 * move - 5) % HEADINGS, 0


@kernel
def search(
    clearance: Singles2,
    prices: Singles2,
    to_go: Floats2,
    discs: Floats2,
    ends: Floats2,
    spin: float,
    floor: float,
    comfortable: float,
    escape: float,
    budget: int,
) -> tuple[Floats2, bool]:
    """A* between two (column, row, heading's index) `ends`; and whether `budget` steps ran out.

    `to_go` is each cell's cost to the goal, heading aside. A cell with `spin` of clearance has one
    state, as the robot can turn freely there. A pose needs `floor` of room, but within `escape` of
    the start only as much as the start has.
    """
    height, width = prices.shape
    column, row, heading = int(ends[0, 0]), int(ends[0, 1]), int(ends[0, 2])
    goal = int(ends[1, 1]) * width + int(ends[1, 0])
    at_first = min(floor, _room(clearance, discs, column + 0.5, row + 0.5, YAWS[heading]))
    start = (row * width + column) * HEADINGS + heading
    # Each state that is reached gets a slot, and a cell's slots are made together.
    first_slot = np.full(prices.size, -1, np.int32)
    costs, known = [np.inf][:0], [np.inf][:0]
    taken, parents = [start][:0], [start][:0]
    heap, arrived, give_up = [(0.0, 0.0, start, -1)], -1, np.inf
    while heap and len(taken) < budget and heap[0][0] < give_up:
        estimate, cost, state, parent = heapq.heappop(heap)
        cell, heading = divmod(state, HEADINGS)
        row, column = divmod(cell, width)
        can_spin = clearance[row, column] >= spin
        if parent >= 0:
            slot = first_slot[cell] + (0 if can_spin else heading)
            if cost > costs[slot]:
                continue
            costs[slot] = -1.0  # closed
        taken.append(state)
        parents.append(parent)
        if cell == goal and (can_spin or heading == int(ends[1, 2])):
            arrived = len(taken) - 1
            break
        if cell == goal and arrived < 0:
            arrived, give_up = len(taken) - 1, estimate + _WRONG_WAY_ROUND
        for move in range(2 * HEADINGS if can_spin else 4):
            to_heading, gear = _move(heading, move, can_spin)
            across, down = gear * _COLUMN_STEP[to_heading], gear * _ROW_STEP[to_heading]
            x, y = column + across, row + down
            if not (0 <= x < width and 0 <= y < height and to_go[y, x] < np.inf):
                continue
            to_cell, is_open = y * width + x, clearance[y, x] >= spin
            if can_spin and is_open and gear < 0:
                continue
            if first_slot[to_cell] < 0:
                first_slot[to_cell] = len(costs)
                for _ in range(1 if is_open else HEADINGS):
                    costs.append(np.inf)
                    known.append(np.nan)
            slot = first_slot[to_cell] + (0 if is_open else to_heading)
            length = math.sqrt(across**2 + down**2) * (_REVERSING if gear < 0 else 1.0)
            length = length if gear else _TURNING
            new = cost + length * prices[y, x]
            if new >= costs[slot]:
                continue
            if not is_open:
                yaw = YAWS[to_heading]
                if math.isnan(known[slot]):
                    known[slot] = _room(clearance, discs, x + 0.5, y + 0.5, yaw)
                room = known[slot]
                if not gear and room < spin / 2:  # corners sweep far between two headings
                    turn = (YAWS[heading] - yaw + math.pi) % math.tau - math.pi
                    for share in (0.25, 0.5, 0.75):
                        between = yaw + share * turn
                        room = min(room, _room(clearance, discs, x + 0.5, y + 0.5, between))
                elif room < comfortable:
                    middle_x, middle_y = x + 0.5 - across / 2, y + 0.5 - down / 2
                    room = min(room, _room(clearance, discs, middle_x, middle_y, yaw))
                escaping = (x - ends[0, 0]) ** 2 + (y - ends[0, 1]) ** 2 < escape**2
                if room < (at_first if escaping else floor):
                    continue
                new += length * _SQUEEZE * max(0.0, 1 - room / comfortable) ** 2
            if new < costs[slot]:
                costs[slot], to = new, to_cell * HEADINGS + to_heading
                heapq.heappush(heap, (new + _GREED * to_go[y, x], new, to, len(taken) - 1))
    states = [start][:0]
    while arrived >= 0:
        states.append(taken[arrived])
        arrived = parents[arrived]
    poses = np.empty((len(states), 3))
    for i, state in enumerate(states[::-1]):
        row, column = divmod(state // HEADINGS, width)
        poses[i, 0], poses[i, 1], poses[i, 2] = column + 0.5, row + 0.5, YAWS[state % HEADINGS]
    return poses, len(taken) >= budget
