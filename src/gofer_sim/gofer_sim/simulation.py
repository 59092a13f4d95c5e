"""One robot in one world, advanced a tick at a time."""

import math
from dataclasses import dataclass, field

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.models.fitted import FittedArm
from gofer_core.pose import Pose
from gofer_core.rangers import Echo
from gofer_core.robot import Robot
from gofer_core.scan import Scan
from gofer_sim.arm import SimulatedArm
from gofer_sim.chassis import Chassis
from gofer_sim.crowd import Crowd
from gofer_sim.flaws import Flaws
from gofer_sim.power import Power
from gofer_sim.sensors import Gyro, Rangers, SpinningLidar
from gofer_sim.world import World

TICK = 0.05  # seconds between two readings of the encoders and the gyro
SUBSTEPS = 5  # at 2 m/s the robot moves 2 cm in one, so it cannot step over a wall


@dataclass(frozen=True)
class Readings:
    """All that the stack gets to know."""

    time: float
    counts: tuple[int, int]
    turn_rate: float
    scans: list[Scan]
    echoes: list[Echo] = field(default_factory=list)
    mute: frozenset[str] = frozenset()  # `motors` or `imu`, where a fault has lost their reading


class Simulation:
    def __init__(
        self,
        robot: Robot,
        world: World,
        start: Pose,
        seed: int = 0,
        flaws: Flaws | None = None,
        people: int = 0,
        power: Power | None = None,
    ) -> None:
        check_start(robot, world, start)
        flaws = flaws or Flaws()
        wheels, lidar, gyro, whims = generators(seed)
        reach = robot.body.footprint().outer_radius
        self.crowd = Crowd(world, people, start, reach, whims) if people else None
        self.chassis = Chassis(robot, world, start, flaws, wheels)
        self.lidar = SpinningLidar(robot.lidar, world, flaws, lidar)
        self.rangers = Rangers(robot.rangers, world, flaws, np.random.default_rng([seed, 3]))
        self.gyro = Gyro(flaws, gyro)
        self.world, self.power = world, power
        self.arm = SimulatedArm(FittedArm(robot)) if robot.arm else None
        self._scan_period = self._next_scan = (
            1 / robot.lidar.rate if robot.lidar.fitted else math.inf
        )

    def tick(self) -> Readings:
        chassis, scans = self.chassis, []
        if self.crowd:
            self.crowd.step(TICK, chassis.world_from_base)
        if self.power:
            self.power.step(TICK, chassis.world_from_base)
            chassis.powered = self.power.charge > 0
        if self.arm:
            self.arm.step(TICK)
        for _ in range(SUBSTEPS):
            chassis.step(TICK / SUBSTEPS)
            if chassis.time >= self._next_scan - 1e-6:
                self._next_scan += self._scan_period
                scans.append(self.lidar.scan(chassis))
        chassis.time = round(chassis.time, 6)
        counts, turn_rate = chassis.encoder_counts(), self.gyro.rate(chassis)
        return Readings(chassis.time, counts, turn_rate, scans, self.rangers.read(chassis))


def generators(seed: int) -> list[np.random.Generator]:
    """For the wheels, the lidar, the gyro and the people."""
    return list(map(np.random.default_rng, np.random.SeedSequence(seed).spawn(4)))


def check_start(robot: Robot, world: World, start: Pose) -> None:
    place = f"the start ({start.x:g}, {start.y:g})"
    if not world.grid.contains(start.position):
        raise BadInput(f"{place} is outside the world; `gofer inspect` shows its extent")
    if world.touches(robot.body.footprint(), start):
        raise BadInput(f"{place} puts the robot into something solid; choose a free place")
