"""Named places on a map. Their file is the head of a mission file: `version` and `places`."""

import sys
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

import yaml
from pydantic import AfterValidator, Field

from gofer_core.errors import BadInput
from gofer_core.files import write_whole
from gofer_core.map_id import beside
from gofer_core.settings import Metres, Settings, checked
from gofer_core.yaml_file import read_yaml

MOST_PLACES, LONGEST_NAME = 500, 60


def _check_name(name: str) -> str:
    unseen = any(unicodedata.category(sign) in ("Cc", "Cs", "Zl", "Zp") for sign in name)
    if unseen or not name.strip() or len(name) > LONGEST_NAME:
        raise ValueError(f"a name is one line of 1 to {LONGEST_NAME} characters")
    return name


Name = Annotated[str, AfterValidator(_check_name)]
# x, y, and a yaw unless any will do
Place = Annotated[tuple[Metres, ...], Field(min_length=2, max_length=3)]


class _Stored(Settings):
    version: Literal[1]
    places: dict[Name, Place] = Field(max_length=MOST_PLACES)


class Places:
    """The file is read anew at each use, so it may be edited meanwhile."""

    def __init__(self, path: Path, earlier: Path | None = None) -> None:
        """Until `path` exists, the places are those in `earlier`."""
        self._path, self._earlier = path, earlier

    def read(self) -> dict[str, Place]:
        for path in (self._path, self._earlier):
            if path and path.exists():
                return checked(_Stored, read_yaml(path), path).places
        return {}

    def name(self, name: str, place: Place) -> None:
        places = self.read()
        if name in places:
            raise BadInput(f"there is a place {name!r} already; forget it, or give another name")
        if len(places) >= MOST_PLACES:
            raise BadInput(f"there are {MOST_PLACES} places already; forget some")
        write_places(self._path, places | {name: place})

    def forget(self, name: str) -> None:
        write_places(self._path, {each: at for each, at in self.read().items() if each != name})


def places_beside(map_file: Path) -> Path:
    return beside(map_file, "places")


def write_places(path: Path, places: Mapping[str, Place]) -> None:
    rounded = {name: [round(value, 3) for value in at] for name, at in places.items()}
    lines = [f"  {as_yaml(name).strip()}: {as_yaml(at)}" for name, at in rounded.items()]
    write_whole(path, "version: 1\nplaces:" + ("\n" if lines else " {}\n") + "".join(lines))


class _Dumper(yaml.SafeDumper):
    """Quotes all text, or a place named 1e3 would come back as a number."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, '"')
)


def as_yaml(value: object) -> str:
    text = yaml.dump(
        value,
        Dumper=_Dumper,
        default_flow_style=None,
        allow_unicode=True,
        sort_keys=False,
        width=sys.maxsize,
    )
    return text.replace("\xa0", r"\_")  # or it would be read as a space pasted from a web page
