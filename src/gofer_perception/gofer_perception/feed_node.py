"""A camera's topics, as frames."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from sensor_msgs.msg import CameraInfo, Image

from gofer_core.pose import Array
from gofer_core.rigid import rigid
from gofer_perception.lens import Frame, Lens
from gofer_perception.stereo import depth_from_pair
from gofer_ros import convert, pictures, qos
from gofer_ros.node import Node

TOGETHER = 0.02  # seconds between the stamps of two pictures of one instant


@dataclass(frozen=True, eq=False)
class Shot:
    """Messages of one instant. Making a frame of them takes time, and may raise BadInput."""

    colour: Image
    lens: Lens
    depth: Image | None = None
    right: tuple[Image, Lens, float] | None = None  # and the baseline

    @property
    def time(self) -> float:
        return convert.seconds(self.colour.header.stamp)

    @property
    def optical_from_frame(self) -> Array:
        return rigid(rotation=self.lens.turn.T)

    def frame(self) -> Frame:
        lens, depth = self.lens, None
        colours = lens.straightened(pictures.colour_of(self.colour))
        if self.depth:
            depth = lens.straightened(pictures.depth_of(self.depth))
        elif self.right:
            image, other, baseline = self.right
            right = other.straightened(pictures.colour_of(image))
            depth = depth_from_pair(colours, right, float(lens.focal[0]), baseline)
        return Frame(lens, colours, depth)


def lens_of(info: CameraInfo) -> Lens:
    is_fisheye = info.distortion_model in ("equidistant", "fisheye")
    rectified = (info.r, info.p) if np.any(info.r) and info.p[0] > 0 else None
    return Lens((info.width, info.height), info.k, info.d, is_fisheye, rectified)


class Feed:
    """It waits for depth, or else for a right picture, if anyone publishes one."""

    def __init__(self, node: Node, hear: Callable[[Shot], None]) -> None:
        self._node, self._hear = node, hear
        self._images: dict[str, Image] = {}
        self._lenses: dict[str, tuple[list[object], Lens, float]] = {}
        for topic in (pictures.INFO, pictures.RIGHT_INFO):
            node.subscribe(CameraInfo, topic, qos.NEWEST, partial(self._hear_info, topic))
        for topic in (pictures.DEPTH, pictures.RIGHT, pictures.COLOUR):
            node.subscribe_to_large(Image, topic, partial(self._hear_image, topic))
        self.trouble = f"nothing has come on `{pictures.COLOUR}`; is the camera's driver running?"

    def _hear_info(self, topic: str, info: CameraInfo) -> None:
        numbers = [info.width, info.height, *info.k, *info.d, *info.r, *info.p]
        if topic in self._lenses and self._lenses[topic][0] == numbers:
            return
        lens = lens_of(info)
        self._lenses[topic] = numbers, lens, -info.p[3] / lens.focal[0]

    def _hear_image(self, topic: str, image: Image) -> None:
        self._images[topic] = image
        if (colour := self._images.get(pictures.COLOUR)) is None:
            return
        if pictures.INFO not in self._lenses:
            self.trouble = f"no usable calibration has come on `{pictures.INFO}`"
            return
        shot = Shot(colour, self._lenses[pictures.INFO][1])
        if partner := next(filter(self._is_published, (pictures.DEPTH, pictures.RIGHT)), None):
            other, right = self._images.get(partner), self._lenses.get(pictures.RIGHT_INFO)
            if not other or abs(convert.seconds(other.header.stamp) - shot.time) > TOGETHER:
                self.trouble = f"nothing on `{partner}` has the stamp of a colour picture"
                return
            if partner == pictures.DEPTH:
                shot = Shot(colour, shot.lens, other)
            elif right:
                shot = Shot(colour, shot.lens, right=(other, *right[1:]))
        del self._images[pictures.COLOUR]
        self.trouble = "the camera has stopped sending"
        self._hear(shot)

    def _is_published(self, topic: str) -> bool:
        return bool(self._node.count_publishers(self._node.resolve_topic_name(topic)))
