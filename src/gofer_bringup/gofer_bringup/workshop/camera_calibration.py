"""`gofer calibrate camera` and `gofer calibrate hand-eye`."""

import io
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import yaml
from PIL import Image

from gofer_bringup import arguments, progress
from gofer_bringup.workshop import owner, studio_node
from gofer_bringup.workshop.base_calibration import DIGITS, Measured
from gofer_core import fiducials
from gofer_core.errors import BadInput
from gofer_core.fiducials import BOARD_WIDTH, Picture
from gofer_core.files import write_whole
from gofer_core.image_file import read_photograph
from gofer_core.rigid import gap, inverse, rigid, rpy_of
from gofer_core.robot import Robot
from gofer_core.sight import LINK_FROM_OPTICAL
from gofer_core.yaml_edit import Value
from gofer_perception import calibration
from gofer_perception.calibration import BoardView, Intrinsics

PLAN = "The arm will look at the board from all sides, for about two minutes. The base stays."
INCH = 0.0254  # metres
MOST_VIEWS = 40
NEW = 0.04  # of a picture's width, that the board's corners must have moved for a further view
SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".pgm")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--pictures", type=Path, metavar="DIR", help="camera: of the board")
    parser.add_argument(
        "--marker-width",
        type=arguments.positive,
        default=BOARD_WIDTH,
        metavar="M",
        help="of one black square of the board, as printed (default: %(default)s)",
    )
    parser.add_argument(
        "--simulate", action="store_true", help="camera, hand-eye: try it without a robot"
    )
    arguments.add_seed(parser)


def board(_path: Path, _robot: Robot, given: Namespace) -> Measured:
    picture, content = fiducials.board_picture(), io.BytesIO()
    dots = picture.shape[1] / fiducials.board_size()[0] * INCH
    Image.fromarray(picture).save(content, "PNG", dpi=(dots, dots))
    write_whole(file := given.output / "board.png", content.getvalue())
    text = f"Print {file} at its own size, and glue it to something flat. Measure a black square:"
    return Measured(
        f"{text} if it is not {BOARD_WIDTH} m, give --marker-width.", {"board": str(file)}, {}
    )


def camera(path: Path, robot: Robot, given: Namespace) -> Measured:
    if given.pictures:
        return _lens(_read(given.pictures), given)
    if not robot.camera:
        raise BadInput(f"{path}: has no camera; add one, or give --pictures")
    if given.simulate:
        _check_arm(path, robot)
    with studio_node.opened(path, robot, given) as studio:
        if given.simulate:
            return _lens([each.picture for each in studio.tour(BOARD_WIDTH, 1.0)], given)
        progress.say("Show the board for a minute: near and far, tilted, and in every corner.")
        return _lens(studio.shown(), given)


def hand_eye(path: Path, robot: Robot, given: Namespace) -> Measured:
    _check_arm(path, robot)
    assert robot.camera
    if not given.simulate:
        owner.require_consent(robot, PLAN, given.move)
    width = given.marker_width
    with studio_node.opened(path, robot, given) as studio, progress.status("Looking at the board"):
        lens, taken = studio.lens(), studio.tour(width, width / BOARD_WIDTH)
    seen = [
        (calibration.see_board(lens.straightened(it.picture), width), it.carrier) for it in taken
    ]
    views, carriers = [view for view, _ in seen if view], [at for view, at in seen if view]
    found = calibration.calibrate_hand_eye(lens, views, carriers)
    mount = found.carrier_from_camera @ rigid(rotation=lens.turn) @ inverse(LINK_FROM_OPTICAL)
    was = robot.camera.mount.carrier_from_link
    values = zip(
        ("x", "y", "z", "roll", "pitch", "yaw"), (*mount[:3, 3], *rpy_of(mount)), strict=True
    )
    changes: dict[str, Value] = {f"camera.mount.{k}": round(float(v), DIGITS) for k, v in values}
    facts = {"views": len(views), "misfit_pixels": found.misfit}
    lines = [f"{name:20}{value:10.{DIGITS}f}" for name, value in changes.items()]
    lines.append(f"From {len(views)} views, which agree to {found.misfit:.2f} pixels.")
    lines.append(f"The robot file was {_in_words(*gap(was, mount))} off.")
    if studio.askew is not None:
        metres, radians = gap(was @ studio.askew, mount)
        facts |= {"miss_mm": 1000 * metres, "miss_degrees": math.degrees(radians)}
        lines.append(f"The result is {_in_words(metres, radians)} from the simulator's truth.")
    return Measured("\n".join(lines), facts, changes)


def _check_arm(path: Path, robot: Robot) -> None:
    if not (robot.arm and robot.camera and robot.camera.mount.link):
        raise BadInput(f"{path}: has no camera on an arm; give camera.mount.link, as courier does")


def _in_words(metres: float, radians: float) -> str:
    return f"{1000 * metres:.1f} mm and {math.degrees(radians):.2f}°"


def _read(folder: Path) -> Iterator[Picture]:
    files = sorted(file for file in folder.glob("[!.]*") if file.suffix.lower() in SUFFIXES)
    if not files:
        raise BadInput(f"{folder}: holds no pictures; they end in {', '.join(SUFFIXES)}")
    return map(read_photograph, files)


def _lens(pictures: Iterable[Picture], given: Namespace) -> Measured:
    views: list[BoardView] = []
    size = (0, 0)
    for picture in pictures:
        if size not in ((0, 0), size := (picture.shape[1], picture.shape[0])):
            raise BadInput("the pictures differ in size; take all with one camera, in one mode")
        view = calibration.see_board(picture, given.marker_width)
        if view and not any(view.is_like(each, NEW * size[0]) for each in views):
            views.append(view)
        if len(views) == MOST_VIEWS:
            break
    found = calibration.calibrate_lens(views, size)
    write_whole(file := given.output / "camera_info.yaml", _as_camera_info(found, size))
    (fx, _, x), (_, fy, y), _ = found.matrix.tolist()
    text = (
        f"Focal lengths {fx:.1f} and {fy:.1f}, centre {x:.1f}, {y:.1f}; from {len(views)} views, "
        f"which agree to {found.misfit:.2f} pixels.\nGive {file} to the driver as camera_info_url."
    )
    facts = {"matrix": found.matrix.tolist(), "distortion": found.distortion.tolist()}
    return Measured(text, facts | {"views": len(views), "misfit_pixels": found.misfit}, {})


def _as_camera_info(found: Intrinsics, size: tuple[int, int]) -> str:
    """As camera_calibration_parsers reads it."""
    matrices = {
        "camera_matrix": found.matrix,
        "distortion_coefficients": found.distortion[None],
        "rectification_matrix": np.eye(3),
        "projection_matrix": np.column_stack([found.matrix, np.zeros(3)]),
    }
    head = {"image_width": size[0], "image_height": size[1], "camera_name": "camera"}
    body = {
        name: {"rows": len(each), "cols": each.shape[1], "data": each.ravel().tolist()}
        for name, each in matrices.items()
    }
    whole = {**head, "distortion_model": "plumb_bob", **body}
    return yaml.safe_dump(whole, sort_keys=False, default_flow_style=None)
