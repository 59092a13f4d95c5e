"""The faults of a bad day. Each is a generator: it begins, yields how long it lasts, and mends."""

import math
import resource
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from gofer_bringup.endurance.network import WHEELS, BadNetwork
from gofer_bringup.in_lockstep import InLockstep
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_sim.emulators.wiring import DEVICES, Wiring
from gofer_sim.simulation import Readings, Simulation

Fault = Iterator[float]

KINDS = (
    *("dropped", "late", "duplicated", "garbage", "unplugged", "kidnap"),
    *("killed", "killed_autonomy", "clock", "full_disk"),
)
BOARD_TIMEOUT = 0.5  # seconds, as the bridge sets a RoboClaw's
RESTART = 4.0  # seconds until a killed process is back, with its imports
FULL = 400  # bytes past which no file grows: a restart's note fits, as its block is there already
SET_DOWN = 0.8, 1.5  # metres from walls and from people, where a kidnapped robot is put


class Faults:
    """One at a time, each kind in turn in a shuffled order, with a calm between two."""

    def __init__(
        self,
        robot: Robot,
        whole: InLockstep,
        network: BadNetwork,
        rng: np.random.Generator,
        calm: float,
    ) -> None:
        self.counts: Counter[str] = Counter()
        self.now = ""  # the present or the last one
        self.is_active = False
        self.after_each: Callable[[], None] = lambda: None
        self._whole, self._network, self._rng, self._calm = whole, network, rng, calm
        self._simulation: Simulation = whole.simulator.simulation
        self._simulation.chassis.board_timeout = BOARD_TIMEOUT
        self._wiring = Wiring(robot, self._simulation, rng)
        self._clock_error, self._due = 0.0, calm
        self._fault: Fault = iter(())
        self._deck: list[str] = []
        whole.simulator.meddle = self._meddle

    def step(self, time: float, kinds: Sequence[str]) -> None:
        self._network.release(time)
        if time < self._due:
            return
        if self.is_active:
            self.mend()
            self._due = time + self._calm * self._rng.uniform(0.5, 1.5)
            return
        self._deck = [kind for kind in self._deck if kind in kinds]
        self._deck = self._deck or self._rng.permutation(kinds).tolist()
        self.now, self.is_active = self._deck.pop(), True
        self.counts[self.now] += 1
        self._fault = getattr(self, f"_{self.now}")()
        self._due = time + next(self._fault)

    def mend(self) -> None:
        next(self._fault, None)
        self.is_active = False
        self.after_each()

    def _meddle(self, readings: Readings) -> Readings:
        readings, error = self._wiring.carry(readings), self._clock_error
        scans = [replace(scan, time=scan.time + error) for scan in readings.scans]
        echoes = [replace(echo, time=echo.time + error) for echo in readings.echoes]
        return replace(readings, time=round(readings.time + error, 6), scans=scans, echoes=echoes)

    def _between(self, least: float, most: float) -> float:
        """As often small as large."""
        return math.exp(self._rng.uniform(math.log(least), math.log(most)))

    def _on_the_network(self, setting: str) -> Fault:
        self._network.longest_delay = self._between(0.1, 2.0)
        setattr(self._network, setting, self._between(0.05, 0.9))
        yield self._between(2, 20)
        setattr(self._network, setting, 0.0)

    def _dropped(self) -> Fault:
        return self._on_the_network("dropped")

    def _late(self) -> Fault:
        return self._on_the_network("late")

    def _duplicated(self) -> Fault:
        return self._on_the_network("duplicated")

    def _garbage(self) -> Fault:
        device = str(self._rng.choice(DEVICES))
        self.now, self._wiring.noise[device] = f"garbage: {device}", self._between(0.001, 0.1)
        yield self._between(2, 20)
        self._wiring.noise[device] = 0.0

    def _unplugged(self) -> Fault:
        device = str(self._rng.choice(DEVICES))
        self.now, self._wiring.unplugged = f"unplugged: {device}", {device}
        self._network.cut = {WHEELS} if device == "motors" else set()
        yield self._between(1, 20)
        self._wiring.unplugged, self._network.cut = set(), set()

    def _kidnap(self) -> Fault:
        world, chassis = self._simulation.world, self._simulation.chassis
        places = world.grid.centres(world.floor_around(chassis.world_from_base))
        places = places[world.clearance(places) > SET_DOWN[0]]
        for disc in world.discs:
            places = places[np.hypot(*(places - disc[:2]).T) > SET_DOWN[1]]
        if len(places):
            chassis.carry_to(Pose.of([*self._rng.choice(places), self._rng.uniform(-3, 3)]))
        yield 0.0

    def _kill(self, process: str) -> Fault:
        self.now = f"killed: {process}"
        self._whole.kill(process)
        yield RESTART
        self._whole.revive(process)

    def _killed(self) -> Fault:
        return self._kill(str(self._rng.choice(["senses", "drive"])))

    def _killed_autonomy(self) -> Fault:
        return self._kill("autonomy")

    def _clock(self) -> Fault:
        """Ahead by up to an hour, and the next time back again."""
        self._clock_error = 0.0 if self._clock_error else round(self._between(1, 3600), 2)
        self.now = f"clock: {'ahead' if self._clock_error else 'back'}"
        yield 0.0

    def _full_disk(self) -> Fault:
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (FULL, before[1]))
        try:
            yield self._between(20, 60)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
