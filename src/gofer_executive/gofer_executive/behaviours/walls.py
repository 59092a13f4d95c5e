"""Following a wall: along the edge of the floor on which the robot keeps a gap to everything."""

import math

import numpy as np

from gofer_core.pose import Array, Pose, Velocity, wrap
from gofer_core.robot import Robot
from gofer_executive.behaviours.laps import Lap, Trail
from gofer_executive.behaviours.pilot import LOOK_AHEAD, GaveUp, steer

GAP = 0.15  # metres between the wall and the circle in which the body turns
LEAST_GAP = 0.05  # metres
SQUEEZE = 0.02  # metres below the most room in sight that will do, where the gap cannot be kept
TURNS = np.linspace(0, math.tau, 120, endpoint=False)  # the directions that are tried
LEFT, RIGHT = 1, -1
ENDS = ("never", "lap", "island")


def room_at(places: Array, obstacles: Array) -> Array:
    """The distance from each of the (N, 2) `places` to the nearest obstacle."""
    offsets = places[:, None] - obstacles
    return np.asarray(np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=1, initial=math.inf))


class Edge:
    """Tracks where the edge of the free floor crosses a small circle round the robot.

    Each search begins at the last crossing, so it keeps to one wall however near another is.
    """

    def __init__(self, robot: Robot, side: int, gap: float, heading: float) -> None:
        self._radius = robot.body.footprint().outer_radius
        self._side, self._keep, self._heading = side, self._radius + gap, heading
        self.trail = Trail(most_drift=1.5 * self._keep)

    def bearing(self, yaw: float, obstacles: Array) -> float | None:
        """Which way the edge leads, or None if there is none nearby."""
        near = obstacles[np.hypot(*obstacles.T) < self._keep + LOOK_AHEAD]
        bearings = self._heading - yaw - self._side * TURNS  # turning away from the wall
        room = room_at(LOOK_AHEAD * np.column_stack([np.cos(bearings), np.sin(bearings)]), near)
        if room.max() < self._radius + LEAST_GAP:
            raise GaveUp("there is no room to drive")
        free = room >= min(self._keep, room.max() - SQUEEZE)
        if free.all():
            return None
        first = -int(free[::-1].argmin()) if free[0] else int(free.argmax())
        self._heading = yaw + float(bearings[first])
        return wrap(float(bearings[first]))

    def is_island(self, lap: Lap) -> bool:
        """Whether the lap went round the wall, and not along the inside of one."""
        return lap.clockwise == (self._side == RIGHT)


class WallFollower:
    """Drives straight on until it meets a wall, and then keeps that on one `side`."""

    def __init__(
        self, robot: Robot, side: int = RIGHT, gap: float = GAP, until: str = "never"
    ) -> None:
        """`until` is one of ENDS: it is done after any lap, or after one round an island."""
        self._robot, self._side, self._gap, self._until = robot, side, gap, until
        self._edge: Edge | None = None

    def step(self, pose: Pose, obstacles: Array) -> Velocity | None:
        limits = self._robot.limits
        if self._edge is None:
            keep = self._robot.body.footprint().outer_radius + self._gap
            if room_at(np.array([[0.0, 0.0], [LOOK_AHEAD, 0.0]]), obstacles).min() > keep:
                return steer(0.0, limits)
            self._edge = Edge(self._robot, self._side, self._gap, pose.yaw)
        if (bearing := self._edge.bearing(pose.yaw, obstacles)) is None:
            self._edge = None
            return steer(0.0, limits)
        lap = self._edge.trail.extend(pose) if self._until != "never" else None
        if lap and (self._until == "lap" or self._edge.is_island(lap)):
            return None
        return steer(bearing, limits)
