"""The ament packages of the workspace, and what each one's build depends on."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from bootstrap.errors import SetupError
from bootstrap.state import digest

BUILD_FILES = ("package.xml", "setup.py", "setup.cfg", "CMakeLists.txt")
INTERFACE_FOLDERS = ("msg", "srv", "action")
# The install space links to the files in these folders, so only their names matter to a build.
LINKED_FOLDERS = ("launch", "config", "maps", "resource")


@dataclass(frozen=True)
class Package:
    name: str
    folder: Path
    is_python: bool
    dependencies: frozenset[str]

    @classmethod
    def read(cls, manifest: Path) -> "Package":
        try:
            tree = ElementTree.parse(manifest).getroot()
        except ElementTree.ParseError as error:
            raise SetupError(f"{manifest} is not valid XML: {error}") from error
        return cls(
            name=tree.findtext("name", manifest.parent.name).strip(),
            folder=manifest.parent,
            is_python=tree.findtext("export/build_type", "").strip() == "ament_python",
            dependencies=frozenset(
                (child.text or "").strip() for child in tree if child.tag.endswith("depend")
            ),
        )

    def fingerprint(self) -> str:
        """Changes when, and only when, the package's own files call for a new build."""
        compiled = [self.folder / name for name in BUILD_FILES]
        compiled += self._files_in(INTERFACE_FOLDERS)
        return digest(
            [(str(file), file.read_bytes()) for file in compiled if file.is_file()],
            [str(file) for file in self._files_in(LINKED_FOLDERS)],
        )

    def modules(self) -> Iterator[tuple[str, Path]]:
        """The dotted name and the file of each Python module."""
        for file in self._files_in([self.name]):
            if file.suffix == ".py":
                name = ".".join(file.relative_to(self.folder).with_suffix("").parts)
                yield name.removesuffix(".__init__"), file

    def _files_in(self, folders: Iterable[str]) -> list[Path]:
        return sorted(
            file
            for folder in folders
            for parent, _, names in os.walk(self.folder / folder)
            if "__pycache__" not in parent
            for name in names
            if not name.startswith(".") and (file := Path(parent, name)).is_file()
        )


def find_packages(folder: Path) -> list[Package]:
    return [Package.read(manifest) for manifest in sorted(folder.glob("*/package.xml"))]


def with_dependencies(chosen: Iterable[Package], packages: Sequence[Package]) -> list[Package]:
    """Those of `packages` that are chosen, or that a chosen one needs however indirectly."""
    names = {package.name for package in chosen}
    while True:
        found = [package for package in packages if package.name in names]
        needed = names.union(*(package.dependencies for package in found))
        if needed == names:
            return found
        names = needed
