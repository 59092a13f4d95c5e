"""Pictures of a planar world: grey walls, and the markers that hang on them."""

import math
from collections.abc import Mapping

import cv2
import numpy as np

from gofer_core import fiducials
from gofer_core.errors import BadInput
from gofer_core.fiducials import CORNERS, Picture
from gofer_core.pose import Array, Pose
from gofer_core.rigid import apply, from_planar, inverse
from gofer_core.sight import LINK_FROM_OPTICAL, Camera, WallMarkers
from gofer_sim.flaws import Flaws
from gofer_sim.world import World

WALL, INK, PAPER = 150, 25, 235  # levels of grey
CELL = 16  # pixels of a marker's picture
FINER = 3  # times that a marker is drawn finer than the pixels, which then average it
ABOVE_LENS = 0.15  # metres at which markers hang
NEAR_WALL = 0.15  # metres within which a marker's wall must be
SLACK = 0.08  # metres before a marker at which a ray may end and still count as reaching it
NEAREST = 0.05  # metres; what comes nearer the lens than this is not drawn
SPARE = 4096  # pixels; each picture takes its noise from another place in a store


class WallCamera:
    """People, walls and other robots hide a marker as soon as they cover a part of it."""

    def __init__(
        self,
        camera: Camera,
        world: World,
        markers: Mapping[int, Array],
        flaws: Flaws,
        rng: np.random.Generator,
    ) -> None:
        assert camera.markers
        self.camera, self._world, self._rng = camera, world, rng
        self._base_from_optical = camera.mount.carrier_from_link @ LINK_FROM_OPTICAL
        height = camera.mount.z + ABOVE_LENS
        self._sheets = [
            _sheet(camera.markers, number, _hanging(world, number, place), height)
            for number, place in markers.items()
        ]
        noise = rng.normal(0, flaws.pixel_noise, camera.width * camera.height + SPARE)
        self._grain = np.rint(noise).astype(np.int16)

    def shoot(self, world_from_base: Pose) -> Picture:
        """In grey."""
        camera = self.camera
        world_from_optical = from_planar(world_from_base) @ self._base_from_optical
        optical_from_world, lens = inverse(world_from_optical), world_from_optical[:2, 3]
        picture = np.full((camera.height, camera.width), WALL, np.uint8)
        middle = (np.array([camera.width, camera.height]) - 1) / 2
        for print_, corners in self._sheets:
            seen = apply(optical_from_world, corners)
            if seen[:, 2].min() > NEAREST:
                offsets = seen[:, :2] / seen[:, 2:] * camera.focal
                if np.abs(offsets[:, 0]).min() < camera.width / 2 and self._is_in_sight(
                    lens, corners
                ):
                    _draw(picture, print_, offsets + middle)
        first = self._rng.integers(SPARE)
        grain = self._grain[first : first + picture.size].reshape(picture.shape)
        return np.asarray(cv2.add(cv2.GaussianBlur(picture, (3, 3), 0.6), grain, dtype=cv2.CV_8U))

    def _is_in_sight(self, lens: Array, corners: Array) -> bool:
        x, y = (np.linspace(corners[0, :2], corners[1, :2], 5) - lens).T
        if x[0] * y[-1] - y[0] * x[-1] >= 0:  # from behind
            return False
        rays, distances = np.column_stack([np.tile(lens, (5, 1)), np.arctan2(y, x)]), np.hypot(x, y)
        return bool((self._world.ranges(rays, distances.max()) > distances - SLACK).all())


def _hanging(world: World, number: int, place: Array) -> Pose:
    """A marker faces away from the wall that it is on."""
    turns = np.linspace(0, math.tau, 72, endpoint=False)
    ways = np.column_stack([np.cos(turns), np.sin(turns)])
    room = world.clearance(place + NEAR_WALL * ways)
    if room.min() > 0 or room.max() <= 0:
        x, y = place
        raise BadInput(f"marker {number}, at ({x:g}, {y:g}), is on no wall of the world; move it")
    x, y = np.maximum(room, 0) @ ways
    return Pose(place[0], place[1], math.atan2(y, x))


def _sheet(markers: WallMarkers, number: int, place: Pose, height: float) -> tuple[Picture, Array]:
    """The print with its white margin, and its corners in the world from the top left."""
    drawing = fiducials.marker_picture(markers.family, number, CELL)
    aside, up, _ = (CORNERS * markers.width * len(drawing) / (len(drawing) - 2 * CELL)).T
    corners = np.column_stack([place.apply(np.column_stack([0 * aside, aside])), height + up])
    return np.where(drawing, PAPER, INK).astype(np.uint8), corners


def _draw(picture: Picture, print_: Picture, pixels: Array) -> None:
    low = np.maximum(np.floor(pixels.min(axis=0)), 0).astype(int)
    high = np.minimum(np.ceil(pixels.max(axis=0)) + 1, picture.shape[::-1]).astype(int)
    if (high <= low).any():
        return
    window = picture[low[1] : high[1], low[0] : high[0]]
    fine = cv2.resize(window, None, fx=FINER, fy=FINER, interpolation=cv2.INTER_NEAREST)
    edges = (CORNERS[:, :2] * (1, -1) + 0.5) * len(print_) - 0.5
    there = (pixels - low + 0.5) * FINER - 0.5
    warp = cv2.getPerspectiveTransform(edges.astype(np.float32), there.astype(np.float32))
    cv2.warpPerspective(print_, warp, fine.shape[::-1], fine, borderMode=cv2.BORDER_TRANSPARENT)
    window[:] = cv2.resize(fine, window.shape[::-1], interpolation=cv2.INTER_AREA)
