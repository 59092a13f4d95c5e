"""Where the markers of a building are: a YAML file beside its map."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from gofer_core.files import write_whole
from gofer_core.map_id import beside
from gofer_core.pose import Array
from gofer_core.settings import Metres, Settings, checked
from gofer_core.yaml_file import read_yaml

_Number = Annotated[int, Field(ge=0, lt=2**31)]


class _Stored(Settings):
    version: Literal[1]
    markers: dict[_Number, tuple[Metres, Metres]]

    @field_validator("markers", mode="before")
    @classmethod
    def _has_a_line_for_each(cls, markers: Any) -> Any:
        if not isinstance(markers, dict) or not markers:
            raise ValueError("should hold a line for each marker, like `7: [1.5, -2.0]`")
        for number, place in markers.items():
            listed = isinstance(place, list) and len(place) == 2
            if not listed or any(isinstance(each, bool) for each in (number, *place)):
                raise ValueError(f"write {number!s:.20} as its number, x and y: `7: [1.5, -2.0]`")
        if len({str(number).lstrip("0") for number in markers}) < len(markers):
            raise ValueError("a number is given twice; remove one")
        return markers


def markers_beside(map_path: Path) -> Path:
    return beside(map_path, "markers")


def load_markers(path: Path) -> dict[int, Array]:
    """Each marker's x and y in the map, by its number."""
    markers = checked(_Stored, read_yaml(path), path).markers
    return {number: np.array(place) for number, place in markers.items()}


def save_markers(path: Path, markers: Mapping[int, Array]) -> None:
    lines = (f"  {number}: [{x:.4f}, {y:.4f}]\n" for number, (x, y) in sorted(markers.items()))
    write_whole(path, "version: 1\nmarkers:  # number: [x, y] in the map\n" + "".join(lines))
