"""Where the robot last was on each map, kept across restarts. It is only ever a hint."""

import hashlib
import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from gofer_core.errors import BadInput
from gofer_core.files import read_text, write_whole
from gofer_core.json_text import parse_json
from gofer_core.map_id import fingerprint
from gofer_core.pose import Array, Pose
from gofer_core.settings import Settings, checked

__all__ = ["fingerprint", "fingerprint_of_markers", "recall", "remember"]

_log = logging.getLogger(__name__)


class _Stored(Settings):
    version: Literal[1]
    pose: tuple[float, float, float]


def fingerprint_of_markers(markers: Mapping[int, Array]) -> str:
    places = sorted((number, place.tolist()) for number, place in markers.items())
    return hashlib.sha256(repr(places).encode()).hexdigest()[:16]


def remember(folder: Path, map_id: str, map_from_base: Pose) -> None:
    stored = {"version": 1, "pose": [float(value) for value in map_from_base]}
    write_whole(folder / f"{map_id}.json", json.dumps(stored) + "\n")


def recall(folder: Path, map_id: str) -> Pose | None:
    path = folder / f"{map_id}.json"
    try:
        if path.exists():
            return Pose(*checked(_Stored, parse_json(read_text(path, 1000)), path).pose)
    except (BadInput, ValueError, OSError):
        _log.warning(f"{path}: the last pose cannot be read; searching the map instead")
    return None
