"""People who walk about, each a disc to the lidar.

They mind walls and each other. They step round a robot that they are about to bump into, but late,
and they cross its way without a thought.
"""

import math

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.kernels import Bools2, Floats2, Floats3, kernel
from gofer_core.pose import Array, Pose, wrap
from gofer_sim.world import World

RADIUS = 0.2  # metres
PACES = (0.5, 1.2)  # m/s
NEARBY = 10.0  # metres from the robot within which people begin
MAX_PEOPLE = 200

_ELBOW_ROOM = 0.1  # metres that a person keeps from everything
_LOOK = np.array([0.1, 0.3, 0.6])  # metres ahead at which the way is checked
_SWERVES = np.array([0, 0.4, -0.4, 0.8, -0.8, 1.3, -1.3, 2.0, -2.0, math.pi])  # radians, by liking
_TURN_RATE = 3.0  # rad/s
_WHIM = 0.4  # radians a root second by which a heading wanders


class Crowd:
    def __init__(
        self, world: World, count: int, robot: Pose, reach: float, rng: np.random.Generator
    ) -> None:
        """`reach` is the robot's outer radius."""
        if not 0 <= count <= MAX_PEOPLE:
            raise BadInput(f"a crowd has up to {MAX_PEOPLE} people, not {count}")
        self._world, self._reach, self._rng = world, reach, rng
        self._fixed = world.discs
        self.places = self._scatter(count, robot)
        self._headings = rng.uniform(-math.pi, math.pi, count)
        self._paces = rng.uniform(*PACES, count)
        self._show()

    def step(self, seconds: float, robot: Pose) -> None:
        count, everyone = len(self.places), np.arange(len(self.places))
        self._headings += _WHIM * math.sqrt(seconds) * self._rng.normal(size=count)
        discs = np.vstack([self._discs(), [(*at, self._reach) for at in self._robots(robot)]])
        options = self._headings[:, None] + _SWERVES
        ahead = self.places[:, None, None] + _unit(options)[:, :, None] * _LOOK[:, None]
        open_ways = np.asarray(self._is_open(ahead, discs).all(axis=2))
        liked = options[everyone, open_ways.argmax(axis=1)]
        liked = np.where(open_ways.any(axis=1), liked, self._headings + 1.0)
        most = _TURN_RATE * seconds
        self._headings += np.clip(wrap(liked - self._headings), -most, most)
        after = self.places + _unit(self._headings) * (self._paces * seconds)[:, None]
        free = self._is_open(after[:, None, None], discs)[:, 0, 0]
        self.places = np.where(free[:, None], after, self.places)
        self._show()

    def _is_open(self, spots: Array, discs: Array) -> Array:
        """For each person's (options, looks) spots: room there, or at least no less than here."""
        walls = self._world.clearance(spots) > RADIUS + _ELBOW_ROOM / 2
        in_rows = spots.reshape(len(spots), math.prod(spots.shape[1:-1]), 2)
        return np.asarray(walls & _is_clear(self.places, in_rows, discs).reshape(walls.shape))

    def _scatter(self, count: int, robot: Pose) -> Array:
        spots = robot.position + self._rng.uniform(-NEARBY, NEARBY, (500 * count, 2))
        taken = [*((*at, self._reach + 1.0) for at in self._robots(robot)), *self._fixed.tolist()]
        places: list[Array] = []
        for spot in spots[self._world.clearance(spots) > RADIUS + _ELBOW_ROOM]:
            if len(places) < count and all(math.dist(spot, at) > RADIUS + r for *at, r in taken):
                places.append(spot)
                taken.append((*spot, RADIUS + _ELBOW_ROOM))
        if len(places) < count:
            raise BadInput(f"there is room for only {len(places)} people near the start")
        return np.reshape(places, (-1, 2))

    def _robots(self, first: Pose) -> list[Array]:
        return [first.position, *(body.world_from_base.position for body in self._world.bodies)]

    def _discs(self) -> Array:
        discs = np.full((len(self._fixed) + len(self.places), 3), RADIUS)
        discs[: len(self._fixed)], discs[len(self._fixed) :, :2] = self._fixed, self.places
        return discs

    def _show(self) -> None:
        self._world.discs = self._discs()


def _unit(headings: Array) -> Array:
    return np.asarray(np.exp(1j * headings)[..., None].view(float))


@kernel
def _is_clear(places: Floats2, spots: Floats3, discs: Floats2) -> Bools2:
    clear = np.ones(spots.shape[:2], np.bool_)
    for person, (here_x, here_y) in enumerate(places):
        for x, y, radius in discs:
            least = min(math.hypot(here_x - x, here_y - y), radius + RADIUS + _ELBOW_ROOM)
            for spot, (there_x, there_y) in enumerate(spots[person]):
                clear[person, spot] &= (there_x - x) ** 2 + (there_y - y) ** 2 >= least**2
    return clear
