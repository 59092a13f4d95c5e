"""From the beams of a clockwise lidar, as they trickle in, to one timed scan a turn."""

import math
import statistics
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gofer_core.robot import Lidar
from gofer_core.scan import Scan

FEWEST_BEAMS, MOST_BEAMS = 32, 20_000  # in a turn
BACKLASH = 30.0  # degrees by which a beam may lie behind the one before it
LONGEST_GAP = 0.5  # seconds without beams after which the turn is given up
STRIDE = 8  # beams over which their spacing is measured, since single angles jitter


@dataclass(frozen=True)
class Beams:
    """What one packet holds."""

    degrees: Sequence[float]  # clockwise from the lidar's own mark
    metres: Sequence[float]  # zero where nothing came back
    lead: float = 0.0  # degrees that the head had turned past the last beam, when this was sent


class Turns:
    """Bearings fall from beam to beam, so that time runs forward along the scan."""

    def __init__(self, lidar: Lidar, mark: float) -> None:
        """`mark` is the bearing, in the lidar's frame, of the device's angle zero."""
        self._lidar, self._mark = lidar, mark
        self._periods = deque([1 / lidar.rate], maxlen=9)
        self._degrees: list[float] = []
        self._metres: list[float] = []
        self._sightings: list[tuple[float, float]] = []  # a time by which an angle had been passed
        self._angle = 0.0
        self._heard = self._began = -math.inf

    def add(self, time: float, packets: Sequence[Beams]) -> list[Scan]:
        """`time` is when the last of `packets` was sent, or later."""
        if not (packets := [packet for packet in packets if packet.degrees]):
            return []
        if time - self._heard > LONGEST_GAP or len(self._degrees) > MOST_BEAMS:
            self._degrees, self._metres, self._sightings = [], [], []
            self._angle, self._began = packets[0].degrees[0] % 360, -math.inf
        self._heard, angle = time, self._angle
        for packet in packets:
            for degrees in packet.degrees:
                angle += (degrees - angle + BACKLASH) % 360 - BACKLASH
                self._degrees.append(angle)
            self._metres += packet.metres
        self._angle = angle
        self._sightings.append((time, angle + packets[-1].lead))
        scans = []
        while self._angle >= 360:
            scans.append(self._close_turn())
        return [scan for scan in scans if scan]

    def _close_turn(self) -> Scan | None:
        degrees, metres = np.array(self._degrees), np.array(self._metres)
        count = int(np.argmax(degrees >= 360))
        began, period = self._time_turn()
        self._degrees, self._metres = (degrees[count:] - 360).tolist(), self._metres[count:]
        self._sightings = [(self._sightings[-1][0], self._sightings[-1][1] - 360)]
        self._angle -= 360
        if count < FEWEST_BEAMS:
            return None
        order = np.argsort(degrees[:count])
        degrees, metres = degrees[order], metres[order]
        step = float(np.median(degrees[STRIDE:] - degrees[:-STRIDE])) / STRIDE
        if step < 360 / MOST_BEAMS:
            return None
        # A LaserScan is evenly spaced. Each place takes the nearest beam, if one is near.
        span = degrees[-1] - degrees[0]
        places, step = np.linspace(degrees[0], degrees[-1], round(span / step) + 1, retstep=True)
        nearest = np.rint(np.interp(places, degrees, np.arange(count))).astype(int)
        ranges = np.where(metres > 0, metres, math.inf)[nearest]
        ranges[np.abs(degrees[nearest] - places) > step] = math.nan
        return Scan(
            time=began + period * places[0] / 360,
            bearings=self._mark - np.radians(places),
            ranges=ranges,
            range_min=self._lidar.range_min,
            range_max=self._lidar.range_max,
            beam_interval=period * step / 360,
        )

    @property
    def period(self) -> float:
        return statistics.median(self._periods)

    def _time_turn(self) -> tuple[float, float]:
        """When the head passed zero. Bytes come late but never early, so the earliest is right."""
        period = self.period
        began = min(time - period * angle / 360 for time, angle in self._sightings)
        if 0.02 < began - self._began < LONGEST_GAP:
            self._periods.append(began - self._began)
        self._began = began
        return began, period
