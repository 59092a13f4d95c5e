"""`./gofer`: bring the environment up to date, then hand over to the command."""

import os
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from bootstrap import dependencies
from bootstrap.build import build, stale_packages
from bootstrap.bytecode import compile_bytecode
from bootstrap.errors import SetupError
from bootstrap.kernels import compile_kernels
from bootstrap.state import locked, say
from bootstrap.workspace import Workspace

USAGE = {
    "setup": "usage: gofer setup [EXTRA...]\nSet up now, with these optional extras.",
    "exec": "usage: gofer exec COMMAND [ARGUMENT...]\nRun a command in Gofer's environment.",
    "test": "usage: gofer test [PACKAGE...]\nLint, type-check and test everything, or these.",
}


def main(arguments: Sequence[str], root: Path, state: Path) -> int:
    """Run a command on the sources in `root`, keeping all that set-up makes in `state`."""
    try:
        return _run(list(arguments), Workspace.find(root, state, os.environ))
    except (SetupError, OSError) as error:
        say(str(error))
        return 2
    except KeyboardInterrupt:
        say("interrupted; the next run resumes here")
        return 128 + signal.SIGINT


def prepare(workspace: Workspace, extras: Sequence[str] = ()) -> None:
    """Install and build whatever is out of date. With nothing to do, it takes no lock."""
    if not dependencies.are_installed(workspace, extras) or stale_packages(workspace):
        with locked(workspace.state.with_suffix(".lock")):
            dependencies.install(workspace, extras)
            build(workspace)
    compile_bytecode(workspace)


def _become(command: list[str], workspace: Workspace) -> NoReturn:
    """Replace this process, so that signals and the exit status are the command's own."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, which a program inherits.
    try:
        os.execvpe(command[0], command, workspace.variables())
    except OSError as error:
        raise SetupError(f"cannot run {command[0]}: {error.strerror}") from error


def _run(arguments: list[str], workspace: Workspace) -> int:
    match arguments:
        case [verb, "-h" | "--help", *_] if verb in USAGE:
            print(USAGE[verb])
            return 0
        case ["setup", *extras]:
            prepare(workspace, extras)
            compile_kernels(workspace, workspace.packages)
            say("ready")
            return 0
        case ["exec"]:
            raise SetupError("exec needs a command, as in: gofer exec python")
        case ["exec", *command]:
            prepare(workspace)
            _become(command, workspace)
        case ["test", *names]:
            from bootstrap import checks  # Its imports would slow every other command.

            checks.check_names(workspace, names)
            prepare(workspace, checks.extras(workspace))
            return checks.run_all(workspace, names)
    prepare(workspace)
    compile_kernels(workspace, workspace.packages)
    # -P keeps a stray random.py in the caller's folder from being imported.
    safe = [] if workspace.site_packages.parent.name == "python3.10" else ["-P"]
    _become([str(workspace.python), *safe, "-m", "gofer_bringup", *arguments], workspace)
