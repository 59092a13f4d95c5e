"""Whether each door is open: a Bayes filter on what the lidar's beams do in its doorway."""

import math
from collections.abc import Sequence
from itertools import compress

import numpy as np

from gofer_core.pose import Array, Pose
from gofer_core.scan import Sweep
from gofer_planning.topology.belief import Belief
from gofer_planning.topology.rooms import Door

USUALLY = np.array([0.6, 0.4])  # open, shut; it was open when the map was made
LOOKS_OPEN = np.array([0.8, 0.1])  # the chance of that reading, if it is open and if it is shut
FORGETTING = 240.0  # seconds, in which what was seen fades to 1/e
SHUT_BELOW = 0.25  # the chance of being open

RANGE = 5.0  # metres
LEAF = 0.25  # metres from the line between the jambs, within which a return is the door itself
JAMB = 0.1  # metres at each side, where a slightly wrong pose would take the frame for the door
GRAZING = 0.3  # the sine of the least angle between a beam and the door
IN_VIEW = 0.6  # of the door's width, that must be seen to be solid before it looks shut


class Doors:
    def __init__(self, doors: Sequence[Door], passage: float) -> None:
        """A door is open if it leaves a gap of `passage` metres."""
        self._doors, self._passage = doors, passage
        self._middles = np.reshape([door.at.position for door in doors], (-1, 2))
        self._time: float | None = None
        self.forget()

    @property
    def open(self) -> Array:
        """The chance of that, for each."""
        return self._belief.chances[:, 0]

    def shut(self) -> list[Door]:
        return list(compress(self._doors, self.open < SHUT_BELOW))

    def forget(self) -> None:
        self._belief = Belief(np.tile(USUALLY, (len(self._doors), 1)))

    def age(self, time: float) -> None:
        """Anyone may have opened or shut them meanwhile."""
        kept = math.exp(-abs(time - (time if self._time is None else self._time)) / FORGETTING)
        self._belief.predict(kept * np.eye(2) + (1 - kept) * USUALLY)
        self._time = time

    def observe(self, sweep: Sweep, map_from_base: Pose) -> None:
        likelihoods = np.ones((len(self._doors), 2))
        near = np.hypot(*(self._middles - map_from_base.position).T) < RANGE
        for index in np.flatnonzero(near).tolist():
            looks_open = self._reading(self._doors[index], sweep, map_from_base)
            if looks_open is not None:
                likelihoods[index] = LOOKS_OPEN if looks_open else 1 - LOOKS_OPEN
        self._belief.update(likelihoods)

    def _reading(self, door: Door, sweep: Sweep, map_from_base: Pose) -> bool | None:
        """Whether it looks open; None if too little of it is in view to tell."""
        door_from_base = door.at.inverse() @ map_from_base
        sensor = door_from_base.apply(sweep.sensor)
        ends = door_from_base.apply(np.concatenate([sweep.hits, sweep.misses]))
        beams, onwards = ends - sensor, -math.copysign(1, sensor[0])
        head_on = onwards * beams[:, 0] > GRAZING * np.hypot(*beams.T)
        across = sensor[1] - sensor[0] * beams[head_on, 1] / beams[head_on, 0]
        beyond = onwards * ends[head_on, 0]
        clear = door.width - 2 * JAMB
        inside = np.abs(across) < clear / 2
        through = across[inside & (beyond > LEAF)]
        stopped = across[inside & (np.abs(beyond) <= LEAF)]
        if len(stopped) < len(through) / 4:
            return True if len(through) > 2 else None
        if not len(stopped):
            return None
        bounds = np.sort([-door.width / 2, *stopped, door.width / 2])
        gaps = np.flatnonzero(np.diff(bounds) >= min(self._passage, clear))
        if np.isin(np.searchsorted(bounds, through) - 1, gaps).any():
            return True
        return False if not len(gaps) and np.ptp(stopped) >= IN_VIEW * clear else None
