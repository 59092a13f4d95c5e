"""Maps in map_server's format: a YAML file that names a picture."""

from __future__ import annotations

import glob
import logging
import zlib
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

import cv2
import numpy as np
import yaml
from numpy.typing import NDArray
from pydantic import BaseModel, Field, field_validator, model_validator

from gofer_core.errors import BadInput
from gofer_core.files import write_whole
from gofer_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from gofer_core.image_file import as_pgm, read_grey
from gofer_core.pose import Pose
from gofer_core.settings import Metres, checked
from gofer_core.yaml_file import read_yaml

BLACK, GREY, WHITE = 0, 205, 254  # how savers draw occupied, unknown and free cells
FREE_THRESH, OCCUPIED_THRESH = 0.196, 0.65
PICTURE_ENDINGS = (".pgm", ".png", ".bmp", ".jpg")

_log = logging.getLogger(__name__)


class _Description(BaseModel, allow_inf_nan=False):
    """Other tools add keys of their own to this file, so unknown ones are no error."""

    image: str = Field(min_length=1, max_length=1024, pattern=r"^[^\x00]*$")
    resolution: float = Field(ge=1e-4, le=100)
    origin: tuple[Metres, Metres, Metres]
    negate: bool = False
    occupied_thresh: float = Field(OCCUPIED_THRESH, ge=0, le=1)
    free_thresh: float | None = Field(None, ge=0, le=1)
    mode: Literal["trinary", "scale", "raw"] = "trinary"

    @field_validator("mode", mode="before")
    @classmethod
    def _in_any_case(cls, mode: Any) -> Any:
        return mode.lower() if isinstance(mode, str) else mode

    @model_validator(mode="after")
    def _thresholds_are_in_order(self) -> _Description:
        if self.free_up_to > self.occupied_thresh:
            raise ValueError("free_thresh is above occupied_thresh; swap them")
        return self

    @property
    def free_up_to(self) -> float:
        if self.free_thresh is None:
            return min(FREE_THRESH, self.occupied_thresh)
        return self.free_thresh


def load_map(path: Path) -> Grid:
    if path.suffix.lower() in PICTURE_ENDINGS:
        raise BadInput(f"{path}: is a map's picture; name the YAML file that goes with it")
    fields = {str(name).strip().lower(): value for name, value in read_yaml(path).items()}
    description = checked(_Description, fields, path)
    grey, see_through = read_grey(_find_image(path, description.image))
    meaning = _meaning_of_greys(description)
    if description.mode == "trinary" and meaning[GREY] == FREE and (grey == GREY).any():
        _log.warning(f"{path}: grey {GREY} is taken as unknown, although free_thresh admits it")
        meaning[GREY] = UNKNOWN
    cells = np.asarray(cv2.LUT(cv2.flip(grey, 0), meaning), np.int8)
    if see_through is not None:
        cells[see_through[::-1]] = UNKNOWN
    return Grid(cells, description.resolution, Pose(*description.origin))


def save_map(grid: Grid, path: Path) -> None:
    """Write the YAML file `path`, and a PGM picture of the same name beside it.

    Two files cannot be replaced in one step, so an existing YAML file is first pointed at a spare
    copy of the new picture. Whenever this is cut short, `path` is the old map or the new, whole.
    """
    grey = np.full(grid.cells.shape, GREY, np.uint8)
    grey[grid.free()], grey[grid.occupied()] = WHITE, BLACK
    picture = as_pgm(grey[::-1])
    spare = path.with_name(f".{path.stem}.{zlib.crc32(picture):08x}.pgm")
    for image in [spare] * path.exists() + [path.with_suffix(".pgm")]:
        write_whole(image, picture)
        write_whole(path, _description_of(grid, image))
    for leftover in path.parent.glob(f".{glob.escape(path.stem)}.{'[0-9a-f]' * 8}.pgm"):
        leftover.unlink(missing_ok=True)


def _description_of(grid: Grid, image: Path) -> str:
    fields = {
        "image": image.name,
        "mode": "trinary",
        "resolution": float(grid.resolution),
        "origin": [round(float(value), 9) for value in grid.origin],
        "negate": 0,
        "occupied_thresh": OCCUPIED_THRESH,
        "free_thresh": FREE_THRESH,
    }
    return yaml.safe_dump(fields, sort_keys=False, default_flow_style=None, allow_unicode=True)


def _meaning_of_greys(description: _Description) -> NDArray[np.int8]:
    """The cell value of each of the 256 grey levels."""
    grey = np.arange(256)
    if description.mode == "raw":
        return np.where(grey <= OCCUPIED, grey, UNKNOWN).astype(np.int8)
    darkness = grey / 255 if description.negate else 1 - grey / 255
    low, high = description.free_up_to, description.occupied_thresh
    between = np.full(256, float(UNKNOWN))
    if description.mode == "scale" and high > low:
        between = np.rint(100 * (darkness - low) / (high - low))
    return np.select([darkness >= high, darkness <= low], [OCCUPIED, FREE], between).astype(np.int8)


def _find_image(path: Path, image: str) -> Path:
    """Maps get copied between machines, so look beside the YAML file too, in any letter case."""
    stated = path.parent / image.replace("\\", "/")
    name = PureWindowsPath(image).name.lower()
    try:
        if stated.is_file():
            return stated
        beside = [
            file for file in path.parent.iterdir() if file.name.lower().removesuffix(".gz") == name
        ]
    except OSError:
        beside = []
    if len(beside) != 1:
        raise BadInput(f"{path}: image: {image!r} was not found; put it beside this file")
    return beside[0]
