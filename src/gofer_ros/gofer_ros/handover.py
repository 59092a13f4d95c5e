"""What a node leaves for the one that is started in its place, should its process die.

Whoever restarts processes gives them a folder that lasts as long as the stack does. Without one,
nothing is kept.
"""

import json
import os
from pathlib import Path
from typing import Any

from gofer_core.errors import BadInput
from gofer_core.json_text import parse_json
from gofer_ros.node import Node

PARAMETER = "handover"
VERSION = 1


class Handover:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._folder = node.parameter(PARAMETER, "", "the folder that outlasts a restart, if any")
        self._path = self.file("note")
        self.note: dict[str, Any] = self._read()  # the last one left; empty at a first start

    def file(self, ending: str) -> Path | None:
        """A place for what is too large for a note."""
        name = ".".join([*self._node.get_namespace().split("/"), self._node.role, ending])
        return Path(self._folder, name.lstrip(".")) if self._folder else None

    def leave(self, **note: Any) -> None:
        """One small write in place: no kill tears it, and it does not wait for the disk."""
        if self._path is None:
            return
        line = json.dumps({"version": VERSION, **note}) + "\n"
        try:
            with os.fdopen(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600), "wb", 0) as stream:
                stream.write(line.encode())
        except OSError as error:
            trouble = f"{self._path}: cannot be written ({error.strerror}); a restart will fail"
            self._node.complain(PARAMETER, trouble)

    def _read(self) -> dict[str, Any]:
        """A node that cannot know what it was doing does not start."""
        if self._path is None:
            return {}
        try:
            if self._path.parent.is_dir() and not self._path.exists():
                return {}
            note = parse_json(self._path.read_bytes().partition(b"\n")[0])
            if isinstance(note, dict) and note.pop("version") == VERSION:
                return note
        except (OSError, ValueError, KeyError):
            pass
        raise BadInput(
            f"{self._path}: what the {self._node.role} node left cannot be read; "
            "start the whole stack again"
        )
