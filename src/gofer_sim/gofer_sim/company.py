"""Robots of one kind in one world. Each sees the others, and can run into them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_sim.flaws import Flaws
from gofer_sim.gates import Gates
from gofer_sim.physics.simulation import PhysicalSimulation
from gofer_sim.power import Power
from gofer_sim.props import Props
from gofer_sim.simulation import Readings, Simulation
from gofer_sim.world import World


@dataclass
class _Standing:
    footprint: Footprint
    world_from_base: Pose


class Company:
    """The first robot has the flaws and the noise that it would have alone."""

    def __init__(
        self,
        robot: Robot,
        world: World,
        starts: Mapping[str, Pose],
        seed: int = 0,
        flaws: Flaws | None = None,
        people: int = 0,
        props: Props | None = None,
    ) -> None:
        check_apart(robot, starts)
        footprint, props = robot.body.footprint(), props or Props()
        self._walls = world.walls
        self._gates = Gates(props.gates, seed, footprint.outer_radius) if props.gates else None
        self._views = [world.view() for _ in starts]
        # So that no one begins to walk where a robot is yet to be put.
        self._views[0].bodies = [_Standing(footprint, start) for start in starts.values()][1:]
        make: Callable[..., Simulation] = Simulation
        if props.needs_physics:
            if len(starts) > 1:
                raise BadInput("physics takes one robot; leave out the things, or the others")
            make = partial(PhysicalSimulation, props=props)
        self.simulations: dict[str, Simulation] = {}
        for index, (name, start) in enumerate(starts.items()):
            own = int(np.random.default_rng([seed, index]).integers(2**63)) if index else seed
            power = Power(props.battery, props.docks) if props.battery else None
            self.simulations[name] = make(
                robot, self._views[index], start, own, flaws, 0 if index else people, power
            )
        bodies = [each.chassis for each in self.simulations.values()]
        for index, view in enumerate(self._views):
            view.bodies = bodies[:index] + bodies[index + 1 :]

    def tick(self) -> list[Readings]:
        """Each robot in turn. The people walk in the first one's view of the world."""
        readings = []
        if self._gates:
            bodies = [each.chassis for each in self.simulations.values()]
            places = np.array([body.world_from_base.position for body in bodies])
            walls = np.vstack([self._walls, self._gates.walls(bodies[0].time, places)])
            for view in self._views:
                view.walls = walls
        for view, simulation in zip(self._views, self.simulations.values(), strict=True):
            view.discs = self._views[0].discs
            readings.append(simulation.tick())
        return readings


def check_apart(robot: Robot, starts: Mapping[str, Pose]) -> None:
    least, names = 2 * robot.body.footprint().outer_radius, list(starts)
    for index, name in enumerate(names):
        for other in names[:index]:
            if starts[name].distance_to(starts[other]) < least:
                gap = math.ceil(100 * least) / 100
                raise BadInput(f"{other} and {name} start too close; put them {gap:g} m apart")
