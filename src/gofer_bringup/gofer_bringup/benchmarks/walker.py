"""A robot that jumps along its path once a second: hundreds of trips, with no ROS and no wheels."""

from contextlib import suppress
from functools import partial

import numpy as np

from gofer_core.grid import Grid
from gofer_core.polyline import beyond
from gofer_core.pose import Pose
from gofer_core.robot import Robot
from gofer_core.scan import Mount, Scan, Sweep
from gofer_planning.costmap import Costmap
from gofer_planning.failures import PlanningFailed
from gofer_planning.legs import Legs
from gofer_planning.topology.experience import Experience
from gofer_planning.topology.guide import Guide
from gofer_planning.topology.route_graph import route_graph
from gofer_sim.gates import Gates
from gofer_sim.world import World

ARRIVED = 0.01  # metres
TIMEOUT = 300.0  # seconds


class Walker:
    """It has the planner's own costmap, search and learning, and a flawless lidar and pose."""

    def __init__(self, robot: Robot, grid: Grid, gates: Gates, place: Pose) -> None:
        self._robot, self._world, self._gates = robot, World(grid), gates
        self._place, self._time = place, 0.0
        self._costmap, self._legs = Costmap(robot.body.footprint()), Legs()
        self._costmap.set_map(grid)
        self._guide = None
        if robot.navigation.routes == "learned":
            graph = route_graph(self._costmap.snapshot())
            self._guide = Guide(graph, robot.limits.speed, Experience(graph))

    def go(self, goal: Pose) -> float:
        """The seconds that it took; TIMEOUT if it did not arrive."""
        began = self._time
        while self._place.distance_to(goal) > ARRIVED and self._time - began < TIMEOUT:
            self._look()
            with suppress(PlanningFailed):
                self._step(goal)
            self._time += 1
        return self._time - began

    def _look(self) -> None:
        lidar, place = self._robot.lidar, self._place
        self._world.walls = self._gates.walls(self._time, place.position[None])
        bearings = np.linspace(-0.5, 0.5, lidar.beams, endpoint=False) * lidar.field_of_view
        rays = place.as_array() + np.outer(bearings, [0, 0, 1])
        ranges = self._world.ranges(rays, lidar.range_max)
        scan = Scan(self._time, bearings, ranges, lidar.range_min, lidar.range_max)
        self._costmap.observe(Sweep.of(scan, Mount(), place), place)

    def _step(self, goal: Pose) -> None:
        snapshot, place, time = self._costmap.snapshot(), self._place, self._time
        search = partial(self._legs.through, [goal], place, time=time)
        guide = self._guide
        path = guide.plan(search, snapshot, place, goal, time) if guide else search(snapshot)
        if path is not None:
            self._place = Pose(*beyond(path[:, :2], self._robot.limits.speed)[0])
