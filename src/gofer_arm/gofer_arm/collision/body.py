"""A chain's links as spheres, and which of them may run into each other."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gofer_arm.chain import Chain
from gofer_arm.collision import spheres
from gofer_arm.collision.nesting import nested
from gofer_arm.collision.pairs import Piece, pairs_of
from gofer_arm.collision.scene import Box
from gofer_arm.collision.surfaces import points_on, triangles_of
from gofer_arm.descent import SLIDES
from gofer_core.models.model import MOVING, Shape
from gofer_core.pose import Array
from gofer_core.rigid import apply, inverse
from gofer_core.thinning import thinned

# These three are shares of the arm's size.
EXCESS = 0.012  # by which spheres stick out
MARGIN = 0.004  # that a motion keeps from everything
GUESSED_RADIUS = 0.05  # of a link that has no shape
STOUTEST = 0.4  # of its length
HELD_EXCESS = 0.06  # of a held box's longest side
SWEEP = 12  # positions in which a finger is taken, from one end of its travel to the other


class Body:
    """A part is all that moves together; part 0 is fixed to the base, and the last holds the tip.

    A joint off the chain, such as a finger's, is taken to be anywhere in its `travel`, or else in
    its limits. A part whose meshes are missing is guessed from its joints, and named in `guessed`.
    """

    def __init__(
        self,
        chain: Chain,
        travel: Mapping[str, tuple[float, float]] | None = None,
        may_touch: Sequence[tuple[str, str]] = (),
    ) -> None:
        self.chain, self.margin = chain, MARGIN * chain.size
        self.guessed: list[str] = []
        self._travel = travel or {}
        self.names = [chain.base, *self._links_after_joints()]
        self._links = [[*self._links_of(part)] for part in range(len(self.names))]
        self._excused = {tuple(sorted(map(chain.part_of, pair))) for pair in may_touch}
        base, first, *rest = (self._piece(part) for part in range(len(self.names)))
        self._consist_of([*self._rooted(base, first), *rest])

    def holding(self, box: Box) -> Body:
        """With `box`, which is given in the tip's frame, on the last part."""
        shape = Shape("box", box.size, self.chain.tip_in_last_frame @ box.pose)
        triangles = triangles_of(shape, self.chain.model.source)
        excess = HELD_EXCESS * max(box.size)
        *others, last = self.parts
        assert triangles is not None and last.surface is not None
        points, laden = points_on(triangles, excess / 4), copy.copy(self)
        held = spheres.cover(points, excess / 4, excess)
        hand = Piece(last.part, np.vstack([last.spheres, held]), np.vstack([last.surface, points]))
        laden._consist_of([*others, hand])
        return laden

    def spheres_at(self, joints: Array) -> Array:
        """All of them, in the base's frame."""
        frames = self.chain.frames(joints)
        return np.vstack([spheres.moved(frames[each.part], each.spheres) for each in self.parts])

    def _consist_of(self, parts: list[Piece]) -> None:
        solid = [part for part in parts if len(part.spheres)]
        self.parts, self.pairs = parts, set(pairs_of(self.chain, solid, self.margin, self._excused))
        shrunk = sorted({b for _, b in self.pairs} - {*solid}, key=lambda piece: piece.part)
        self.pieces = [*solid, *shrunk]
        self.nested = nested(self.chain, self.pieces)

    def _rooted(self, base: Piece, first: Piece) -> tuple[Piece, Piece]:
        """What of the first link is sunk in the mount, and only turns there, counts as base."""
        frame, balls = self.chain.frames(self.chain.middle)[1], first.spheres
        aside, is_upright = np.hypot(*balls[:, :2].T), abs(frame[2, 2]) > 0.999
        sunk = (apply(frame, balls[:, :3])[:, 2] < balls[:, 3]) & (aside < balls[:, 3])
        sunk &= is_upright and not self.chain.steps[0, SLIDES]
        swept = np.column_stack([0 * balls[:, :2], balls[:, 2], balls[:, 3] + aside])[sunk]
        roots = np.vstack([base.spheres, spheres.moved(frame, swept)])
        return replace(base, spheres=roots), replace(first, spheres=balls[~sunk])

    def _links_after_joints(self) -> Iterator[str]:
        for joint, forwards in self.chain.model.way(self.chain.base, self.chain.tip):
            if joint.kind != "fixed":
                yield joint.child if forwards else joint.parent

    def _links_of(self, part: int) -> Iterator[str]:
        """Not those beyond a joint that carries the base: they are the arm's surroundings."""
        model = self.chain.model
        for link in model.links:
            way = model.way(self.names[part], link)
            if self.chain.part_of(link) == part and all(
                down or j.kind == "fixed" for j, down in way
            ):
                yield link

    def _piece(self, part: int) -> Piece:
        chain, excess = self.chain, EXCESS * self.chain.size
        posture = dict(zip(chain.names, chain.middle, strict=True))
        base_from_link = chain.model.pose(chain.base, self.names[part], posture)
        frame_from_link = inverse(chain.frames(chain.middle)[part]) @ base_from_link
        surfaces, lacking = [], []
        for link in self._links[part]:
            shapes = chain.model.links[link].shapes
            found = [triangles_of(shape, chain.model.source) for shape in shapes]
            lacking += [link] * any(each is None for each in found)
            if triangles := [each for each in found if each is not None]:
                points = points_on(np.concatenate(triangles), excess / 4)
                surfaces += [apply(pose, points) for pose in self._poses(part, link)]
        made, surface = [np.empty((0, 4))], np.empty((0, 3))
        if surfaces:
            surface = thinned(np.vstack(surfaces), excess / 4) if surfaces[1:] else surfaces[0]
            made.append(spheres.cover(surface, excess / 4, excess))
        if self._is_guesswork(part, lacking, made[-1]):
            self.guessed.append(self.names[part])
            made += map(self._guess, self._ends(part))
        placed = spheres.moved(frame_from_link, np.vstack(made))
        return Piece(part, placed, apply(frame_from_link, surface))

    def _is_guesswork(self, part: int, lacking: list[str], found: Array) -> bool:
        """Unless other shapes of the part, as stout as a guess, stand in for what is missing."""
        is_bare = not any(link.shapes for link in self.chain.model.links.values())
        return bool(lacking or is_bare) and found[:, 3].max(initial=0) < self._girth()

    def _guess(self, end: Array) -> Array:
        """A rod. A short link is a thin one, as at a wrist."""
        radius = np.clip(STOUTEST * np.linalg.norm(end), self._girth() / 2, self._girth())
        return spheres.along(np.zeros(3), end, float(radius))

    def _girth(self) -> float:
        return GUESSED_RADIUS * self.chain.size

    def _ends(self, part: int) -> list[Array]:
        """Where the next joint or the tip is, and any finger."""
        chain, model = self.chain, self.chain.model
        links = [[*self.names, chain.tip][part + 1]]
        links += [link for link in self._links[part] if model.links[link].shapes]
        ends = [model.pose(self.names[part], link, {})[:3, 3] for link in links]
        return list(np.unique(ends, axis=0))

    def _poses(self, part: int, link: str) -> list[Array]:
        """`part_from_link` all along the travel of the joints between."""
        model, rng, positions = self.chain.model, np.random.default_rng(0), {}
        for joint, _ in model.way(self.names[part], link):
            if joint.kind in MOVING:
                leader = model.joints[model.lead(joint).leader]
                ends = self._travel.get(leader.name, (leader.low, leader.high))
                low, high = np.nan_to_num(ends, neginf=-math.pi, posinf=math.pi)
                positions[leader.name] = rng.permutation(np.linspace(low, high, SWEEP))
        return [
            model.pose(self.names[part], link, {name: at[i] for name, at in positions.items()})
            for i in range(SWEEP if positions else 1)
        ]
