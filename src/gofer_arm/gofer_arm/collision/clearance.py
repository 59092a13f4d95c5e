"""The compiled proof that a motion is free (after Schwarzer, Saha and Latombe, 2005).

A doubt is a sphere and something that it might touch during a stretch of the motion. It is settled
if, in the middle of the stretch, their gap is wider than the sphere can close. Otherwise the
sphere is split into those within it, or the stretch is halved. Each posture that is tried must
keep the whole margin, so that this ends; between them half of it is certain.
"""

import math

import numpy as np

from gofer_arm.descent import GAIN, OFFSET, SLIDES, VARIABLE
from gofer_core.kernels import Floats1, Floats2, Triple, inlined, inner, kernel

# A `world` begins with this header. Its tables follow, in the order of their counts.
STEPS, SPHERES, PAIRS, BOXES = range(4)
GRID, CORNER, SIDE, MARGIN, HEADER = 4, 7, 10, 11, 12
# The columns of a sphere after its centre: the first of the two within it, or zero; and then the
# most that its centre moves for a unit of each step.
RADIUS, PART, WITHIN, LEVERS = range(3, 7)
# What a sphere is paired with is another's row, or one of these, or a box counted down from BOX.
FREE, TOO_TIGHT, VOXELS, BOX = -1, -2, -3, -4
MOST_DOUBTS, MOST_STRETCHES = 2**15, 2**13  # that are open at once
DEEPEST = 64  # splits of one doubt


@inlined
def _moved(frames: Floats2, row: int, x: float, y: float, z: float) -> Triple:
    return (
        frames[row, 0] * x + frames[row, 1] * y + frames[row, 2] * z + frames[row, 3],
        frames[row, 4] * x + frames[row, 5] * y + frames[row, 6] * z + frames[row, 7],
        frames[row, 8] * x + frames[row, 9] * y + frames[row, 10] * z + frames[row, 11],
    )


@inner
def _pose(steps: Floats2, a: Floats1, b: Floats1, share: float, frames: Floats2) -> None:
    """Fill in each part's frame, at a `share` of the way from `a` to `b`."""
    for i in range(len(steps)):
        joint = int(steps[i, VARIABLE])
        position = steps[i, GAIN] * (a[joint] + share * (b[joint] - a[joint])) + steps[i, OFFSET]
        slide, angle = (position, 0.0) if steps[i, SLIDES] else (0.0, position)
        cos, sin = math.cos(angle), math.sin(angle)
        for row in range(0, 12, 4):
            u, v, w = frames[i, row], frames[i, row + 1], frames[i, row + 2]
            x = u * steps[i, 0] + v * steps[i, 4] + w * steps[i, 8]
            y = u * steps[i, 1] + v * steps[i, 5] + w * steps[i, 9]
            z = u * steps[i, 2] + v * steps[i, 6] + w * steps[i, 10]
            at = u * steps[i, 3] + v * steps[i, 7] + w * steps[i, 11] + frames[i, row + 3]
            frames[i + 1, row], frames[i + 1, row + 1] = cos * x + sin * y, cos * y - sin * x
            frames[i + 1, row + 2], frames[i + 1, row + 3] = z, at + slide * z


@inlined
def _to_voxels(world: Floats1, point: Triple) -> float:
    """At most the distance to them. The field is the last thing in `world`."""
    index, size, outside, aside, side = 0, 1, 0.0, 0.0, world[SIDE]
    for axis in range(3):
        count, place = int(world[GRID + axis]), (point[axis] - world[CORNER + axis]) / side
        inside = min(max(place, -0.5), count - 0.5)
        cell = min(int(inside + 0.5), count - 1)
        outside, aside = outside + (place - inside) ** 2, aside + (inside - cell) ** 2
        index, size = index * count + cell, size * count
    within = max(0.0, world[len(world) - size + index] - side * math.sqrt(aside))
    return math.sqrt(within**2 + side**2 * outside)


@inlined
def _from_box(boxes: Floats2, box: int, point: Triple) -> Triple:
    """The way from its nearest point."""
    x, y, z = _moved(boxes, box, point[0], point[1], point[2])
    x -= min(max(x, -boxes[box, 12]), boxes[box, 12])
    y -= min(max(y, -boxes[box, 13]), boxes[box, 13])
    z -= min(max(z, -boxes[box, 14]), boxes[box, 14])
    return (
        boxes[box, 0] * x + boxes[box, 4] * y + boxes[box, 8] * z,
        boxes[box, 1] * x + boxes[box, 5] * y + boxes[box, 9] * z,
        boxes[box, 2] * x + boxes[box, 6] * y + boxes[box, 10] * z,
    )


@inlined
def _centre(frames: Floats2, spheres: Floats2, row: int) -> Triple:
    return _moved(
        frames, int(spheres[row, PART]), spheres[row, 0], spheres[row, 1], spheres[row, 2]
    )


@inner
def _twist(steps: Floats2, rates: Floats1, frames: Floats2, twists: Floats2) -> None:
    """Fill in each part's velocity at the base's origin, and then its turn rate."""
    for i in range(len(steps)):
        for k in range(3):
            u, v = 4 * ((k + 1) % 3), 4 * ((k + 2) % 3)
            moving = turning = rates[i] * frames[i + 1, 4 * k + 2]
            if steps[i, SLIDES]:
                turning = 0.0
            else:
                across = frames[i + 1, u + 3] * frames[i + 1, v + 2]
                moving = rates[i] * (across - frames[i + 1, v + 3] * frames[i + 1, u + 2])
            twists[i + 1, k], twists[i + 1, 3 + k] = (
                twists[i, k] + moving,
                twists[i, 3 + k] + turning,
            )


@inlined
def _velocity(twists: Floats2, part: int, seen_from: int, at: Triple) -> Triple:
    x, y = twists[part, 3] - twists[seen_from, 3], twists[part, 4] - twists[seen_from, 4]
    z = twists[part, 5] - twists[seen_from, 5]
    return (
        twists[part, 0] - twists[seen_from, 0] + y * at[2] - z * at[1],
        twists[part, 1] - twists[seen_from, 1] + z * at[0] - x * at[2],
        twists[part, 2] - twists[seen_from, 2] + x * at[1] - y * at[0],
    )


@inner
def _rates(steps: Floats2, a: Floats1, b: Floats1) -> tuple[Floats1, Floats1]:
    """Of each step, if the motion takes unit time; and the most acceleration for its lever."""
    rates, bends, carried = np.empty(len(steps)), np.empty(len(steps)), 0.0
    for i in range(len(steps)):
        rates[i] = steps[i, GAIN] * (b[int(steps[i, VARIABLE])] - a[int(steps[i, VARIABLE])])
        turn = 0.0 if steps[i, SLIDES] else abs(rates[i])
        bends[i], carried = abs(rates[i]) * (turn + 2 * carried), carried + turn
    return rates, bends


@inlined
def _gap(
    world: Floats1, spheres: Floats2, boxes: Floats2, frames: Floats2, one: int, other: int
) -> tuple[float, Triple, Triple]:
    """And the sphere's centre, and the direction in which the gap grows; zero if not known."""
    centre, radii = _centre(frames, spheres, one), spheres[one, RADIUS]
    if other == VOXELS:
        return _to_voxels(world, centre) - radii, centre, (0.0, 0.0, 0.0)
    if other >= 0:
        x, y, z = _centre(frames, spheres, other)
        x, y, z, radii = centre[0] - x, centre[1] - y, centre[2] - z, radii + spheres[other, RADIUS]
    else:
        x, y, z = _from_box(boxes, BOX - other, centre)
    distance = math.sqrt(x * x + y * y + z * z)
    unit = 1 / max(distance, 1e-12)
    return distance - radii, centre, (x * unit, y * unit, z * unit)


@inlined
def _loss(
    spheres: Floats2,
    twists: Floats2,
    bends: Floats1,
    one: int,
    other: int,
    centre: Triple,
    away: Triple,
    half: float,
) -> float:
    """The most that a gap shrinks within `half`. To a convex thing only closing in counts."""
    part, seen_from = int(spheres[one, PART]), int(spheres[other, PART]) if other >= 0 else 0
    x, y, z = _velocity(twists, part, seen_from, centre)
    closing, acceleration = abs(x * away[0] + y * away[1] + z * away[2]), 0.0
    if other == VOXELS:
        closing = math.sqrt(x * x + y * y + z * z)
    for step in range(seen_from, part):
        acceleration += bends[step] * spheres[one, LEVERS + step]
    return half * (closing + half * acceleration / 2)


@inlined
def _splittable(spheres: Floats2, row: int) -> float:
    """Its radius, if there are spheres within it."""
    return max(spheres[row, RADIUS], 1e-9) if row >= 0 and spheres[row, WITHIN] else 0.0


@inner
def _table(world: Floats1, at: int, rows: float, columns: int) -> tuple[Floats2, int]:
    end = at + int(rows) * columns
    return world[at:end].reshape((int(rows), columns)), end


@kernel
def blame(world: Floats1, a: Floats1, b: Floats1) -> tuple[int, int]:
    """A sphere and what it meets; or zero, and FREE or TOO_TIGHT."""
    steps, at = _table(world, HEADER, world[STEPS], 16)
    spheres, at = _table(world, at, world[SPHERES], LEVERS + len(steps))
    pairs, at = _table(world, at, world[PAIRS], 2)
    boxes, at = _table(world, at, world[BOXES], 15)
    margin, (rates, bends) = world[MARGIN], _rates(steps, a, b)
    frames, twists = np.zeros((len(steps) + 1, 12)), np.zeros((len(steps) + 1, 6))
    frames[0, 0] = frames[0, 5] = frames[0, 10] = 1.0
    # Two rings: doubts, and stretches as their middle, half their length and their span of doubts.
    doubts, stretches = np.empty((MOST_DOUBTS, 2), np.int64), np.empty((MOST_STRETCHES, 4))
    splits = np.empty((DEEPEST, 2), np.int64)
    for row in range(len(pairs)):
        doubts[row, 0], doubts[row, 1] = pairs[row, 0], pairs[row, 1]
    stretches[0] = 1.0, 0.0, 0.0, float(len(pairs))  # a tree's new end is the likeliest to fail
    stretches[1] = 0.5, 0.5, 0.0, float(len(pairs))
    done, begun, kept = 0, 2 if rates.any() else 1, len(pairs)
    while done < begun:
        row, done, kept_before = done % MOST_STRETCHES, done + 1, kept
        middle, half, first = stretches[row, 0], stretches[row, 1], int(stretches[row, 2])
        _pose(steps, a, b, middle, frames)
        _twist(steps, rates, frames, twists)
        for doubt in range(first, int(stretches[row, 3])):
            one, other, waiting = doubts[doubt % MOST_DOUBTS, 0], doubts[doubt % MOST_DOUBTS, 1], 0
            while True:
                gap, centre, away = _gap(world, spheres, boxes, frames, one, other)
                loss = 0.0
                if half and gap >= margin:
                    loss = _loss(spheres, twists, bends, one, other, centre, away, half)
                if gap < max(margin, margin / 2 + loss):
                    mine, theirs = _splittable(spheres, one), _splittable(spheres, other)
                    if max(mine, theirs) > loss:
                        if mine >= theirs:
                            one = int(spheres[one, WITHIN])
                            splits[waiting, 0], splits[waiting, 1] = one + 1, other
                        else:
                            other = int(spheres[other, WITHIN])
                            splits[waiting, 0], splits[waiting, 1] = one, other + 1
                        waiting += 1
                        continue
                    if gap < margin:
                        return one, other
                    if kept - first >= MOST_DOUBTS or begun - done + 2 >= MOST_STRETCHES:
                        return 0, TOO_TIGHT
                    doubts[kept % MOST_DOUBTS, 0], doubts[kept % MOST_DOUBTS, 1] = one, other
                    kept += 1
                if not waiting:
                    break
                waiting -= 1
                one, other = splits[waiting, 0], splits[waiting, 1]
        for side in range(2 if kept > kept_before else 0):
            row, begun = begun % MOST_STRETCHES, begun + 1
            stretches[row] = middle + (side - 0.5) * half, half / 2, float(kept_before), float(kept)
    return 0, FREE


@kernel
def is_free(world: Floats1, a: Floats1, b: Floats1) -> bool:
    return blame(world, a, b)[1] == FREE
