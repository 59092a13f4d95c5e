"""What a camera, the simulator and perception say to each other; and pictures as arrays."""

from array import array
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from sensor_msgs.msg import CameraInfo, Image

from gofer_core.errors import BadInput
from gofer_core.frames import OPTICAL
from gofer_core.settings import checked
from gofer_core.sight import Appearance, Camera
from gofer_msgs import msg
from gofer_ros.convert import header

COLOUR, INFO = "camera/color/image_raw", "camera/color/camera_info"
DEPTH = "camera/aligned_depth_to_color/image_raw"
RIGHT, RIGHT_INFO = "camera/right/image_raw", "camera/right/camera_info"
IDLE = "camera/idle"  # perception needs no pictures now, so a simulator need not draw them

_COLOURS = {  # the channels, and what makes red, green and blue of them
    "rgb8": (3, None),
    "bgr8": (3, cv2.COLOR_BGR2RGB),
    "rgba8": (4, cv2.COLOR_RGBA2RGB),
    "bgra8": (4, cv2.COLOR_BGRA2RGB),
    "mono8": (1, cv2.COLOR_GRAY2RGB),
    "8UC1": (1, cv2.COLOR_GRAY2RGB),
    "yuv422": (2, cv2.COLOR_YUV2RGB_UYVY),
    "uyvy": (2, cv2.COLOR_YUV2RGB_UYVY),
    "yuv422_yuy2": (2, cv2.COLOR_YUV2RGB_YUY2),
    "yuyv": (2, cv2.COLOR_YUV2RGB_YUY2),
    # OpenCV names a mosaic by its second row.
    "bayer_rggb8": (1, cv2.COLOR_BayerBG2RGB),
    "bayer_bggr8": (1, cv2.COLOR_BayerRG2RGB),
    "bayer_gbrg8": (1, cv2.COLOR_BayerGR2RGB),
    "bayer_grbg8": (1, cv2.COLOR_BayerGB2RGB),
}
_DEPTHS = {"16UC1": ("u2", 0.001), "mono16": ("u2", 0.001), "32FC1": ("f4", 1.0)}  # REP 118


def colour_of(image: Image) -> NDArray[np.uint8]:
    """As red, green and blue."""
    channels, conversion = _known(image, _COLOURS)
    pixels = _pixels(image, "u1", channels)
    if channels == 2 and image.width % 2:
        raise BadInput(f"a picture in {image.encoding} needs an even width; check its sender")
    return np.asarray(pixels if conversion is None else cv2.cvtColor(pixels, conversion), np.uint8)


def depth_of(image: Image) -> NDArray[np.float32]:
    """In metres, and zero where there is none."""
    kind, unit = _known(image, _DEPTHS)
    depth = np.multiply(_pixels(image, kind, 1)[..., 0], unit, dtype=np.float32)
    if kind == "f4":
        depth[~(np.isfinite(depth) & (depth > 0))] = 0
    return np.asarray(depth)


def image_message(pixels: NDArray[Any], time: float, frame: str) -> Image:
    """Of red, green and blue; of grey; or of millimetres."""
    flat = "mono8" if pixels.dtype == np.uint8 else "16UC1"
    message = Image(header=header(time, frame), encoding="rgb8" if pixels.ndim == 3 else flat)
    message.height, message.width = pixels.shape[:2]
    message.step, message.data = pixels[0].nbytes, array("B", pixels.tobytes())
    return message


def info_message(camera: Camera, time: float) -> CameraInfo:
    """Of a simulated camera, whose lens is perfect."""
    info = CameraInfo(header=header(time, OPTICAL), distortion_model="plumb_bob")
    info.width, info.height, info.d = camera.width, camera.height, [0.0] * 5
    focal, x, y = camera.focal, (camera.width - 1) / 2, (camera.height - 1) / 2
    info.k = [focal, 0.0, x, 0.0, focal, y, 0.0, 0.0, 1.0]
    info.r = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    info.p = [focal, 0.0, x, 0.0, 0.0, focal, y, 0.0, 0.0, 0.0, 1.0, 0.0]
    return info


def appearance_message(appearance: Appearance) -> msg.Appearance:
    return msg.Appearance(**appearance.model_dump(exclude_none=True))


def appearance_of(message: msg.Appearance) -> Appearance:
    given = {name: value for name in Appearance.model_fields if (value := getattr(message, name))}
    marker = message.marker if message.marker >= 0 else None
    return checked(Appearance, given | {"marker": marker}, "the thing's appearance")


def _known(image: Image, encodings: dict[str, Any]) -> Any:
    if image.encoding not in encodings:
        raise BadInput(f"cannot read {image.encoding!r:.40}; have it send {', '.join(encodings)}")
    return encodings[image.encoding]


def _pixels(image: Image, kind: str, channels: int) -> NDArray[Any]:
    item = np.dtype("<>"[bool(image.is_bigendian)] + kind)
    row = image.width * channels * item.itemsize
    if not (0 < row <= image.step and 0 < image.step * image.height <= len(image.data)):
        raise BadInput("the picture has fewer bytes than its size says; check its sender")
    strides = image.step, channels * item.itemsize, item.itemsize
    shape = image.height, image.width, channels
    return np.ascontiguousarray(np.ndarray(shape, item, image.data, 0, strides))
