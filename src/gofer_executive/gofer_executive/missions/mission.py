"""The mission file: named places and things, and either steps or a task."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from gofer_core.errors import BadInput
from gofer_core.files import read_text
from gofer_core.names import check_name, nearest_of
from gofer_core.pose import Pose
from gofer_core.settings import Metres, Settings, checked
from gofer_core.sight import Appearance
from gofer_core.yaml_file import MAX_BYTES, parse_yaml
from gofer_executive.missions.step import Step
from gofer_executive.missions.task import Task

MOST_STEPS = 100_000  # with each stop of each round of a patrol counted

Place = Annotated[tuple[Metres, ...], Field(min_length=2, max_length=3)]
Meanings = dict[str, tuple[str, ...]]


class Charging(Settings):
    dock: str = Field(description="the place at which to charge")
    below: float = Field(0.2, gt=0, lt=1, description="of a full battery: the mission breaks off")
    until: float = Field(0.9, gt=0, le=1, description="of a full battery: the mission goes on")

    @model_validator(mode="after")
    def _gains_something(self) -> Charging:
        if self.until <= self.below:
            raise ValueError("until must be more than below")
        return self


class Mission(Settings):
    version: Literal[1] = Field(1, description="of this file format")
    priority: int = Field(0, ge=-1000, le=1000, description="a higher one interrupts a lower")
    places: dict[str, Place] = Field({}, description="[x, y] or [x, y, yaw] on the map")
    rooms: tuple[str, ...] = Field((), description="of the map's, to use as places")
    doors: tuple[str, ...] = Field((), description="of the map's, to use as places")
    things: dict[str, Appearance] = Field({}, description="what each is known by")
    charging: Charging | None = None
    steps: tuple[Step, ...] = ()
    task: Task | None = None
    simulation: dict[str, Any] | None = Field(None, description="for `gofer run`; a robot skips it")

    @model_validator(mode="after")
    def _can_be_carried_out(self) -> Mission:
        if bool(self.steps) == bool(self.task):
            raise ValueError("give either `steps`, or a `task` with a goal")
        if sum(step.length for _, step, _ in self._written_steps()) > MOST_STEPS:
            raise ValueError(f"the mission has over {MOST_STEPS:,} steps; patrol fewer rounds")
        names = dict.fromkeys([*self.places, *self.rooms, *self.doors])
        if len(names) < len(self.places) + len({*self.rooms}) + len({*self.doors}):
            twice = {*self.places} & {*self.rooms, *self.doors} | {*self.rooms} & {*self.doors}
            raise ValueError(f"{min(twice)!r} is in two of places, rooms and doors; keep one")
        for where, step, meanings in self._written_steps():
            for name in _meant(step.things, meanings):
                check_name(f"{where}: thing", name, self.things)
            for name in _meant([step.insert.into] if step.insert else [], meanings):
                if not self.things[name].is_marked:
                    raise ValueError(f"{where}: {name} needs a marker or a picture, for its hole")
            for name in _meant(step.places, meanings):
                check_name(f"{where}: place", name, names)
                if name not in self.places:
                    if step.dock or (step.through and name not in self.doors):
                        needed = "a place" if step.dock else "a door, or a place"
                        raise ValueError(f"{where}: {name} will not do; give {needed} with a yaw")
                elif (step.dock or step.through) and len(self.places[name]) < 3:
                    raise ValueError(f"{where}: a dock or a doorway needs a yaw; add it to {name}")
        return self

    @cached_property
    def unrolled(self) -> list[Step]:
        return [each for step in self.steps for each in step.unrolled({})]

    @property
    def trees(self) -> set[str]:
        return {step.tree for _, step, _ in self._written_steps() if step.tree}

    def pose_of(self, place: str) -> Pose:
        return Pose(*self.places[place])

    def places_in(self, plan: Mapping[str, Any]) -> dict[str, tuple[float, ...]]:
        """With its rooms and doors, where they are in the planner's answer to `get_rooms`."""
        places = dict(self.places)
        for kind, names in (("room", self.rooms), ("door", self.doors)):
            known = plan[f"{kind}s"]
            for name in names:
                if name not in known:
                    raise BadInput(f"the map has no {kind} {name!r}; {nearest_of(name, known)}")
                places[name] = tuple(known[name]["at"])
        return places

    def _written_steps(self) -> Iterator[tuple[str, Step, Meanings]]:
        """Each step with where it stands, and all that its parameters may mean."""
        for number, step in enumerate(self.steps, 1):
            yield f"step {number}", step, {}
        if self.charging:
            yield "charging", Step.model_validate({"dock": self.charging.dock}), {}
        if task := self.task:
            for name, ability in task.actions.items():
                meanings = {each: task.objects[kind] for each, kind in ability.parameters.items()}
                for step in ability.steps:
                    yield f"task.actions.{name}", step, meanings


def _meant(names: Iterable[str], meanings: Meanings) -> list[str]:
    return [meaning for name in names for meaning in meanings.get(name, [name])]


def parse_mission(text: str, source: object) -> Mission:
    return checked(Mission, parse_yaml(text, source), source)


def load_mission(path: Path) -> Mission:
    return parse_mission(read_mission(path), path)


def read_mission(path: Path) -> str:
    """The file's text, as a message can carry it."""
    return read_text(path, MAX_BYTES).encode(errors="replace").decode()
