"""Stamps that record what is done, and the lock that lets one process at a time do the rest."""

import fcntl
import hashlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from bootstrap.errors import SetupError


def digest(*parts: object) -> str:
    """A short name for the content of `parts`, which are built from strings, bytes and numbers."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


@dataclass(frozen=True)
class Stamp:
    """Says that a step ran to its end on certain inputs.

    A step clears its stamp before it starts and writes it last, so an interrupted one runs again.
    """

    file: Path
    inputs: str

    def is_fresh(self) -> bool:
        return self.file.is_file() and self.file.read_bytes() == self.inputs.encode()

    def clear(self) -> None:
        self.file.unlink(missing_ok=True)

    def write(self) -> None:
        self.file.parent.mkdir(parents=True, exist_ok=True)
        self.file.write_bytes(self.inputs.encode())


def say(message: str) -> None:
    """Show progress. Standard output is left to the command, which may print JSON there."""
    print(f"gofer: {message}", file=sys.stderr, flush=True)


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Hold `file` for this process alone. The system frees it however the process ends."""
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        handle = file.open("w")
    except OSError as error:
        raise SetupError(
            f"cannot write to {file.parent} ({error.strerror}); use a checkout of your own"
        ) from error
    with handle:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say("waiting for another gofer to finish setting up")
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield
