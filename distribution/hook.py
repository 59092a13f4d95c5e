"""Puts into the wheel all that `./gofer` builds from, for `gofer_launcher` to unpack."""

import tempfile
import zipfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SOURCES = ("bootstrap", "config", "launch", "maps", "requirements", "src", "underlay")
FILES = ("gofer", "colcon.meta", "LICENSE")
LEFT_OUT = ("test", "__pycache__")


class Sources(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        archive, root = Path(self._folder.name, "sources.zip"), Path(self.root)
        files = [root / name for name in FILES]
        for name in SOURCES:
            files += _files_in(root / name)
        with zipfile.ZipFile(archive, "w") as packed:
            for file in files:  # with no dates, so that the same sources give the same bytes
                packed.writestr(
                    zipfile.ZipInfo(file.relative_to(root).as_posix()), file.read_bytes()
                )
        build_data["force_include"][str(archive)] = "gofer_launcher/sources.zip"

    def finalize(self, *_: object) -> None:
        self._folder.cleanup()


def _files_in(folder: Path) -> list[Path]:
    """The launcher makes the links anew, since neither a zip nor an sdist keeps them."""
    files = []
    for path in sorted(folder.iterdir()):
        is_made = path.name.startswith(".") or path.suffix == ".egg-info"
        if not (is_made or path.is_symlink() or path.name in LEFT_OUT):
            files += _files_in(path) if path.is_dir() else [path]
    return files
