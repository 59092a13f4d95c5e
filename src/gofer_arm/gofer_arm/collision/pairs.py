"""Which spheres of an arm are checked against each other.

Neighbouring parts touch by design, and are not checked. Parts with just one between them often
pass closer than their spheres can tell: there the true surfaces say how much overlap is harmless.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gofer_arm.chain import Chain
from gofer_arm.collision import spheres
from gofer_core.pose import Array
from gofer_core.rigid import apply, inverse

POSTURES = 150
WITNESSES = 1500  # points of a surface that are tried in each
RARELY = 0.1  # of the postures: so many false alarms of a pair are put up with
BY_DESIGN = 0.4  # of them: a spot that touches in so many is meant to


@dataclass(frozen=True, eq=False)
class Piece:
    """Spheres that move with one part, in its frame."""

    part: int
    spheres: Array
    surface: Array | None = None  # points; None for a shrunken copy, which is only for pairs

    @property
    def meets_the_scene(self) -> bool:
        """The base may stand on things."""
        return self.part > 0 and self.surface is not None


def pairs_of(
    chain: Chain, pieces: Sequence[Piece], margin: float, excused: Collection[tuple[int, ...]]
) -> Iterator[tuple[Piece, Piece]]:
    for (first, a), (second, b) in itertools.combinations(enumerate(pieces), 2):
        if second - first < 2 or (a.part, b.part) in excused:
            continue
        if second - first == 2:
            b = _shrunk(chain, a, b, margin)
        if len(b.spheres):
            yield a, b


def gaps(some: Array, others: Array) -> Array:
    """From each of `some` spheres to the nearest of the `others`."""
    return np.asarray((cdist(some[:, :3], others[:, :3]) - others[:, 3]).min(axis=1) - some[:, 3])


@lru_cache(maxsize=32)  # so that taking up an object redoes only the hand's pair
def _shrunk(chain: Chain, a: Piece, b: Piece, margin: float) -> Piece:
    """`b`, with each sphere small enough to pass `a` wherever its own bit of the surface does."""
    assert a.surface is not None and b.surface is not None
    drawn = chain.draw(POSTURES, np.random.default_rng(0))
    postures = map(chain.frames, [np.clip(0, chain.low, chain.high), *drawn])
    a_from_b = [inverse(frames[a.part]) @ frames[b.part] for frames in postures]
    short = margin - np.array(
        [gaps(spheres.moved(pose, b.spheres), a.spheres) for pose in a_from_b]
    )
    alarms = np.asarray((short > 0).any(axis=1))
    if alarms.mean() < RARELY and not alarms[0]:  # an arm has to be able to stand at zero
        return b
    touching = np.zeros(short.shape, bool)
    if len(a.surface) and len(b.surface):
        points = np.random.default_rng(0).permutation(b.surface)[:WITNESSES]
        near = KDTree(a.surface)
        holds = cdist(b.spheres[:, :3], points) <= b.spheres[:, 3:]
        for posture, pose in enumerate(a_from_b):
            asked = holds[short[posture] > 0].any(axis=0)
            distances = near.query(apply(pose, points[asked]), distance_upper_bound=margin)[0]
            touching[posture] = holds[:, asked][:, np.isfinite(distances)].any(axis=1)
    harmless = np.where(touching, 0, short).max(axis=0)
    smaller = b.spheres - np.outer(np.where(harmless > 0, harmless + margin / 4, 0), (0, 0, 0, 1))
    return Piece(b.part, smaller[touching.mean(axis=0) < BY_DESIGN])
