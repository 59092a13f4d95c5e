"""Compile the sources to bytecode, as pip does with what it installs.

Python would do so on import, but not where PYTHONDONTWRITEBYTECODE is set, as in many containers.
Every process of every start would then compile them again.
"""

import subprocess
from contextlib import suppress

from bootstrap.state import Stamp, digest
from bootstrap.workspace import Workspace


def compile_bytecode(workspace: Workspace) -> None:
    """Only a gain in time, so nothing fails: a faulty module is reported when it is imported."""
    files = [file for package in workspace.packages for _, file in package.modules()]
    inputs = digest([(str(file), file.stat().st_mtime_ns) for file in files])
    stamp = Stamp(workspace.state / "stamps" / "bytecode", inputs)
    if files and not stamp.is_fresh():
        command = [str(workspace.python), "-m", "compileall", "-qq", *map(str, files)]
        subprocess.run(command, cwd=workspace.root, env=workspace.variables())
        with suppress(OSError):  # a service's user may only read the checkout
            stamp.write()
