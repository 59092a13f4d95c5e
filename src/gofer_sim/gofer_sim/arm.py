"""An arm whose joints follow their goals late, at a limited speed. It has no weight or touch."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from gofer_core.arm import STOWED
from gofer_core.models.fitted import FittedArm
from gofer_core.models.model import Joint

LAG = 0.04  # seconds
SLIDE_RESOLUTION = 1e-5  # metres
RESTING = STOWED  # the posture in which it is found, if the robot file has it
USUAL_EFFORT = 100.0  # where the description gives none


def effort_of(joint: Joint) -> float:
    return joint.effort if 0 < joint.effort < math.inf else USUAL_EFFORT


@dataclass
class Actuator:
    position: float
    goal: float
    speed: float  # its limit
    stops: tuple[float, float]  # its range; narrow it to put something in the way
    resolution: float
    velocity: float = 0.0

    def step(self, seconds: float) -> None:
        move, most = (self.goal - self.position) * -math.expm1(-seconds / LAG), self.speed * seconds
        reached = min(
            max(self.position + min(max(move, -most), most), self.stops[0]), self.stops[1]
        )
        self.position, self.velocity = reached, (reached - self.position) / seconds

    @property
    def reading(self) -> float:
        return self.resolution * round(self.position / self.resolution)


class SimulatedArm:
    def __init__(self, arm: FittedArm) -> None:
        self.fitted = arm
        posture = dict(zip(arm.names, arm.settings.postures.get(RESTING, ()), strict=False))
        self.actuators: dict[str, Actuator] = {}
        for joint in arm.driven:
            at, stops = arm.model.position_of(joint, posture), (joint.low, joint.high)
            tick = math.tau / arm.settings.ticks_per_turn
            resolution = SLIDE_RESOLUTION if joint.kind == "prismatic" else tick
            self.actuators[joint.name] = Actuator(at, at, joint.speed, stops, resolution)

    def readings(self) -> tuple[list[float], list[float]]:
        """The positions, and the efforts if there are any."""
        return [actuator.reading for actuator in self.actuators.values()], []

    def command(
        self, positions: Mapping[str, float], efforts: Mapping[str, float] | None = None
    ) -> None:
        for name, position in positions.items():
            self.actuators[name].goal = position

    def step(self, seconds: float) -> None:
        for actuator in self.actuators.values():
            actuator.step(seconds)
