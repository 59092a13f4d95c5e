"""The compiled heart: a chain's pose and Jacobian, and damped least squares on them.

The kernels take a chain as numbers, so one compilation serves every arm. Each row of `steps` is a
fixed transform and then a motion about or along z; the last row only leads on to the tool.
"""

import math

import numpy as np

from gofer_core.kernels import Floats1, Floats2, Triple, inner, kernel

SLIDES, VARIABLE, GAIN, OFFSET = range(12, 16)  # the columns of `steps` after its 3 x 4 transform
# The columns of `limits`: the bounds, where restarts are drawn, and what a unit of a step is.
LOW, HIGH, DRAW_FROM, DRAW_SPAN, UNIT, WRAPS = range(6)
# What an `aim` holds: what must match, the tool's axis, the tolerance, and what a metre weighs.
MATCH, AXIS, TOLERANCE, WEIGHT = 0, 1, 4, 5
POSE, POSITION, APPROACH = range(3)
REACHED, NOT_RIGID = 0.0, -1.0  # in place of a cost

DAMPING = 0.1  # of the squared error (Sugihara, 2011): far off it is cautious, near it is Newton
LEAST_DAMPING = 1e-11
HEADWAY = 0.7  # a step that leaves more of the least squared error so far has stalled
STALLS = 2  # in a row, and a descent is given up


@inner
def _mix(x: Triple, y: Triple, z: Triple, a: float, b: float, c: float) -> Triple:
    return (
        a * x[0] + b * y[0] + c * z[0],
        a * x[1] + b * y[1] + c * z[1],
        a * x[2] + b * y[2] + c * z[2],
    )


@inner
def _plus(u: Triple, v: Triple, times: float) -> Triple:
    return u[0] + times * v[0], u[1] + times * v[1], u[2] + times * v[2]


@inner
def _cross(u: Triple, v: Triple) -> Triple:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inner
def _dot(u: Triple, v: Triple) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inner
def _column(pose: Floats2, index: int) -> Triple:
    return pose[0, index], pose[1, index], pose[2, index]


@kernel
def walk(steps: Floats2, joints: Floats1, pose: Floats2, twists: Floats2) -> None:
    """Fill in the tool's `pose`, and for each joint the tool's velocity and turn for its unit."""
    x, y, z, at = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, 0.0)
    for joint in range(len(twists)):
        for k in range(6):
            twists[joint, k] = 0.0
    for i in range(len(steps)):
        at = _plus(at, _mix(x, y, z, steps[i, 3], steps[i, 7], steps[i, 11]), 1.0)
        x, y, z = (
            _mix(x, y, z, steps[i, 0], steps[i, 4], steps[i, 8]),
            _mix(x, y, z, steps[i, 1], steps[i, 5], steps[i, 9]),
            _mix(x, y, z, steps[i, 2], steps[i, 6], steps[i, 10]),
        )
        if i == len(steps) - 1:
            break
        joint, gain = int(steps[i, VARIABLE]), steps[i, GAIN]
        position = gain * joints[joint] + steps[i, OFFSET]
        if steps[i, SLIDES]:
            at, moving, turning = _plus(at, z, position), z, (0.0, 0.0, 0.0)
        else:
            cos, sin = math.cos(position), math.sin(position)
            x, y = _mix(x, y, z, cos, sin, 0.0), _mix(x, y, z, -sin, cos, 0.0)
            moving, turning = _cross(at, z), z  # of the point at the base's origin, for now
        for k in range(3):
            twists[joint, k] += gain * moving[k]
            twists[joint, 3 + k] += gain * turning[k]
    for joint in range(len(twists)):
        carried = _cross((twists[joint, 3], twists[joint, 4], twists[joint, 5]), at)
        for k in range(3):
            twists[joint, k] += carried[k]
    for k in range(3):
        pose[k, 0], pose[k, 1], pose[k, 2], pose[k, 3] = x[k], y[k], z[k], at[k]


@kernel
def damp(twists: Floats2, error: Floats1, damping: float, work: Floats2, step: Floats1) -> None:
    """Fill `step` with Jᵀ(JJᵀ + damping I)⁻¹ error, by LDLᵀ in the 7 x 6 `work`."""
    for a in range(6):
        for b in range(a + 1):
            work[a, b] = damping if a == b else 0.0
    for joint in range(len(twists)):
        for a in range(6):
            for b in range(a + 1):
                work[a, b] += twists[joint, a] * twists[joint, b]
    for a in range(6):
        work[6, a] = error[a]
    for a in range(6):
        inverse = 1 / work[a, a]
        for b in range(a + 1, 7):
            factor = work[b, a] * inverse
            for c in range(a + 1, min(b + 1, 6)):
                work[b, c] -= factor * work[c, a]
        work[a, a] = inverse
    for a in range(5, -1, -1):
        for b in range(a + 1, 6):
            work[6, a] -= work[b, a] * work[6, b]
        work[6, a] *= work[a, a]
    for joint in range(len(twists)):
        total = 0.0
        for a in range(6):
            total += twists[joint, a] * work[6, a]
        step[joint] = total


@inner
def _turn_between(pose: Floats2, goal: Floats2) -> Triple:
    """The rotation vector, in the base's axes."""
    sine, trace = (0.0, 0.0, 0.0), 0.0
    for k in range(3):
        sine = _plus(sine, _cross(_column(pose, k), _column(goal, k)), 0.5)
        trace += _dot(_column(pose, k), _column(goal, k))
    size, cosine = math.sqrt(_dot(sine, sine)), (trace - 1) / 2
    if size > 1e-6:
        return _plus((0.0, 0.0, 0.0), sine, math.atan2(size, cosine) / size)
    if cosine > 0:
        return sine
    axis = (0.0, 0.0, 0.0)  # of half a turn, which the sine cannot tell
    for k in range(3):
        between = _plus(_column(pose, k), _column(goal, k), 1.0)
        axis = between if _dot(between, between) > _dot(axis, axis) else axis
    return _plus((0.0, 0.0, 0.0), axis, math.pi / math.sqrt(_dot(axis, axis)))


@inner
def _aim_axis(pose: Floats2, goal: Floats2, aim: Floats1, twists: Floats2) -> Triple:
    """The turn that points the tool's axis as the goal's. Turning about it is taken for free."""
    a, b, c = aim[AXIS], aim[AXIS + 1], aim[AXIS + 2]
    now = _mix(_column(pose, 0), _column(pose, 1), _column(pose, 2), a, b, c)
    wanted = _mix(_column(goal, 0), _column(goal, 1), _column(goal, 2), a, b, c)
    for joint in range(len(twists)):
        about = _dot((twists[joint, 3], twists[joint, 4], twists[joint, 5]), now)
        for k in range(3):
            twists[joint, 3 + k] -= about * now[k]
    sine = _cross(now, wanted)
    angle = math.atan2(math.sqrt(_dot(sine, sine)), _dot(now, wanted))
    if _dot(sine, sine) < 1e-20:  # alike or opposed: any way across will do
        sine = _cross(now, (1.0, 0.0, 0.0) if abs(now[0]) < 0.9 else (0.0, 1.0, 0.0))
    return _plus((0.0, 0.0, 0.0), sine, angle / math.sqrt(_dot(sine, sine)))


@inner
def _compare(
    pose: Floats2, goal: Floats2, aim: Floats1, limits: Floats2, twists: Floats2, error: Floats1
) -> float:
    """Fill `error`, weigh `twists` to suit it, and give its square; or REACHED."""
    shift, turn = _plus(_column(goal, 3), _column(pose, 3), -1.0), (0.0, 0.0, 0.0)
    if aim[MATCH] == POSE:
        turn = _turn_between(pose, goal)
    elif aim[MATCH] == APPROACH:
        turn = _aim_axis(pose, goal, aim, twists)
    if _dot(shift, shift) <= aim[TOLERANCE] ** 2 and _dot(turn, turn) <= aim[TOLERANCE] ** 2:
        return REACHED
    weight, turning = float(aim[WEIGHT]), 0.0 if aim[MATCH] == POSITION else 1.0
    for k in range(3):
        error[k], error[3 + k] = weight * shift[k], turn[k]
    for joint in range(len(twists)):
        for k in range(3):
            twists[joint, k] *= weight * limits[joint, UNIT]
            twists[joint, 3 + k] *= turning * limits[joint, UNIT]
    return weight * weight * _dot(shift, shift) + _dot(turn, turn)


@inner
def _pin(limits: Floats2, joints: Floats1, step: Floats1, twists: Floats2) -> bool:
    """Take out the joints that are pushed against a limit. Whether there are any."""
    pinned = False
    for j in range(len(joints)):
        if step[j] and joints[j] == limits[j, HIGH if step[j] > 0 else LOW]:
            pinned = True
            for k in range(6):
                twists[j, k] = 0.0
    return pinned


@inner
def _within(limits: Floats2, j: int, position: float) -> float:
    low, high = limits[j, LOW], limits[j, HIGH]
    if limits[j, WRAPS] and not low <= position <= high:
        middle = (low + high) / 2
        position -= math.tau * np.rint((position - middle) / math.tau)
    return min(max(position, low), high)


@kernel
def search(
    steps: Floats2,
    limits: Floats2,
    aim: Floats1,
    goal: Floats2,
    best: Floats1,
    budget: int,
    draw: int,
) -> float:
    """Descend from `best` for at most `budget` steps, and leave the best joints found in it.

    After a stall it restarts at random, by the seed `draw`; or, if that is zero, it keeps on.
    Gives REACHED, NOT_RIGID for a goal that is no pose, or the least squared error.
    """
    x, y, z, at = _column(goal, 0), _column(goal, 1), _column(goal, 2), _column(goal, 3)
    skew = _plus(_cross(x, y), z, -1.0)
    flaw = _dot(skew, skew) + _dot(x, y) ** 2 + (_dot(x, x) - 1) ** 2 + (_dot(y, y) - 1) ** 2
    if not (flaw < 1e-10 and _dot(at, at) < 1e30):
        return NOT_RIGID
    count = len(best)
    pose, work, twists = np.empty((3, 4)), np.empty((7, 6)), np.empty((count, 6))
    error, step, joints = np.empty(6), np.empty(count), np.empty(count)
    for j in range(count):
        joints[j] = _within(limits, j, best[j])
    least, record, stalls, restarts = math.inf, math.inf, 0, draw != 0
    for _ in range(budget):
        walk(steps, joints, pose, twists)
        cost = _compare(pose, goal, aim, limits, twists, error)
        if cost < least:
            least = cost
            for j in range(count):
                best[j] = joints[j]
        if cost == REACHED:
            break
        record, stalls = min(record, cost), stalls + 1 if cost > HEADWAY * record else 0
        if restarts and stalls >= STALLS:
            for j in range(count):
                draw = draw * 6364136223846793005 + 1442695040888963407  # Knuth's generator
                share = ((draw >> 11) & (2**53 - 1)) / 2**53
                joints[j] = limits[j, DRAW_FROM] + share * limits[j, DRAW_SPAN]
            record, stalls = math.inf, 0
            continue
        damp(twists, error, DAMPING * cost + LEAST_DAMPING, work, step)
        if _pin(limits, joints, step, twists):
            damp(twists, error, DAMPING * cost + LEAST_DAMPING, work, step)
        for j in range(count):
            joints[j] = _within(limits, j, joints[j] + limits[j, UNIT] * step[j])
    return least
