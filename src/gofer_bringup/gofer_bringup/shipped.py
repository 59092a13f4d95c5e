"""Where files are: the robots and worlds that come with Gofer, by name, and its own state."""

import os
from pathlib import Path

from ament_index_python import get_package_share_directory

from gofer_core.errors import BadInput


def robot_file(name: str) -> Path:
    return _find(name, "config/robots", "robot")


def map_file(name: str) -> Path:
    return _find(name, "maps", "map")


def trees() -> Path:
    return Path(get_package_share_directory("gofer_bringup"), "config/trees")


def rviz_config() -> Path:
    return Path(get_package_share_directory("gofer_bringup"), "config/rviz/gofer.rviz")


def mission_file(name: str) -> Path:
    return _find(name, "config/missions", "mission")


def mission_memory(robot: Path, namespace: str = "") -> Path:
    """Where a real robot keeps its queue of missions."""
    name = "-".join(filter(None, [robot.stem, *namespace.split("/")]))
    return pose_memory().with_name("missions") / f"{name}.json"


def route_memory(robot: Path, namespace: str = "") -> Path:
    """The folder in which a real robot keeps the routes that it has learned."""
    return pose_memory().with_name("routes") / mission_memory(robot, namespace).stem


def pose_memory() -> Path:
    """Where a real robot keeps its last pose on each map."""
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "gofer/poses")


def _find(name: str, folder: str, kind: str) -> Path:
    """A file of the caller's wins over a shipped one of the same name."""
    path = Path(name).expanduser()
    if path.is_file() or path.suffix or path.name != name:
        return path.absolute()
    place = Path(get_package_share_directory("gofer_bringup"), folder)
    files = sorted(place.glob("*.yaml"))
    shipped = {file.stem: file for file in files if len(file.suffixes) == 1}  # not office.markers
    if name not in shipped:
        raise BadInput(f"there is no {kind} {name!r}; give a file, or one of {', '.join(shipped)}")
    return shipped[name]
