"""What trips have shown of each stretch of a route graph, and the file that keeps it."""

import logging
from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from gofer_core.errors import BadInput
from gofer_core.files import read_text, write_whole
from gofer_core.json_text import parse_json
from gofer_core.map_id import fingerprint
from gofer_core.settings import Metres, Settings, checked
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.route_graph import RouteGraph

MAX_BYTES = 20_000_000

_log = logging.getLogger(__name__)


class _Lesson(Settings):
    at: tuple[Metres, Metres]  # by place, so that it outlasts new keep-out zones
    delay: float = Field(ge=0, le=1e6)
    tries: int = Field(ge=0, le=10**12)
    shunned: int = Field(ge=0, le=10**12)
    letdowns: int = Field(ge=0, le=10**12)


class _Stored(Settings):
    version: Literal[1]
    map: str
    stretches: list[_Lesson]


class Experience:
    def __init__(self, graph: RouteGraph, folder: Path | None = None) -> None:
        """Each map has its own file in `folder`. Without one, nothing is kept."""
        self._graph, self._map = graph, fingerprint(graph.grid)
        self.path = folder / f"routes-{self._map}.json" if folder else None
        self.delays = np.zeros(len(graph.lines))  # seconds more than at full speed, on average
        self.tries = np.zeros(len(graph.lines), int)
        self.shunned = np.zeros(len(graph.lines), int)  # trips that have gone round it of late
        self.letdowns = np.zeros(len(graph.lines), int)  # new tries that found it as slow as ever
        if self.path and self.path.exists():
            self._recall(self.path)
        self._saved = self._state()

    def save(self) -> None:
        """If there is anything new."""
        if not self.path or self._state() == self._saved:
            return
        lessons = [
            _Lesson(
                at=self._graph.middles[n].round(3).tolist(),
                delay=round(self.delays[n], 3),
                tries=self.tries[n],
                shunned=self.shunned[n],
                letdowns=self.letdowns[n],
            )
            for n in np.flatnonzero(self.tries)
        ]
        stored = _Stored(version=1, map=self._map, stretches=lessons)
        write_whole(self.path, stored.model_dump_json() + "\n")
        self._saved = self._state()

    def _state(self) -> bytes:
        return np.array([self.delays, self.tries, self.shunned, self.letdowns]).tobytes()

    def _recall(self, path: Path) -> None:
        try:
            stored = checked(_Stored, parse_json(read_text(path, MAX_BYTES)), path)
            if stored.map != self._map:
                raise BadInput("they are of another map")
        except (BadInput, ValueError) as error:
            aside = path.with_suffix(".unreadable")
            with suppress(OSError):
                path.replace(aside)
            _log.warning(f"the learned routes cannot be read ({error}); they are kept as {aside}")
            return
        for lesson in sorted(stored.stretches, key=lambda each: each.delay):
            if (n := int(self._graph.stretches_at(np.array(lesson.at)))) != NOBODY:
                self.delays[n], self.tries[n] = lesson.delay, lesson.tries
                self.shunned[n], self.letdowns[n] = lesson.shunned, lesson.letdowns
