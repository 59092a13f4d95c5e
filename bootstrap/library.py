"""Gofer as a library: its wheel, with no ROS, on the oldest NumPy, SciPy and OpenCV it claims."""

import re
import shutil
import sys
from pathlib import Path

from bootstrap.errors import SetupError
from bootstrap.workspace import Workspace

NEWEST_PYTHON = (3, 12)  # that NumPy 1.26 has wheels for
_NEEDS_ROS = re.compile(
    r"^\s*(from|import) (rclpy|ament_|launch|\w+_msgs|gofer_(ros|bringup|console)"
    r"|gofer_\w+(\.\w+)*[._](node|leaves)\b)",
    re.MULTILINE,
)


def install(workspace: Workspace) -> Path:
    """Build the wheel, and put it in an environment of its own. Gives that one's Python."""
    if sys.version_info[:2] > NEWEST_PYTHON:
        raise SetupError("NumPy 1.26 needs Python 3.10 to 3.12; put one first on PATH as python3")
    folder, variables = workspace.state / "library", variables_without_ros(workspace)
    shutil.rmtree(folder, ignore_errors=True)
    pip: list[str | Path] = [python := folder / "bin" / "python", "-m", "pip", "install", "--quiet"]
    pip += ["--no-deps", "--disable-pip-version-check"]
    pins = workspace.pin_file.with_name("oldest.txt")
    workspace.run_step("making its environment", [sys.executable, "-m", "venv", folder], variables)
    workspace.run_step("installing oldest.txt", [*pip, "--require-hashes", "-r", pins], variables)
    workspace.run_step("building the wheel", [*pip, workspace.root], variables)
    return python


def variables_without_ros(workspace: Workspace) -> dict[str, str]:
    return {"OPENBLAS_NUM_THREADS": "1", **workspace.outer_variables, "PYTHONPATH": ""}


def tests(workspace: Workspace) -> list[Path]:
    """Those of the algorithms, and the examples."""
    files = [
        *workspace.root.glob("src/*/test/test_*.py"),
        *workspace.root.glob("examples/test/*.py"),
    ]
    return sorted(file for file in files if not _needs_ros(file))


def _needs_ros(file: Path) -> bool:
    both = (file, file.with_name("conftest.py"))
    return any(each.exists() and _NEEDS_ROS.search(each.read_text()) for each in both)
