"""The kernels of the predictive controller: where commands lead, and what that costs.

All is in the base frame. Costs are in metres of path, so that they weigh against progress.
"""

import math

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Floats3, Singles2, inner, kernel

# The entries of `model`, the array that describes the robot to the kernels.
SPEED, REVERSE, TURN_RATE, ACCELERATION, TURN_ACCELERATION, BRAKING = range(6)
INTERVAL, CELL, INNER, OUTER, OUTLINE_SPACING, LOOKAHEAD, LEEWAY = range(6, 13)

LEAST_GAP = 0.03  # metres; a rollout that comes nearer than this to an obstacle has crashed
EASING = 0.001  # metres; a place that is too tight already may be left, but not made tighter
ROOM = 0.25  # metres from obstacles within which passing costs something
PERSONAL_SPACE = 0.5  # metres, the same for what moves
CREEP = 0.12  # m/s, allowed however tight the place
CRASH = 5.0  # the cost of each step that a crash cuts off
TIGHTNESS, INTRUSION = 0.25, 8.0  # the costs of touching an obstacle, and something that moves
HASTE = 5.0  # seconds; the cost of each m/s too many, which no horizon can earn back
BACKWARDS = 0.6  # seconds; the cost of each m/s in reverse
FACING = 0.35  # the cost of each radian away from the path's direction
STRAYING, ON_PATH = 0.5, 0.03  # the cost of a metre off the path, and the metres that are free
SHORTCUT = 0.05  # metres that cutting corners may gain; more earns nothing
SWERVING = 0.02  # the cost of turning, or changing the turn, as hard as the robot can
SPARSE = 0.2  # metres
BATCH = 32  # plans that go through each stage together, so that the processor can overlap them
BRISK = 0.4  # m/s at which swerving costs twice as much as at rest
STEERING_GAIN = 3.0  # 1/s, of the guides


@inner
def _stamp(field: Singles2, x: float, y: float, cell: float, reach: float) -> None:
    """Lower the field within `reach` of a point that is given in cells."""
    span, size = int(reach / cell) + 1, len(field)
    first, end = np.uint32(max(int(x) - span, 0)), np.uint32(min(int(x) + span + 1, size))
    for row in range(np.uint32(max(int(y) - span, 0)), np.uint32(min(int(y) + span + 1, size))):
        along, square = np.float32((row - y) ** 2), np.float32(cell * cell)
        for column in range(first, end):
            across = np.float32(column) - np.float32(x)
            old, new = field[row, column], (along + across * across) * square
            field[row, column] = new if new < old else old


@kernel
def squared_distances(
    points: Floats2, half: int, cell: float, near: float, reach: float
) -> Singles2:
    """To the nearest point, up to `reach`, on a square lattice with the base at [half, half].

    Beyond `near` they only set the speed, and a point every `SPARSE` metres is enough.
    """
    field = np.full((2 * half + 1, 2 * half + 1), reach * reach, np.float32)
    last_x = last_y = far_x = far_y = np.inf
    for i in range(len(points)):
        x, y = points[i, 0] / cell + half, points[i, 1] / cell + half
        if abs(x - last_x) + abs(y - last_y) > 0.7 and max(abs(x - half), abs(y - half)) < half:
            last_x, last_y = x, y
            if math.hypot(x - far_x, y - far_y) * cell > SPARSE:
                far_x, far_y = x, y
                _stamp(field, x, y, cell, reach)
            else:
                _stamp(field, x, y, cell, near)
    return field


@inner
def _distance(field: Singles2, cell: float, x: float, y: float) -> float:
    """Exact for a lone point, as its squared distance sags below the chords by a known amount."""
    half, scale = len(field) // 2, 1 / cell
    x = min(max(x * scale + half, 0.0), 2 * half - 1e-6)
    y = min(max(y * scale + half, 0.0), 2 * half - 1e-6)
    column, row = np.uint32(x), np.uint32(y)
    right, above, x, y = np.uint32(column + 1), np.uint32(row + 1), x - column, y - row
    low = field[row, column] * (1 - x) + field[row, right] * x
    high = field[above, column] * (1 - x) + field[above, right] * x
    sag = (x * (1 - x) + y * (1 - y)) * cell * cell
    return math.sqrt(max(low + y * (high - low) - sag, 0.0))


@inner
def _gap(
    field: Singles2, outline: Floats2, model: Floats1, x: float, y: float, cos: float, sin: float
) -> float:
    """From the footprint to the nearest obstacle. Well clear of all, its circle will do."""
    centre = _distance(field, model[CELL], x, y)
    if not len(outline) or centre - model[OUTER] >= ROOM:
        return float(centre - model[OUTER])
    gap, i = min(centre - model[INNER], ROOM), 0
    while i < len(outline):
        ahead, left = outline[i, 0], outline[i, 1]
        here = _distance(
            field, model[CELL], x + cos * ahead - sin * left, y + sin * ahead + cos * left
        )
        gap = min(gap, here)
        i += 1 + int((here - gap) / model[OUTLINE_SPACING])  # those between cannot be nearer
    return gap


@inner
def _aim(path: Floats2, index: int, x: float, y: float, lookahead: float) -> int:
    """Move on along the path to the point that is `lookahead` ahead of this place."""
    here = (path[index, 0] - x) ** 2 + (path[index, 1] - y) ** 2
    while index + 1 < len(path):
        there = (path[index + 1, 0] - x) ** 2 + (path[index + 1, 1] - y) ** 2
        if there - here > 2 * lookahead * (path[index, 2] - path[index + 1, 2]):
            break
        index, here = index + 1, there
    return index


@inner
def _stations(path: Floats2, lookahead: float) -> Floats2:
    """For each point of the path: its aim's x and y, the metres left there, and the way to it."""
    stations, aim = np.empty((len(path), 6)), 0
    for i in range(len(path)):
        while aim + 1 < len(path) and path[i, 2] - path[aim, 2] < lookahead:
            aim += 1
        dx, dy = path[aim, 0] - path[i, 0], path[aim, 1] - path[i, 1]
        length = math.sqrt(dx * dx + dy * dy)
        scale = 2 * length / max(length, lookahead) ** 2  # so that facing fades out at the end
        stations[i] = (
            path[aim, 0],
            path[aim, 1],
            path[aim, 2],
            dx * scale,
            dy * scale,
            length * scale,
        )
    return stations


@inner
def _allowed(model: Floats1, gap: float, limit: float) -> float:
    """The speed at which a skid could still be caught within `gap`."""
    return min(limit, max(CREEP, math.sqrt(2 * model[BRAKING] * max(gap - LEAST_GAP, 0.0))))


@inner
def _reachable(model: Floats1, v: float, w: float, to_v: float, to_w: float) -> tuple[float, float]:
    faster, tighter = model[ACCELERATION] * model[INTERVAL], model[TURN_ACCELERATION]
    tighter *= model[INTERVAL]
    to_v = min(max(to_v, -model[REVERSE]), model[SPEED])
    to_w = min(max(to_w, -model[TURN_RATE]), model[TURN_RATE])
    return min(max(to_v, v - faster), v + faster), min(max(to_w, w - tighter), w + tighter)


@inner
def _moved(
    x: float, y: float, cos: float, sin: float, distance: float, turn: float
) -> tuple[float, float, float, float]:
    """Half the turn, the distance, and the other half. Series are quicker than sines."""
    square = turn * turn / 4
    c, s = (
        1 - square / 2 * (1 - square * (1 / 12)),
        turn / 2 * (1 - square * (1 / 6 - square * (1 / 120))),
    )
    cos, sin = cos * c - sin * s, sin * c + cos * s
    return x + distance * cos, y + distance * sin, cos * c - sin * s, sin * c + cos * s


@kernel
def guide(
    plans: Floats3,
    styles: Floats2,
    start: Floats1,
    model: Floats1,
    outline: Floats2,
    field: Singles2,
    path: Floats2,
) -> None:
    """Fill a plan for each style by chasing the path: (metres to its left, share of the speed,
    seconds of looking ahead). They give the sampler good plans that noise would seldom find."""
    for k in range(len(styles)):
        x, y, cos, sin = start[0], start[1], math.cos(start[2]), math.sin(start[2])
        v, w, index, nearest = start[3], start[4], 0, 0
        for t in range(plans.shape[1]):
            index = _aim(path, index, x, y, model[LOOKAHEAD] + styles[k, 2] * abs(v))
            dx, dy = path[index, 0] - x, path[index, 1] - y
            ahead, left = dx * cos + dy * sin, dy * cos - dx * sin + styles[k, 0]
            bearing, distance = math.atan2(left, ahead), math.sqrt(ahead**2 + left**2) + 1e-9
            then = 3 * model[INTERVAL] * v
            gap = _gap(field, outline, model, x + then * cos, y + then * sin, cos, sin)
            nearest = _aim(path, nearest, x, y, abs(v) * model[INTERVAL])
            limit = path[nearest, 3]
            speed = min(
                styles[k, 1] * _allowed(model, gap, limit) * max(0.0, 1 - bearing**2),
                math.sqrt(model[BRAKING] * (path[index, 2] + max(ahead, 0.0))),
            )
            rate = max(STEERING_GAIN, 2 * abs(v) / max(distance, model[LOOKAHEAD])) * bearing
            v, w = _reachable(model, v, w, speed, rate * min(1.0, distance / model[LOOKAHEAD]))
            x, y, cos, sin = _moved(x, y, cos, sin, v * model[INTERVAL], w * model[INTERVAL])
            plans[k, t, 0], plans[k, t, 1] = v, w


@inner
def _drive(plans: Floats3, start: Floats1, model: Floats1) -> Floats3:
    """Cut plans down to what can be driven. Gives their states, by kind, step and plan."""
    states = np.empty((6, plans.shape[1] + 1, len(plans)))
    x, y, cos, sin, v, w = states[0], states[1], states[2], states[3], states[4], states[5]
    x[0], y[0], v[0], w[0] = start[0], start[1], start[3], start[4]
    cos[0], sin[0], interval = math.cos(start[2]), math.sin(start[2]), model[INTERVAL]
    for t in range(plans.shape[1]):
        for k in range(x.shape[1]):
            to_v, to_w = plans[k, t, 0], plans[k, t, 1]
            to_v, to_w = _reachable(model, v[t, k], w[t, k], to_v, to_w)
            v[t + 1, k] = plans[k, t, 0] = to_v
            w[t + 1, k] = plans[k, t, 1] = to_w
        for k in range(x.shape[1]):
            x[t + 1, k], y[t + 1, k], cos[t + 1, k], sin[t + 1, k] = _moved(
                x[t, k],
                y[t, k],
                cos[t, k],
                sin[t, k],
                v[t + 1, k] * interval,
                w[t + 1, k] * interval,
            )
    return states


@inner
def _manners(states: Floats3, model: Floats1, movers: Floats2) -> Floats2:
    """The cost, at each state, of reversing, swerving and nearing what moves."""
    x, y, v, w = states[0], states[1], states[4], states[5]
    costs, interval, outer = np.zeros(x.shape), model[INTERVAL], model[OUTER]
    per_pull, per_rate = 1 / model[ACCELERATION], 1 / model[TURN_RATE]
    per_jerk = 1 / (model[TURN_ACCELERATION] * interval)
    for t in range(1, len(x)):
        for k in range(x.shape[1]):
            swerve = ((w[t, k] - w[t - 1, k]) * per_jerk) ** 2 + (w[t, k] * per_rate) ** 2
            swerve *= 1 + (v[t, k] * (1 / BRISK)) ** 2
            pull = max(abs(v[t, k] * w[t, k]) * per_pull - 1, 0.0)
            costs[t, k] = BACKWARDS * max(-v[t, k], 0.0) + HASTE * pull + SWERVING * swerve
        time = t * interval
        weight = INTRUSION / (1 + time)  # the further ahead, the less a prediction is worth
        for m in range(len(movers)):
            at_x, at_y = movers[m, 0] + time * movers[m, 2], movers[m, 1] + time * movers[m, 3]
            touching = movers[m, 4] + outer
            for k in range(x.shape[1]):
                gap = math.sqrt((at_x - x[t, k]) ** 2 + (at_y - y[t, k]) ** 2) - touching
                costs[t, k] += weight * max(1 - gap * (1 / PERSONAL_SPACE), 0.0) ** 2
    return costs


@inner
def _progress(states: Floats3, model: Floats1, path: Floats2, stations: Floats2) -> Floats3:
    """At each state, the cost of the path that is left, and the path's speed limit."""
    x, y, cos, sin, v = states[0], states[1], states[2], states[3], states[4]
    found, last, per_aim = np.empty((2, *x.shape)), len(path) - 1, 0.5 / model[LOOKAHEAD]
    nearest, driven = np.zeros(x.shape[1], np.uint32), np.zeros(x.shape[1])
    for t in range(1, len(x)):
        for k in range(x.shape[1]):
            i, at_x, at_y = nearest[k], x[t, k], y[t, k]
            off = (path[i, 0] - at_x) ** 2 + (path[i, 1] - at_y) ** 2
            while i < last:
                on = np.uint32(i + 1)
                there = (path[on, 0] - at_x) ** 2 + (path[on, 1] - at_y) ** 2
                if there > off:
                    break
                i, off = on, there
            nearest[k], driven[k] = i, driven[k] + abs(v[t, k]) * model[INTERVAL]
            to_aim = (stations[i, 0] - at_x) ** 2 + (stations[i, 1] - at_y) ** 2
            turn = stations[i, 5] - stations[i, 3] * cos[t, k] - stations[i, 4] * sin[t, k]
            cost = stations[i, 2] + to_aim * per_aim + FACING * math.sqrt(max(turn, 0.0))
            cost += max(path[0, 2] - path[i, 2] - driven[k] - SHORTCUT, 0.0)
            straying = STRAYING * max(math.sqrt(off), ON_PATH)
            found[0, t, k] = cost + straying - model[LEEWAY] * (straying + off * per_aim)
            found[1, t, k] = path[i, 3]
    return found


@inner
def _clearances(states: Floats3, model: Floats1, outline: Floats2, field: Singles2) -> Floats2:
    """`_gap` at each state, which most need only the circle for."""
    x, y, cos, sin = states[0], states[1], states[2], states[3]
    gaps, cell, outer = np.empty(x.shape), model[CELL], model[OUTER]
    for t in range(len(x)):
        for k in range(x.shape[1]):
            gaps[t, k] = _distance(field, cell, x[t, k], y[t, k]) - outer
    for k in range(x.shape[1] if len(outline) else 0):
        for t in range(len(x)):
            if gaps[t, k] < ROOM:
                gaps[t, k] = _gap(field, outline, model, x[t, k], y[t, k], cos[t, k], sin[t, k])
                if gaps[t, k] < min(LEAST_GAP, gaps[0, k] - EASING):
                    break
    return gaps


@kernel
def roll_out(
    plans: Floats3,
    start: Floats1,
    model: Floats1,
    outline: Floats2,
    field: Singles2,
    path: Floats2,
    movers: Floats2,
) -> Floats1:
    """The mean cost of each plan's steps. Plans are cut down, in place, to what can be driven.

    `start` is x, y, yaw, speed and turn rate. A row of `path` is x, y, the metres left and the
    speed limit; one of `movers` is x, y, their rates and a radius.
    """
    costs, steps = np.zeros(len(plans)), plans.shape[1]
    stations = _stations(path, model[LOOKAHEAD])
    for first in range(0, len(plans), BATCH):
        states = _drive(plans[first : first + BATCH], start, model)
        manners, gaps = _manners(states, model, movers), _clearances(states, model, outline, field)
        progress = _progress(states, model, path, stations)
        least = min(LEAST_GAP, gaps[0, 0] - EASING)
        for k in range(states.shape[2]):
            total = 0.0
            for t in range(1, steps + 1):
                if gaps[t, k] < least:
                    total += (steps + 1 - t) * (progress[0, t, k] + CRASH)
                    break
                haste = abs(states[4, t, k]) - _allowed(model, gaps[t, k], progress[1, t, k])
                tightness = TIGHTNESS * max(1 - gaps[t, k] * (1 / ROOM), 0.0) ** 2
                total += progress[0, t, k] + manners[t, k] + tightness + HASTE * max(haste, 0.0)
            costs[first + k] = total / steps
    return costs
