"""The `gofer` command of an installed wheel.

ROS 2's interfaces have to be compiled for the machine. So the wheel carries the sources, unpacks
them into the user's cache, and runs their `./gofer`, which sets itself up there.
"""

import hashlib
import os
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NoReturn

LINKS = {"gofer_bringup": ("config", "launch", "maps"), "gofer_executive": ("config",)}


def cache_folder(variables: Mapping[str, str]) -> Path:
    given = Path(variables.get("XDG_CACHE_HOME", ""))
    return (given if given.is_absolute() else Path.home() / ".cache") / "gofer"


def unpacked(archive: Path, cache: Path) -> Path:
    """Each version has a folder of its own, which appears whole or not at all."""
    root = cache / hashlib.sha256(archive.read_bytes()).hexdigest()[:12]
    if not root.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as aside, zipfile.ZipFile(archive) as packed:
            packed.extractall(draft := Path(aside, "sources"))
            (draft / "gofer").chmod(0o755)
            for package, names in LINKS.items():
                for name in names:
                    (draft / "src" / package / name).symlink_to(f"../../{name}")
            try:
                draft.rename(root)
            except OSError:
                if not root.is_dir():  # or else another gofer was quicker
                    raise
    return root


def main() -> None:
    if sys.argv[1:2] == ["test"]:
        _refuse("the tests are not in the wheel; run `./gofer test` in a checkout")
    cache = cache_folder(os.environ)
    try:
        root = unpacked(Path(__file__).with_name("sources.zip"), cache)
    except OSError as error:
        _refuse(
            f"cannot unpack into {cache} ({error.strerror}); set XDG_CACHE_HOME to another place"
        )
    os.environ.setdefault("MPLCONFIGDIR", str(cache / "matplotlib"))
    os.environ.setdefault("ROS_LOG_DIR", str(cache / "log"))
    os.execv(sys.executable, [sys.executable, str(root / "gofer"), *sys.argv[1:]])


def _refuse(text: str) -> NoReturn:
    print(f"gofer: {text}", file=sys.stderr)
    sys.exit(2)
