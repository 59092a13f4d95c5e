"""The command of an installed wheel. `./gofer test library` builds and installs that."""

import importlib.util
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_spec = importlib.util.spec_from_file_location(
    "it", ROOT / "distribution/gofer_launcher/__init__.py"
)
launcher = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(launcher)


def archive(path, robot):
    with zipfile.ZipFile(path, "w") as packed:
        for name in ("gofer", "src/gofer_bringup/setup.py", "src/gofer_executive/setup.py"):
            packed.writestr(name, "")
        packed.writestr("config/robot.yaml", robot)
    return path


def test_it_makes_the_links_that_the_checkout_has():
    links = {(each.parent.name, each.name) for each in ROOT.glob("src/*/*") if each.is_symlink()}
    assert {(name, link) for name, each in launcher.LINKS.items() for link in each} == links


def test_each_version_is_unpacked_once_into_a_folder_of_its_own(tmp_path):
    old, new, cache = archive(tmp_path / "a", "old"), archive(tmp_path / "b", "new"), tmp_path / "c"
    (launcher.unpacked(old, cache) / "set up").touch()
    assert (
        launcher.unpacked(new, cache) / "src/gofer_bringup/config/robot.yaml"
    ).read_text() == "new"
    assert (launcher.unpacked(old, cache) / "set up").exists()
    assert len(list(cache.iterdir())) == 2


@pytest.mark.parametrize(("given", "used"), [("/a", "/a"), ("", "~/.cache"), ("here", "~/.cache")])
def test_the_cache_is_where_the_xdg_standard_says(given, used):
    assert launcher.cache_folder({"XDG_CACHE_HOME": given}) == Path(used, "gofer").expanduser()
