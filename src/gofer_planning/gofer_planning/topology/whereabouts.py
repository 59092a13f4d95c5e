"""Which room the robot is in: a Markov filter over the graph of rooms and doors.

It moves between rooms only by driving, and through doors that may be open. So a pose that jumps
through a wall for a moment changes nothing, and while the pose is in doubt the belief spreads only
as far as the robot can have gone.
"""

import math
from itertools import compress

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_planning.topology.belief import Belief
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.rooms import FloorPlan

POSE_ERROR = 0.15  # metres
WRONG = 0.05  # the likelihood of a pose in another room, over that of one in the robot's own
CARRIED = 1e-5  # the chance, at each step, that it was put down in a given room
SURE = 0.7

_BEARINGS = np.arange(8) * math.tau / 8
_BLUR = POSE_ERROR * np.column_stack([np.cos(_BEARINGS), np.sin(_BEARINGS)])


class Whereabouts:
    def __init__(self, plan: FloorPlan) -> None:
        self._plan = plan
        areas = np.array([room.area for room in plan.rooms])
        self._belief = Belief(areas)
        self._sides = np.array([door.rooms for door in plan.doors], int).reshape(-1, 2)
        # Driving at random, it meets a door width / (π area) times a metre.
        widths = np.array([door.width for door in plan.doors])
        self._meetings = widths[:, None] / (math.pi * areas[self._sides])

    @property
    def chances(self) -> Array:
        return self._belief.chances

    @property
    def room(self) -> str | None:
        """Its name, unless that is uncertain."""
        return next((room.name for room in compress(self._plan.rooms, self.chances >= SURE)), None)

    def move(self, metres: float, doors_open: Array) -> None:
        count = len(self.chances)
        rates = np.full((count, count), CARRIED)
        passing = metres * self._meetings * doors_open[:, None]
        np.add.at(rates, (self._sides, self._sides[:, ::-1]), passing)
        transition = np.eye(count) + rates
        self._belief.predict(transition / transition.sum(axis=1, keepdims=True))

    def observe(self, map_from_base: Pose) -> None:
        rooms = self._plan.rooms_at(map_from_base.position + _BLUR)
        shares = np.bincount(rooms[rooms != NOBODY], minlength=len(self.chances)) / len(_BLUR)
        self._belief.update(WRONG + (1 - WRONG) * shares)
