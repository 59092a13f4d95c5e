"""Chooses a trip's route by experience, and has any planner keep to that choice.

The planner sees a line of obstacles across each slow stretch that the policy does not take, and
across each door that is believed shut. So where nothing is slow or shut its paths are the shortest,
and where those lines leave no way it does without them.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from gofer_core.kernels import Bools1, Ints1
from gofer_core.pose import Array, Pose
from gofer_planning.failures import PlanningFailed
from gofer_planning.snapshot import Snapshot
from gofer_planning.topology.barriers import Search, clear_of, search_between
from gofer_planning.topology.experience import Experience
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.policy import Policy
from gofer_planning.topology.rooms import Door
from gofer_planning.topology.route_graph import RouteGraph
from gofer_planning.topology.trip import Trip

LEAST_RATE = 0.2  # of learning; so the last five tries or so count
RETRY_AFTER = 12  # trips that have gone round a stretch
MOST_DOUBLINGS = 2  # of that, one for each try in vain
SLOW_SECONDS, SLOW_SHARE = 1.0, 0.3  # a stretch is slow if its delay is more than both
IMPASSABLE = 1e5  # seconds; finite, so that the policy still has a way if there is no other
SILENCE = 12.0  # seconds without a request, after which a trip is over
SAME_GOAL = 0.5  # metres


class Guide:
    """Call it from one thread at a time."""

    def __init__(self, graph: RouteGraph, speed: float, experience: Experience) -> None:
        self._graph, self._speed, self.experience = graph, speed, experience
        self._unhindered = graph.lengths / speed  # seconds
        self._trip: Trip | None = None
        self._situation: tuple[int, ...] | None = None  # the stretches that are impassable
        self._barriers: Array = np.empty((0, 2))
        self._shunned: set[int] = set()
        self._retried: set[int] = set()  # those that this trip means to try again

    def plan(
        self,
        search: Search,
        snapshot: Snapshot,
        start: Pose,
        goal: Pose,
        time: float,
        shut: Sequence[Door] = (),
    ) -> Array | None:
        """What `search` finds for a robot that is at `start` now. Ask about once a second."""
        if self._trip and (self.is_idle(time) or goal.distance_to(self._trip.goal) > SAME_GOAL):
            self.finish()
        trip = self._trip = self._trip or Trip(self._graph, self._speed, start, goal, time)
        at_doors = (int(self._graph.stretches_at(door.at.position)) for door in shut)
        situation = tuple(sorted({*trip.blocked, *at_doors} - {NOBODY}))
        if situation != self._situation:
            lines = map(self._graph.barrier, self._to_avoid(start, goal, situation))
            self._situation, self._barriers = situation, clear_of(lines, [start, goal], snapshot)
        doors = clear_of([door.jambs for door in shut], [start, goal], snapshot)
        try:
            path = search_between(search, snapshot, doors, self._barriers)
        except PlanningFailed:
            trip.note(time, start, None, snapshot)
            raise
        if path is not None:
            trip.note(time, start, path, snapshot)
        return path

    def is_idle(self, time: float) -> bool:
        return self._trip is not None and not 0 <= time - self._trip.time <= SILENCE

    def pause(self, time: float) -> None:
        if self._trip:
            self._trip.pause(time)

    def finish(self) -> None:
        """Learn from the trip that is under way, if any."""
        trip, shunned, retried = self._trip, self._shunned, self._retried
        self._trip, self._situation, self._shunned, self._retried = None, None, set(), set()
        if trip and trip.has_moved and (goal := self._graph.node_near(trip.goal)) is not None:
            delays = trip.delays()
            self.experience.shunned[sorted(shunned - delays.keys())] += 1
            self._note_letdown(retried, delays)
            self._learn(goal, np.array([*delays], int), np.array([*delays.values()]))

    def _note_letdown(self, retried: set[int], delays: Mapping[int, float]) -> None:
        """From its other side, the same obstacle may be put down to the next stretch."""
        known = self.experience
        feared = [n for n, lost in delays.items() if lost > max(known.delays[n] / 2, SLOW_SECONDS)]
        in_vain = [n for n in retried if n in feared or n not in delays] if feared else []
        if in_vain:
            known.letdowns[feared + in_vain] = known.letdowns[in_vain].max() + 1
        known.shunned[feared + in_vain] = 0  # or else it is tried again at once

    def _to_avoid(self, place: Pose, goal: Pose, impassable: tuple[int, ...]) -> list[int]:
        """The slow stretches that the policy does not take. One that is due a try is not slow."""
        graph, known = self._graph, self.experience
        first, last = graph.node_near(place), graph.node_near(goal)
        delays = np.where(self._is_due(), 0.0, known.delays)
        if first is None or last is None:
            return []
        if self._situation is None and (due := self._is_due()).any():
            self._retried = {each for each in self._way(first, last, delays) if due[each]}
        if not (slow := self._is_slow(delays)).any():
            return []
        delays[list(impassable)] = IMPASSABLE
        slow[self._way(first, last, delays)] = False
        slow[graph.stretches_at(np.array([place.position, goal.position]))] = False
        if self._situation is None:
            self._shunned = {each for each in self._way(first, last, 0 * delays) if slow[each]}
        return [int(stretch) for stretch in np.flatnonzero(slow)]

    def _learn(self, goal: int, stretches: Ints1, delays: Array) -> None:
        """Q-learning on the trip's own goal. What it changes there, it changes for every goal."""
        known, count = self.experience, len(self._unhindered)
        policy = self._policy(goal, known.delays)
        onwards = stretches + count * (policy.q[stretches + count] < policy.q[stretches])
        usable = np.isfinite(policy.q[onwards])
        stretches, onwards, delays = stretches[usable], onwards[usable], delays[usable]
        known.tries[stretches] += 1
        rates = np.maximum(1 / (1 + known.tries[stretches]), LEAST_RATE)
        changes = policy.learn(onwards, self._unhindered[stretches] + delays, rates)
        known.delays[stretches] = np.maximum(known.delays[stretches] + changes, 0.0)
        quick = ~self._is_slow(known.delays)
        known.shunned[quick] = known.letdowns[quick] = 0

    def _is_due(self) -> Bools1:
        known = self.experience
        return np.asarray(known.shunned >= RETRY_AFTER << known.letdowns.clip(max=MOST_DOUBLINGS))

    def _is_slow(self, delays: Array) -> Bools1:
        return np.asarray(delays > np.maximum(SLOW_SECONDS, SLOW_SHARE * self._unhindered))

    def _policy(self, goal: int, delays: Array) -> Policy:
        """Its moves are the stretches, and then the same backwards."""
        ends = self._graph.ends
        policy = Policy(np.vstack([ends, ends[:, ::-1]]), goal)
        policy.iterate(np.tile(self._unhindered + delays, 2))
        return policy

    def _way(self, start: int, goal: int, delays: Array) -> list[int]:
        return [move % len(delays) for move in self._policy(goal, delays).way_from(start)]
