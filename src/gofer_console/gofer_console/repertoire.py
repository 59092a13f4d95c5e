"""The missions that a page offers: a few that suit any building, and mission files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gofer_console.places import Place, as_yaml
from gofer_core.errors import BadInput
from gofer_core.names import nearest_of
from gofer_core.yaml_file import read_yaml

EXPLORE, VISIT, SWEEP = "Explore", "Visit all places", "Sweep the floor"
MOST_FILES = 100


@dataclass(frozen=True)
class Submission:
    name: str
    text: str
    folder: str = ""  # of the files that it names


class Repertoire:
    def __init__(self, sources: Sequence[Path], mapping: bool) -> None:
        """`sources` are mission files, and folders of them."""
        self._sources, self._mapping = sources, mapping

    def names(self, places: Mapping[str, Place]) -> list[str]:
        return list(self._steps(places) | self._files())

    def submission(self, name: str, places: Mapping[str, Place]) -> Submission:
        """A mission may use the named `places` as its own. Where both have a name, its own wins."""
        path, steps = self._files().get(name), self._steps(places).get(name)
        if not (path or steps):
            raise BadInput(
                f"there is no mission {name!r:.60}; {nearest_of(name, self.names(places))}"
            )
        mission: dict[str, Any] = read_yaml(path) if path else {"version": 1, "steps": steps}
        if isinstance(own := mission.get("places", {}), dict):  # or it is refused, with the reason
            mission["places"] = {each: list(at) for each, at in places.items()} | own
        return Submission(name, as_yaml(mission), str(path.parent) if path else "")

    def _steps(self, places: Mapping[str, Place]) -> dict[str, list[object]]:
        offered: dict[str, list[object]] = {EXPLORE: ["explore"]} if self._mapping else {}
        if places:
            offered[VISIT] = [{"patrol": list(places)}]
        return offered | {SWEEP: ["cover"]}

    def _files(self) -> dict[str, Path]:
        files = [
            file
            for source in self._sources
            for file in (sorted(source.glob("*.yaml")) if source.is_dir() else [source])
            if file.is_file()
            and not file.name.endswith((".places.yaml", ".rooms.yaml", ".markers.yaml"))
        ]
        return {file.stem.encode(errors="replace").decode(): file for file in files[:MOST_FILES]}
