"""Where a trip loses its time, told from the paths that are planned for it as it goes.

At full speed the rest of the way would shrink by a second each second. What is missing from that is
lost: on the stretch where the robot is, or on the one whose obstacle has made the way longer.
"""

import numpy as np

from gofer_core.polyline import distances_along, resampled
from gofer_core.pose import Array, Pose
from gofer_planning.snapshot import Snapshot
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.route_graph import RouteGraph

SPACING = 0.1  # metres
ENDS = 1.0  # metres from the start and the goal, where turning and waiting are no stretch's fault
DETOUR = 2.0  # metres; a path that grows by more has gone another way
HEMMED = 0.1  # metres of room that an obstacle must take from a path to be blamed
STRAYED = 1.5  # metres from its path; it was carried or steered, or its pose has jumped
MOST_LOST = 300.0  # seconds on one stretch; a night's wait must not ban it for weeks


class Trip:
    def __init__(self, graph: RouteGraph, speed: float, start: Pose, goal: Pose, time: float):
        self._graph, self._speed = graph, speed
        self.start, self.goal, self.time = start, goal, time
        self.blocked: list[int] = []  # the stretches that it has had to go round
        self._lost, self._driven = np.zeros((2, len(graph.lines)))
        self._path: Array | None = None

    @property
    def has_moved(self) -> bool:
        return bool(self._driven.sum() > ENDS)

    def note(self, time: float, place: Pose, path: Array | None, snapshot: Snapshot) -> None:
        """The robot is at `place`, and has been given `path`; or none could be found."""
        seconds, self.time, old = time - self.time, time, self._path
        self._path = None if path is None else resampled(path[:, :2], SPACING)
        if old is None or (gaps := np.hypot(*(old - place.position).T)).min() > STRAYED:
            return
        passed, along = int(gaps.argmin()), distances_along(old)
        stretches = self._graph.stretches_at(old)
        np.add.at(self._driven, stretches[:passed][stretches[:passed] != NOBODY], along[1])
        culprit = self._culprit(old[passed:], snapshot)
        late = seconds - along[passed] / self._speed
        if self._path is None:
            self._path = old[min(passed, len(old) - 2) :]
            self._charge(culprit, late)
            return
        if min(place.distance_to(self.start), place.distance_to(self.goal)) > ENDS:
            self._charge(int(stretches[passed]), late)
        self._note_change(distances_along(self._path)[-1] - (along[-1] - along[passed]), culprit)

    def pause(self, time: float) -> None:
        """The time until now was lost through no fault of the building's."""
        self.time = time

    def delays(self) -> dict[int, float]:
        """Seconds, for each stretch that it has driven along or that has held it up."""
        tried = (self._driven >= self._graph.lengths / 2) | (self._lost * self._speed > DETOUR)
        return {int(n): float(np.clip(self._lost[n], 0, MOST_LOST)) for n in np.flatnonzero(tried)}

    def _note_change(self, longer: float, culprit: int) -> None:
        if longer < -DETOUR:
            if self.blocked:  # the way has opened again
                self._charge(self.blocked.pop(), longer / self._speed)
        elif culprit != NOBODY:
            self._charge(culprit, longer / self._speed)
            if longer > DETOUR:
                self.blocked.append(culprit)

    def _culprit(self, points: Array, snapshot: Snapshot) -> int:
        """The stretch on which something that is not on the map comes nearest to `points`."""
        room = snapshot.clearance_at(points)
        hemmed = snapshot.mapped_clearance_at(points) - room > HEMMED
        hemmed &= np.hypot(*(points - self.goal.position).T) > ENDS
        if not hemmed.any():
            return NOBODY
        return int(self._graph.stretches_at(points[hemmed][room[hemmed].argmin()]))

    def _charge(self, stretch: int, seconds: float) -> None:
        if stretch != NOBODY:
            self._lost[stretch] += seconds
