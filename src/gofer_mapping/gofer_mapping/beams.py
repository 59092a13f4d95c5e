"""What the beams of a sweep say about free space and walls, also between one and the next."""

import math

import numpy as np

from gofer_core.pose import Array
from gofer_core.scan import Sweep
from gofer_matching.surfaces import scan_normals

_ADJACENT = 2.5  # beam steps; across a wider angle nothing was measured
_LONE_MISSES = 2  # in a row; so few are a dropout or a dark spot, not open space
_BEND = 0.25  # radians between a wall and the line from one of its returns to the next
_LONGEST_JOIN = 0.55  # metres; no doorway is this narrow


def wall_samples(sweep: Sweep, reach: float, spacing: float) -> tuple[Array, Array]:
    """The returns within `reach` and their normals, with more filled in along flat walls."""
    points = sweep.hits[np.hypot(*(sweep.hits - sweep.sensor).T) <= reach].astype(float)
    normals = scan_normals(np.ascontiguousarray(points), np.array(sweep.sensor, float))
    spans = np.diff(points, axis=0)
    lengths = np.hypot(*spans.T)
    shared = normals[:-1] + normals[1:]  # one flat end is enough if the other lies on its line
    sizes = np.hypot(*shared.T)
    shared /= np.maximum(sizes, 1.0)[:, None]
    in_line = np.abs((spans * shared).sum(axis=1)) < np.minimum(spacing / 2, _BEND * lengths)
    joined = (sizes > 0.9) & in_line & (lengths < _LONGEST_JOIN)
    extras = (joined * (lengths // spacing)).astype(int)
    owner = np.repeat(np.arange(len(spans)), extras)
    place = np.arange(len(owner)) - (np.cumsum(extras) - extras)[owner] + 1
    between = points[owner] + spans[owner] * (place / (extras[owner] + 1))[:, None]
    return np.vstack([points, between]), np.vstack([normals, shared[owner]])


def open_beams(sweep: Sweep, reach: float, miss_reach: float) -> tuple[Array, Array]:
    """The bearings, in order, and lengths of the beams that are known to have crossed nothing."""
    beams = np.vstack([sweep.hits, sweep.misses]) - sweep.sensor
    bearings = np.arctan2(beams[:, 1], beams[:, 0])
    order = np.argsort(bearings)
    missed = order >= len(sweep.hits)
    lengths = np.minimum(np.hypot(*beams[order].T), np.where(missed, miss_reach, reach))
    shifts = range(_LONE_MISSES + 1)
    run_ends = np.logical_and.reduce([np.roll(missed, shift) for shift in shifts])
    trusted = ~missed | np.logical_or.reduce([np.roll(run_ends, -shift) for shift in shifts])
    return bearings[order][trusted], lengths[trusted]


def outline(bearings: Array, lengths: Array) -> Array:
    """The polygon, around the sensor, of the wedges between adjacent beams up to the shorter."""
    following = np.roll(bearings, -1)
    angles = (following - bearings) % math.tau
    widest = min(_ADJACENT * float(np.median(angles)), math.radians(5))
    radii = np.minimum(lengths, np.roll(lengths, -1)) * (angles <= widest)
    corners = np.column_stack([bearings, following]).ravel()
    radii = np.repeat(radii, 2)
    return np.column_stack([radii * np.cos(corners), radii * np.sin(corners)])
