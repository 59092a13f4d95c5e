"""The pin files in requirements/: reading them, and writing them from the short input lists."""

import re
import subprocess
import sys
from pathlib import Path

from bootstrap.errors import SetupError

_PIN = re.compile(r"^([A-Za-z0-9][\w.-]*)==.*?(?= *\\?$)", re.MULTILINE)


def read_pins(file: Path) -> list[tuple[str, str]]:
    """Each pin's package name and its whole requirement, without the hashes."""
    return [(match[1], match[0]) for match in _PIN.finditer(file.read_text())]


def extra_pin_file(folder: Path, name: str) -> Path:
    """The pin file of an optional extra."""
    known = {file.stem: file for file in sorted(folder.glob("extras/*.txt"))}
    if name not in known:
        raise SetupError(f"no extra is named {name!r}; there are: {', '.join(known) or 'none'}")
    return known[name]


def write_pins(folder: Path, options: list[str]) -> None:
    """Resolve every input list for all supported Pythons. Pins that still fit are kept."""
    shared = ["runtime.in", "tools.in"]
    _resolve(folder, "wheels.txt", [*shared, "ros.in", *options])
    _resolve(folder, "sourced.txt", [*shared, "sourced.in", "--no-emit-package=numpy", *options])
    oldest = ["../pyproject.toml", "oldest.in", "--no-emit-package=opencv-python-headless"]
    _resolve(folder, "oldest.txt", [*oldest, *options])
    present = {name for name, _ in read_pins(folder / "sourced.txt")} | {"numpy"}
    leave_out = [f"--no-emit-package={name}" for name in sorted(present)]
    for source in sorted(folder.glob("extras/*.in")):
        arguments = [f"extras/{source.name}", "--constraints=wheels.txt", *leave_out, *options]
        if source.with_suffix(".overrides").exists():
            arguments.append(f"--overrides=extras/{source.stem}.overrides")
        _resolve(folder, f"extras/{source.stem}.txt", arguments)


def _resolve(folder: Path, output: str, arguments: list[str]) -> None:
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-config"]
    command += ["--universal", "--python-version=3.10", "--generate-hashes", "--no-annotate"]
    command += ["--custom-compile-command=./gofer exec python -m bootstrap.pins"]
    command += [f"--output-file={output}", *arguments]
    subprocess.run(command, cwd=folder, check=True)


if __name__ == "__main__":
    try:
        write_pins(Path(__file__).resolve().parents[1] / "requirements", sys.argv[1:])
    except subprocess.CalledProcessError as failure:
        sys.exit(failure.returncode)
