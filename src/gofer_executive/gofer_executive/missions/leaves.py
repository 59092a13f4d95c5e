"""A mission as a behaviour tree. Each node notes its progress, so a new tree goes on from there."""

from __future__ import annotations

import json
from collections.abc import Generator
from functools import partial
from pathlib import Path

import numpy as np
from nav2_msgs.srv import SaveMap
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Trigger

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_executive.leaves.base import Leaf
from gofer_executive.leaves.cover import Cover, PassThrough
from gofer_executive.leaves.docking import Dock, Undock
from gofer_executive.leaves.driving import NavigateToPose
from gofer_executive.leaves.explore import Explore
from gofer_executive.leaves.poses import goal_at
from gofer_executive.leaves.registry import load_tree
from gofer_executive.missions.agenda import Entry
from gofer_executive.missions.handiwork import Handiwork
from gofer_executive.missions.step import Step
from gofer_executive.missions.strips import Action, NoPlan
from gofer_executive.missions.task import Task
from gofer_executive.tree import Blackboard, Input, Key, Run, TreeNode
from gofer_executive.tree.controls import ReactiveSequence, Sequence
from gofer_executive.tree.loader import Blueprint

POSE_PATIENCE = 45.0  # seconds; a restarted localizer is back by then
SAVING_PATIENCE = 30.0  # seconds
ROOMS_PATIENCE = 60.0  # seconds for the planner to get a map and find its rooms
CHARGER_PATIENCE = 20.0  # seconds in a dock without any sign of charging
MOST_SETBACKS = 20  # failed actions in one run of a task


def mission_tree(board: Blackboard) -> TreeNode:
    """`board` holds the mission's `entry`, and the `output` folder."""
    entry: Entry = board["entry"]
    work = Achieve(board) if entry.mission.task else Steps(board)
    guards = [KeepCharged(board)] if entry.mission.charging else []
    return ReactiveSequence(board, *guards, work, name=entry.name)


def tree_of_step(name: str, mission_folder: str, shipped: Path | None) -> Blueprint:
    """A file beside the mission wins over a shipped tree of the same name."""
    own = Path(mission_folder, name)
    return load_tree(str(own) if mission_folder and own.is_file() else name, shipped)


class MissionNode(Leaf):
    entry = Input(Entry, Key("entry"))

    @property
    def hands(self) -> Handiwork:
        return Handiwork(self, self.entry)

    def undock(self) -> Run:
        return self.do(Undock(self.board))


class KeepCharged(MissionNode):
    """Succeeds at once while the battery lasts. When it is low, docks until it is charged."""

    def prepare(self) -> None:
        self._battery = self.context.latest(BatteryState, "battery_state")

    def run(self) -> Run:
        progress, mission = self.entry.progress, self.entry.mission
        assert mission.charging
        if not (progress.charging or self._charge() < mission.charging.below):
            return True
        progress.charging = True
        if not self._is_charging():
            self.entry.doing = f"the battery is low: dock at {mission.charging.dock}"
            yield  # so that the work is halted, and its goal cancelled, before this one is sent
            dock = Dock(self.board, dock=goal_at(*mission.places[mission.charging.dock]))
            if not ((yield from self.hands.stow()) and (yield from self.do(dock))):
                return False
        self.entry.doing, charged_at, heard = "charge", self.steady, None
        while not (self._charge() >= mission.charging.until or self._is_full()):
            if self._is_charging() and self._battery.message is not heard:
                charged_at, heard = self.steady, self._battery.message
            elif abs(self.steady - charged_at) > CHARGER_PATIENCE:
                return self.fail("`battery_state` shows no charging; is the dock plugged in?")
            yield
        progress.charging = False
        return True

    def _charge(self) -> float:
        """NaN, which is neither low nor charged, while it is not known."""
        return float(self._battery.message.percentage) if self._battery.message else np.nan

    def _status(self) -> int | None:
        return self._battery.message.power_supply_status if self._battery.message else None

    def _is_charging(self) -> bool:
        return bool(self._status() == BatteryState.POWER_SUPPLY_STATUS_CHARGING)

    def _is_full(self) -> bool:
        return bool(self._status() == BatteryState.POWER_SUPPLY_STATUS_FULL)


class Steps(MissionNode):
    def run(self) -> Run:
        for step in self.entry.mission.unrolled[self.entry.progress.steps_done :]:
            if not (yield from self.do(Perform(self.board, name=str(step), step=step))):
                return False
        return True


class Achieve(MissionNode):
    """Plans, runs the plan as a sequence, and after a failure learns from it and plans again."""

    def run(self) -> Run:
        task, progress = self.entry.mission.task, self.entry.progress
        assert task
        if progress.facts is None:
            progress.facts = sorted(task.start)
        setback = ""
        for _ in range(MOST_SETBACKS):
            found = yield from self._plan(task)
            if isinstance(found, NoPlan):
                return self.fail(f"{setback}there is no plan: {found}")
            acts = [Act(self.board, name=str(each), action=each) for each in found]
            if not acts or (yield from self.do(Sequence(self.board, *acts, name="plan"))):
                return True
            setback = f"{self.board.record.why}, and "
        return self.fail(f"{setback}{MOST_SETBACKS} plans have failed")

    def _plan(self, task: Task) -> Generator[None, None, list[Action] | NoPlan]:
        progress = self.entry.progress
        plans: list[list[Action] | NoPlan] = []
        state, barred, begun = (
            frozenset(progress.facts or ()),
            set(progress.barred),
            progress.action,
        )

        def search() -> list[Action] | NoPlan:
            try:
                return task.plan(state, barred, begun)
            except NoPlan as error:
                return error

        self.entry.doing = "make a plan"
        self.context.node.in_background(search, plans.append)
        while not plans:
            yield
        return plans[0]


class Act(MissionNode):
    """One action of a plan: its steps, and then its effects on what is believed."""

    action = Input(Action)

    def run(self) -> Run:
        task, progress, action = self.entry.mission.task, self.entry.progress, self.action
        assert task
        if progress.action != self.name:
            progress.action, progress.action_began = self.name, progress.steps_done
            progress.forget_step()
        before, succeeded = frozenset(progress.facts or ()), True
        for step in task.steps_of(action)[progress.steps_done - progress.action_began :]:
            perform = Perform(self.board, name=f"{action}: {step}", step=step)
            if not (succeeded := (yield from self.do(perform))):
                break
        after = (action.gives if succeeded else task.lesson_of(action)).applied_to(before)
        if not succeeded and action.needs.hold_in(after):  # or the same plan would be made again
            progress.barred.append(self.name)
        progress.facts, progress.action = sorted(after), ""
        return succeeded


class Perform(MissionNode):
    step = Input(Step)
    output = Input(Path, Key("output"))

    def run(self) -> Run:
        self.entry.doing, self.board.record.why = self.name, ""
        places = yield from self._places()
        if places is None or not (yield from self._perform(self.step, places)):
            return self.fail(f"{self.name}: {self.board.record.why or 'it failed'}")
        self.entry.progress.finish_step()
        return True

    def _places(self) -> Generator[None, None, dict[str, tuple[float, ...]] | None]:
        """All of the mission's, so that a misspelt room shows before the first step is taken."""
        mission = self.entry.mission
        if not (mission.rooms or mission.doors):
            return mission.places
        rooms = self.context.service(Trigger, "get_rooms")
        while not ((answer := (yield from rooms.ask(Trigger.Request()))) and answer.message):
            if self.elapsed > ROOMS_PATIENCE:
                self.fail("the planner tells of no rooms; is it running, and has it a map?")
                return None
            yield from self.pause(0.2)
        try:
            if answer.success:
                return mission.places_in(json.loads(answer.message))
            self.fail(answer.message)
        except BadInput as error:
            self.fail(str(error))
        return None

    def _perform(self, step: Step, places: dict[str, tuple[float, ...]]) -> Run:
        board = self.board
        if step.wait is not None:
            return (yield from self._wait(step.wait))
        if step.tree:
            blueprint = tree_of_step(step.tree, self.entry.folder, self.context.trees)
            named = {name: goal_at(*place) for name, place in places.items()}
            return (yield from self.do(blueprint.build(board.inner(named))))
        if not (yield from self._be_located()):
            return False
        if step.things:
            return (yield from self.hands.perform(step))
        if not (yield from self.hands.stow()):
            return False
        if step.dock:
            return (yield from self.do(Dock(board, dock=goal_at(*places[step.dock]))))
        if not (yield from self.undock()):
            return False
        if step.go:
            trip = partial(NavigateToPose, board, goal=goal_at(*places[step.go]))
            return (yield from self.hands.carry(trip))
        if step.through:
            doorway = goal_at(*places[step.through])
            return (yield from self.hands.carry(partial(PassThrough, board, doorway=doorway)))
        if step.cover:
            return (
                yield from self._cover(
                    Cover(board, area=[*step.cover.area], width=step.cover.width)
                )
            )
        return (yield from self._explore(self.output / str(step.explore)))

    def _be_located(self) -> Run:
        while True:
            try:
                self.context.pose()
            except NoTransform as error:
                if self.elapsed > POSE_PATIENCE:
                    return self.fail(f"the robot does not know where it is: {error}")
                yield
            else:
                return True

    def _wait(self, seconds: float) -> Run:
        progress, before = self.entry.progress, self.entry.progress.waited
        while progress.waited < seconds - 1e-6:
            yield
            progress.waited = before + self.elapsed
        return True

    def _cover(self, cover: Cover) -> Run:
        progress = self.entry.progress
        cover.rest = np.array(progress.sweep) if progress.sweep else None
        run, noted = self.do(cover), None

        def note() -> None:
            if (rest := cover.rest) is not None:
                progress.sweep = [(x, y) for x, y in rest.round(3).tolist()]

        try:
            while True:
                next(run)
                if noted != (noted := round(cover.metres_left)):  # each note is a write to disk
                    note()
                yield
        except StopIteration as end:
            return bool(end.value)
        finally:
            note()
            run.close()

    def _explore(self, map_file: Path) -> Run:
        """The map is saved also when the robot cannot finish, or cannot get home."""
        progress, saver = self.entry.progress, self.context.service(SaveMap, "map_saver/save_map")
        pose = self.context.pose()
        home = progress.home = progress.home or (pose.x, pose.y, pose.yaw)
        back = NavigateToPose(self.board, name="return", goal=goal_at(*home))
        done = yield from self.do(Sequence(self.board, Explore(self.board), back))
        answer = yield from saver.ask(SaveMap.Request(map_url=str(map_file)), SAVING_PATIENCE)
        if answer is None:
            return self.fail("the map server does not answer; is the computer overloaded?")
        if not answer.result:
            return self.fail(f"the map could not be saved as {map_file}; the log says why")
        return done
