"""`colcon build`, for just the packages whose inputs changed."""

import shutil

from bootstrap.packages import Package, with_dependencies
from bootstrap.pins import read_pins
from bootstrap.state import Stamp, digest, say
from bootstrap.workspace import Workspace

# The pins that shape what a build produces, by the start of their names.
TOOLCHAIN = ("ros-", "colcon-", "cmake", "ninja", "empy", "numpy", "setuptools")


def stale_packages(workspace: Workspace) -> dict[Package, Stamp]:
    """The packages that need a build, each with the stamp that the build will earn."""
    toolchain = [pin for name, pin in read_pins(workspace.pin_file) if name.startswith(TOOLCHAIN)]
    shared = digest(toolchain, (workspace.root / "colcon.meta").read_bytes())
    stale = {}
    for package in workspace.packages:
        # Generated code holds parts of the interfaces it depends on; Python only links to itself.
        parts = [package] if package.is_python else with_dependencies([package], workspace.packages)
        inputs = digest(shared, [part.fingerprint() for part in parts])
        stamp = Stamp(workspace.install / package.name / "gofer.stamp", inputs)
        if not stamp.is_fresh():
            stale[package] = stamp
    return stale


def build(workspace: Workspace) -> None:
    """Build what is stale from nothing, so that no removed file lives on in the install space."""
    stale = stale_packages(workspace)
    if not stale:
        return
    say(f"building {', '.join(package.name for package in stale)}")
    for package, stamp in stale.items():
        stamp.clear()
        for space in (workspace.build, workspace.install):
            shutil.rmtree(space / package.name, ignore_errors=True)
    logs = workspace.state / "log"
    shutil.rmtree(logs, ignore_errors=True)
    command = workspace.colcon("build", list(stale), logs)
    command += ["--symlink-install", "--continue-on-error"]
    command += ["--event-handlers", "desktop_notification-", "--cmake-args", "-GNinja"]
    command += ["--no-warn-unused-cli", "-Wno-dev", f"-DPython3_EXECUTABLE={workspace.python}"]
    variables = workspace.variables(with_packages=False)
    # setuptools warns of the very command that colcon's symlink install rests on.
    variables["PYTHONWARNINGS"] = "ignore"
    try:
        workspace.run_step("the build", command, variables)
    finally:
        for package, stamp in stale.items():
            result = workspace.build / package.name / "colcon_build.rc"
            if result.is_file() and result.read_text().strip() == "0":
                stamp.write()
