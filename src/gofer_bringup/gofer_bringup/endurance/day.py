"""The day itself: map the building, then run errands on that map, and keep the log of it all."""

import gc
import math
import tempfile
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gofer_bringup import progress, shipped
from gofer_bringup.benchmarks.chores import stops
from gofer_bringup.endurance.faults import KINDS, Faults
from gofer_bringup.endurance.network import BadNetwork
from gofer_bringup.own_memory import megabytes
from gofer_bringup.restarts import handover_arguments
from gofer_bringup.session import Session, simulate_openly
from gofer_bringup.stack import Mode, Simulated, describe
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.pose import Array, Pose
from gofer_core.robot import load_robot
from gofer_executive.missions.client import AT_WORK, submission
from gofer_mapping.mapper import MapperSettings
from gofer_mapping.saving import GRAPH_NAME, load_graph
from gofer_msgs.msg import Mission
from gofer_msgs.srv import ControlMission, SubmitMission

ARRIVED = 0.3  # metres from the goal, on a map that the robot has made itself
TELLING = 0.5  # seconds from an arrival to its news; a kidnap in between does not undo it
HANG = {"errand": 900.0, "explore": 3600.0}  # seconds
SHRUNK = 0.9  # share of its greatest floor below which a map counts as lost
PARTS = 8  # of the day; autonomy is killed only in the first and last, or that would hide a leak
SAMPLES = 48  # of memory, in a day
TRAIL = 600  # of the last seconds, whose places are kept
ERRAND = "{{version: 1, places: {{stop: [{}, {}, {}]}}, steps: [go: stop]}}"


@dataclass(frozen=True)
class Plan:
    robot: Path
    world: Path
    start: Pose
    folder: Path
    seconds: float
    seed: int = 0
    people: int = 5
    calm: float = 40.0  # seconds between two faults, on average
    map: Path | None = None  # to work on, in place of one made first


@dataclass
class Log:
    seconds: float = 0.0
    metres: float = 0.0
    errands: int = 0
    arrived: int = 0
    faults: Counter[str] = field(default_factory=Counter)
    megabytes: list[tuple[float, float]] = field(default_factory=list)  # each with its time
    given_up: list[dict[str, Any]] = field(default_factory=list)  # with its reason, which is fair
    wrongs: list[dict[str, Any]] = field(default_factory=list)  # what must never happen
    trail: deque[Array] = field(default_factory=lambda: deque(maxlen=TRAIL))


class Day:
    def __init__(self, plan: Plan) -> None:
        self.log, self._plan = Log(), plan
        self._goals, self._luck = (np.random.default_rng([plan.seed, n]) for n in (5, 6))
        self._place, self._floor = plan.start, 0
        self._kidnapped = -math.inf, plan.start  # when, and from where
        self._kinds: Sequence[str] = KINDS
        self._news: list[str] = []

    def live(self) -> Log:
        plan, world = self._plan, load_map(self._plan.world)
        if plan.map is None:
            with self._stack(None):
                self._kinds = [kind for kind in KINDS if kind != "kidnap"]  # a mapper cannot tell
                self._carry_out(submission(shipped.mission_file("explore")))
        with self._stack(plan.map or plan.folder / "map.yaml"):
            while self.log.seconds < plan.seconds:
                is_midday = 1 <= PARTS * self.log.seconds / plan.seconds < PARTS - 1
                spared = "killed_autonomy" * (is_midday and plan.seconds > 3600)
                self._kinds = [kind for kind in KINDS if kind != spared]
                self._run_errand(stops(world, 1, self._goals)[0])
        return self.log

    @contextmanager
    def _stack(self, known: Path | None) -> Iterator[None]:
        plan, network = self._plan, BadNetwork(self._luck)
        (queue := plan.folder / "missions.json").unlink(missing_ok=True)
        mode = Mode(known, self._place, save_in=plan.folder, missions=queue)
        backend = Simulated(plan.world, self._place, plan.seed, people=plan.people)
        nodes = describe(plan.robot, backend, mode)
        with (
            tempfile.TemporaryDirectory(prefix="gofer-") as notes,
            simulate_openly(nodes, network, handover_arguments(notes)) as (session, whole),
        ):
            self._session: Session = session
            self._faults = Faults(load_robot(plan.robot), whole, network, self._luck, plan.calm)
            self._began, self._contacts = self.log.seconds, 0
            if known is None:
                self._faults.after_each = self._check_the_map
            session.on_progress = self._tick
            try:
                yield
            finally:
                self._faults.mend()
                self.log.faults += self._faults.counts
        self._tell()

    def _tick(self) -> None:
        operator, log = self._session.operator, self.log
        second = math.ceil(log.seconds)
        place, log.seconds = operator.truth.poses[-1], self._began + operator.time
        if (step := place.distance_to(self._place)) < ARRIVED:
            log.metres += step
        else:
            self._kidnapped = log.seconds, self._place
        self._place = place
        del operator.truth.times[:-1], operator.truth.poses[:-1]
        if log.seconds > second:
            log.trail.append(place.position)
        if operator.contacts > self._contacts:
            self._contacts = operator.contacts
            self._note(log.wrongs, "a contact")
        if len(log.megabytes) < log.seconds / max(60, self._plan.seconds / SAMPLES):
            log.megabytes.append((round(log.seconds), _megabytes()))
            self._news.append(
                f"{log.seconds / 3600:5.2f} h  {log.arrived} of {log.errands} errands, "
                f"{log.metres:.0f} m, {log.megabytes[-1][1]:.0f} MB"
            )
        self._faults.step(operator.time, self._kinds)
        if not self._faults.is_active:  # the disk may be full, or the output a file on it
            self._tell()

    def _run_errand(self, goal: Pose) -> None:
        self.log.errands += 1
        if self._carry_out(SubmitMission.Request(name="errand", text=ERRAND.format(*goal))):
            when, before = self._kidnapped
            place = before if self.log.seconds - when < TELLING else self._place
            if (miss := place.distance_to(goal)) <= ARRIVED:
                self.log.arrived += 1
            else:
                self._note(self.log.wrongs, f"said that it had arrived, {miss:.1f} m from the goal")

    def _carry_out(self, request: SubmitMission.Request) -> bool:
        session, desk = self._session, self._session.operator.desk
        session.wait(lambda: self._faults.now != "killed: autonomy" or not self._faults.is_active)
        number = session.submit(request)

        def mission() -> Mission:
            return (desk.missions or {}).get(number, Mission(state="lost"))

        if not session.wait(lambda: mission().state not in AT_WORK, HANG[request.name]):
            self._note(self.log.wrongs, f"hung in `{mission().doing}`")
        elif mission().state == "lost":
            self._note(self.log.wrongs, "the mission was lost")
        elif mission().state != Mission.SUCCEEDED:
            self._note(self.log.given_up, f"{mission().state}: {mission().doing}")
        if mission().state in (*AT_WORK, Mission.PAUSED) and desk.control.service_is_ready():
            cancel = ControlMission.Request(id=number, command="cancel")
            session.operator.call(desk.control, cancel, lambda _: None)
        return bool(mission().state == Mission.SUCCEEDED)

    def _check_the_map(self) -> None:
        """Once saved, it must stay whole and must not shrink."""
        folder = self._plan.folder
        try:
            if self._floor or (folder / GRAPH_NAME).exists():
                load_graph(folder / GRAPH_NAME, MapperSettings().max_range)
                floor = int(load_map(folder / "map.yaml").free().sum())
                if floor < SHRUNK * self._floor:
                    raise BadInput(f"its floor shrank from {self._floor} cells to {floor}")
                self._floor = max(self._floor, floor)
        except BadInput as error:
            self._note(self.log.wrongs, f"the map was lost: {error}")

    def _note(self, among: list[dict[str, Any]], what: str) -> None:
        time, fault = round(self.log.seconds, 2), self._faults.now
        at = [round(value, 2) for value in self._place]
        among.append({"time": time, "what": what, "last_fault": fault, "at": at})
        during = "during" if self._faults.is_active else "after"
        self._news.append(f"{time:9.1f} s  {what}, at {at[:2]}, {during} `{fault or 'no fault'}`")

    def _tell(self) -> None:
        while self._news:
            progress.say(self._news.pop(0))


def growth(log: Log) -> float:
    """Megabytes an hour, fitted to the part of the day in which nothing large was restarted."""
    times, sizes = np.reshape(log.megabytes, (-1, 2)).T
    midday = (times >= log.seconds / PARTS) & (times < log.seconds * (1 - 1 / PARTS))
    return (
        float(3600 * np.polyfit(times[midday], sizes[midday], 1)[0])
        if midday.sum() > 2
        else math.nan
    )


def _megabytes() -> float:
    """Of the stack and the simulator. Not their libraries' pages, which the system may drop."""
    gc.collect()
    return round(megabytes("RssAnon"), 1)
