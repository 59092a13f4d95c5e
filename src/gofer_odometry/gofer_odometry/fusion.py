"""Wheels and gyro, each used to find the other's faults.

Over one step the two should report the same turn. They differ by the gyro's bias, by the veer of
unequal wheels, and by the error of the track; a Kalman filter learns these three. What is left
beyond chance is a slipping wheel. The pose is only ever predicted, never corrected afterwards,
because the `odom` frame must not jump.
"""

import math
from dataclasses import dataclass

import numpy as np

from gofer_core.pose import Array

# Standard deviations of bias (rad/s), veer (rad/m) and the share by which wheels overstate a turn.
_UNKNOWN = np.array([0.03, 0.05, 0.1])
_DRIFT = np.array([1e-4, 2e-4, 2e-4])  # of the same, a root second
_GATE = 4.0  # standard deviations; a larger disagreement is slip
_LONGEST_SLIP = 3.0  # seconds; if they disagree for longer, what was learned is wrong


@dataclass(frozen=True)
class Turn:
    angle: float
    variance: float

    def fused_with(self, other: "Turn") -> "Turn":
        gain = self.variance / (self.variance + other.variance)
        return Turn(self.angle + gain * (other.angle - self.angle), (1 - gain) * self.variance)


class Fusion:
    def __init__(self) -> None:
        self._faults: Array = np.zeros(3)
        self._covariance: Array = np.diag(_UNKNOWN**2)
        self._rate = self._slipping_for = 0.0
        self.slip = 0.0  # radians by which the wheels overstated the last turn; 0 if they gripped

    @property
    def bias(self) -> float:
        return float(self._faults[0])

    def turn(self, seconds: float, distance: float, wheels: Turn, gyro: Turn) -> Turn:
        """The best estimate of one step's turn."""
        turn = self._fuse(seconds, distance, wheels, gyro)
        self._rate = turn.angle / seconds
        return turn

    def _fuse(self, seconds: float, distance: float, wheels: Turn, gyro: Turn) -> Turn:
        self._covariance += np.diag(_DRIFT**2) * seconds
        # The last step's rate stands in for this one's, whose noise is also in the surprise and
        # would be mistaken for an error of the track.
        effects = np.array([seconds, -distance, -self._rate * seconds])
        surprise = gyro.angle - wheels.angle - float(effects @ self._faults)
        spread = self._covariance @ effects
        variance = float(effects @ spread) + wheels.variance + gyro.variance
        if abs(surprise) > _GATE * math.sqrt(variance):
            self._note_slip(seconds, -surprise)
            return self._unbiased(gyro, seconds)
        self.slip = self._slipping_for = 0.0
        self._faults += spread * surprise / variance
        self._covariance -= np.outer(spread, spread) / variance
        straightened = wheels.angle + float(effects[1:] @ self._faults[1:])
        return self._unbiased(gyro, seconds).fused_with(Turn(straightened, wheels.variance))

    def _unbiased(self, gyro: Turn, seconds: float) -> Turn:
        doubt = float(self._covariance[0, 0]) * seconds**2
        return Turn(gyro.angle - self.bias * seconds, gyro.variance + doubt)

    def _note_slip(self, seconds: float, excess: float) -> None:
        self.slip = excess
        self._slipping_for += seconds
        if self._slipping_for > _LONGEST_SLIP:
            self._covariance, self._slipping_for = np.diag(_UNKNOWN**2), 0.0
