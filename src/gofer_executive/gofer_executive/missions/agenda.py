"""The queue of missions and how far each has come, kept in a file across restarts."""

from __future__ import annotations

import logging
from functools import cached_property
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict

from gofer_core.errors import BadInput
from gofer_core.files import read_text, write_whole
from gofer_core.json_text import parse_json
from gofer_core.settings import checked
from gofer_executive.load import Load
from gofer_executive.missions.mission import Mission, parse_mission

State = Literal["queued", "running", "paused", "succeeded", "failed", "cancelled"]
ENDED = ("succeeded", "failed", "cancelled")

MOST_WAITING = 100
ENDED_KEPT = 10
MAX_BYTES = 200_000_000  # all that the limits above and on a mission's size can add up to
BRIEF_ABSENCE = 90.0  # seconds; after a longer one nobody expects the robot to move by itself

_log = logging.getLogger(__name__)


class Progress(BaseModel):
    """Of one mission. Changed in place by the tree that carries it out."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    steps_done: int = 0
    charging: bool = False
    load: Load | None = None  # what the hand holds
    # Of the present step:
    waited: float = 0.0
    home: tuple[float, float, float] | None = None  # where exploring or picking began
    sweep: list[tuple[float, float]] | None = None  # what is left of a covering path
    delivering: bool = False  # so an empty hand means that it is done
    # Of a task:
    facts: list[str] | None = None
    barred: list[str] = []  # actions that have failed
    action: str = ""  # that is under way
    action_began: int = 0  # after so many steps

    def finish_step(self) -> None:
        self.steps_done += 1
        self.forget_step()

    def forget_step(self) -> None:
        self.waited, self.home, self.sweep, self.delivering = 0.0, None, None, False


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid")

    id: int
    name: str
    text: str
    folder: str = ""
    state: State = "queued"
    doing: str = ""
    progress: Progress = Progress()

    @cached_property
    def mission(self) -> Mission:
        return parse_mission(self.text, self.name)


class _Stored(BaseModel):
    version: Literal[1]
    boot: str
    saved_at: float  # seconds since that boot
    entries: list[Entry]


class Agenda:
    def __init__(self, path: Path | None = None, now: float = 0.0, boot: str = "") -> None:
        """Times count from the `boot` so named: a small computer's clock may stop when off."""
        self._path, self._boot = path, boot
        self.entries: list[Entry] = []
        if path and path.exists():
            self._recall(path, now)

    def add(self, name: str, text: str, folder: str = "") -> Entry:
        """Queue a mission. The same one, if it stands paused, goes on instead."""
        parse_mission(text, name)
        for entry in self.entries:
            if (entry.name, entry.text, entry.state) == (name, text, "paused"):
                self.control(entry.id, "resume")
                return entry
        if sum(entry.state not in ENDED for entry in self.entries) >= MOST_WAITING:
            raise BadInput(f"{MOST_WAITING} missions are waiting already; cancel some")
        number = max((entry.id for entry in self.entries), default=0) + 1
        ended = [entry for entry in self.entries if entry.state in ENDED]
        for entry in ended[:-ENDED_KEPT]:
            self.entries.remove(entry)
        self.entries.append(Entry(id=number, name=name, text=text, folder=folder))
        return self.entries[-1]

    def due(self) -> Entry | None:
        """The highest priority; among equals, the one that is running, or else the oldest."""
        ready = [entry for entry in self.entries if entry.state in ("queued", "running")]
        return max(ready, key=lambda e: (e.mission.priority, e.state == "running"), default=None)

    def control(self, number: int, command: str) -> None:
        entry = next((entry for entry in self.entries if entry.id == number), None)
        if entry is None:
            known = ", ".join(str(entry.id) for entry in self.entries) or "none"
            raise BadInput(f"there is no mission {number}; there are {known}")
        if command not in ("cancel", "pause", "resume"):
            raise BadInput(f"{command!r} is no command; use cancel, pause or resume")
        if command == "resume" and entry.state in ("paused", "failed"):
            if entry.state == "failed":
                entry.progress.barred = []
            entry.state, entry.doing = "queued", ""
        elif entry.state in ENDED:
            raise BadInput(f"mission {number} has ended ({entry.state}); start it anew")
        elif command != "resume":
            entry.state, entry.doing = "cancelled" if command == "cancel" else "paused", "as asked"

    def pause_all(self, why: str) -> None:
        for entry in self.entries:
            if entry.state in ("queued", "running"):
                entry.state, entry.doing = "paused", why

    def save(self, now: float) -> None:
        if self._path:
            stored = _Stored(version=1, boot=self._boot, saved_at=now, entries=self.entries)
            write_whole(self._path, stored.model_dump_json(exclude_defaults=True) + "\n")

    def _recall(self, path: Path, now: float) -> None:
        try:
            stored = checked(_Stored, parse_json(read_text(path, MAX_BYTES)), path)
            for entry in stored.entries:
                parse_mission(entry.text, entry.name)
        except (BadInput, ValueError) as error:
            aside = path.with_name(f"{path.stem}.unreadable-{now:.0f}{path.suffix}")
            try:
                path.replace(aside)
            except OSError as trouble:
                mend = f"nor set aside ({trouble.strerror}); move it away"
                raise BadInput(f"{path}: cannot be read ({error}), {mend}") from None
            _log.warning(f"the saved missions cannot be read ({error}); they are kept as {aside}")
            return
        self.entries = stored.entries
        if stored.boot != self._boot or now - stored.saved_at > BRIEF_ABSENCE:
            self.pause_all("the stack was away")
