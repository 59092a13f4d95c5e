"""One line of a mission's `steps`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any, TypeVar

from pydantic import Field, model_validator

from gofer_core.settings import Metres, Settings

Point = tuple[Metres, Metres]
Part = TypeVar("Part", bound=Settings)


class Patrol(Settings):
    places: tuple[str, ...] = Field(min_length=1)
    rounds: int = Field(1, ge=1)


class Cover(Settings):
    area: tuple[Point, ...] = Field((), description="its corners; with none, all floor in reach")
    width: float = Field(0.0, ge=0, le=10, description="metres swept; by default the robot's")

    @model_validator(mode="after")
    def _encloses_something(self) -> Cover:
        if len(self.area) in (1, 2):
            raise ValueError("an area needs three corners or more")
        return self


class Put(Settings):
    thing: str
    into: str | None = Field(None, description="a bin; else it is set on the nearest table")


class Insert(Settings):
    thing: str = Field(description="a round peg")
    into: str = Field(description="something with a marker or a picture on its top")
    at: tuple[Metres, Metres] = Field(description="the hole's x and y from the middle of that")
    depth: float = Field(gt=0, le=0.5, description="metres")
    doubt: float = Field(0.005, gt=0, le=0.02, description="metres by which the hole may be off")


class Step(Settings):
    """Exactly one of these is given."""

    go: str | None = Field(None, description="to this place")
    through: str | None = Field(None, description="the doorway at this place, or fail if shut")
    patrol: Patrol | None = None
    cover: Cover | None = None
    explore: str | None = Field(None, min_length=1, description="and save the map by this name")
    wait: float | None = Field(None, ge=0, le=1e7, description="seconds")
    dock: str | None = Field(None, description="at this place")
    tree: str | None = Field(None, min_length=1, description="a shipped tree's name, or a file")
    pick: str | None = Field(None, description="this thing up")
    put: Put | None = None
    sort: dict[str, str] | None = Field(None, min_length=1, description="the bin for each kind")
    insert: Insert | None = None

    @model_validator(mode="before")
    @classmethod
    def _write_out_short_forms(cls, values: Any) -> Any:
        if isinstance(values, str):
            values = {values: None}
        if not isinstance(values, dict):
            return values
        if len(values) != 1:
            raise ValueError("a step does one thing; begin each with a dash")
        ((kind, given),) = values.items()
        if kind == "patrol" and isinstance(given, list):
            return {kind: {"places": given}}
        if kind == "put" and isinstance(given, str):
            return {kind: {"thing": given}}
        if given is None and kind in cls.model_fields:
            if kind not in ("cover", "explore"):
                raise ValueError(f"say what to {kind}, as in `- {kind}: …`")
            return {kind: {} if kind == "cover" else "map.yaml"}
        return values

    def __str__(self) -> str:
        kind, given = next((kind, given) for kind, given in self if given is not None)
        if kind in ("cover", "explore", "patrol", "sort"):
            return kind
        if kind in ("put", "insert"):
            return f"{kind} {given.thing} {f'into {given.into}' if given.into else 'down'}"
        words = {"go": "go to", "through": "go through", "dock": "dock at", "tree": "run"}
        return f"wait {given:g} s" if kind == "wait" else f"{words.get(kind, kind)} {given}"

    @property
    def places(self) -> tuple[str, ...]:
        named = self.patrol.places if self.patrol else (self.go, self.through, self.dock)
        return tuple(name for name in named if name is not None)

    @property
    def things(self) -> tuple[str, ...]:
        moved = self.put or self.insert
        named = (
            (moved.thing, moved.into) if moved else (self.pick, *chain(*(self.sort or {}).items()))
        )
        return tuple(name for name in named if name is not None)

    @property
    def length(self) -> int:
        return len(self.patrol.places) * self.patrol.rounds if self.patrol else 1

    def unrolled(self, values: Mapping[str, str]) -> Iterator[Step]:
        """A patrol as its stops, so that each counts as progress; and parameters filled in."""
        if self.patrol:
            stops = [Step.model_validate({"go": values.get(name, name)}) for name in self.places]
            yield from stops * self.patrol.rounds
        else:
            yield _filled(self, values)


def _filled(part: Part, values: Mapping[str, str]) -> Part:
    changes: dict[str, object] = {}
    for name, given in part:
        if isinstance(given, Put | Insert):
            changes[name] = _filled(given, values)
        elif isinstance(given, dict):
            changes[name] = {values.get(a, a): values.get(b, b) for a, b in given.items()}
        elif name in ("go", "through", "dock", "pick", "thing", "into") and given in values:
            changes[name] = values[given]
    return part.model_copy(update=changes)
