"""What the controller knows from more than one sweep: where it has looked, and what moves."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

from gofer_control.tracking import Tracker
from gofer_control.views import BINS, view_of
from gofer_core.pose import Array, Pose, wrap
from gofer_core.rangers import Echo, Echoes
from gofer_core.robot import Robot
from gofer_core.scan import Sweep

KEPT = 12  # earlier sweeps
KEEP_EVERY = (0.15, 0.4)  # metres or radians of motion
MEMORY = 15.0  # seconds; then a blind side is unknown again
GRAIN = 0.03  # metres between remembered returns
NEAR = 1.5  # metres within which returns are remembered


@dataclass(frozen=True, eq=False)
class Outlook:
    odom_from_base: Pose = field(default_factory=Pose)
    views: Array | None = None  # newest first; None if the returns given are all that there is
    movers: Array = field(default_factory=lambda: np.empty((0, 5)))  # in the base frame


ALL_KNOWN = Outlook()


class Lookout:
    def __init__(self, robot: Robot | None = None) -> None:
        # An echo's arc slides along with the robot, and would be taken for something that moves.
        self._tracker = Tracker() if not robot or robot.lidar.fitted else None
        self._is_blind = bool(robot and not robot.is_guarded)
        self._echoes = Echoes()
        self._kept: deque[tuple[Sweep, Array, Array]] = deque(maxlen=KEPT)
        self._sweep: Sweep | None = None
        self._views, self._points = np.empty((0, 3 + BINS)), np.empty((0, 2))
        self._movers = np.empty((0, 5))

    def see(self, sweep: Sweep) -> None:
        view, hits, kept = view_of(sweep), sweep.odom_from_base.apply(sweep.hits), self._kept
        while kept and not 0 <= sweep.time - kept[-1][0].time < MEMORY:
            kept.pop()
        self._sweep = sweep
        if self._tracker:
            self._movers = self._tracker.update(sweep, view)
        self._views = np.array([view, *(each[1] for each in kept)])
        self._points = np.vstack([hits, self._in_blind_side(view)])
        moved = kept[0][0].odom_from_base.inverse() @ sweep.odom_from_base if kept else None
        if not moved or max(np.divide([moved.distance_to(Pose()), abs(moved.yaw)], KEEP_EVERY)) > 1:
            kept.appendleft((sweep, view, _thinned(hits[np.hypot(*sweep.hits.T) < NEAR])))

    def hear(self, echo: Echo, odom_from_base: Pose) -> None:
        """Of a ranger beside a lidar."""
        self._echoes.add(echo, odom_from_base, self._sweep)

    def clear(self) -> None:
        """Forget the returns on a blind side. What lay behind them stays unseen, and so solid."""
        for _ in range(len(self._kept)):
            sweep, view, points = self._kept.popleft()
            self._kept.append((sweep, view, points[:0]))
        if self._sweep:
            self._points = self._points[: len(self._sweep.hits)]

    def around(self, time: float, odom_from_base: Pose) -> tuple[Array, Outlook]:
        """The obstacles in the base frame, with those remembered on a blind side; and the rest."""
        base_from_odom, movers = odom_from_base.inverse(), self._movers.copy()
        if self._sweep and len(movers):
            places = movers[:, :2] + (time - self._sweep.time) * movers[:, 2:4]
            movers[:, :2] = base_from_odom.apply(places)
            movers[:, 2:4] = Pose(yaw=base_from_odom.yaw).apply(movers[:, 2:4])
        points = np.vstack(
            [base_from_odom.apply(self._points), self._echoes.around(odom_from_base)]
        )
        return points, Outlook(odom_from_base, None if self._is_blind else self._views, movers)

    def _in_blind_side(self, view: Array) -> Array:
        if not self._kept or view[3:].all():
            return np.empty((0, 2))
        points = np.vstack([each[2] for each in self._kept])
        bearings = wrap(np.arctan2(points[:, 1] - view[1], points[:, 0] - view[0]) - view[2])
        bins = ((bearings / np.pi + 1) * BINS / 2).astype(int) % BINS
        return np.asarray(points[view[3 + bins] == 0])


def _thinned(points: Array) -> Array:
    """The first of each run of points that share a cell."""
    cells = np.floor(points / GRAIN)
    return np.asarray(points[np.diff(cells, axis=0, prepend=np.inf).any(axis=1)])
