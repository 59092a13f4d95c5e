"""Wheel radii, track and the lidar's mount, from moves that both encoders and lidar measured.

If the base moves by B, a lidar at `base_from_lidar` = L sees itself move by L⁻¹ B L. The six values
are those that make this hold best over all moves, by weighted least squares.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from gofer_core.pose import Array, Pose, Velocity, wrap
from gofer_core.robot import Robot
from gofer_odometry.dead_reckoning import DeadReckoning, arc_noise
from gofer_odometry.trial import Move, Refused, Trial
from gofer_odometry.views import LEAST_SCORE, TOO_BARE

LEG = 0.5  # metres of each straight move
ROOM = 0.65  # metres that it may take, with wrong radii and braking
SPEED, TURN_RATE = 0.3, 1.2  # m/s and rad/s

# Only the proportion of these two matters: the fit's own scatter sets their common scale.
WHEEL_VARIANCE = 4e-6  # m² of slip a metre rolled
MATCH_SHARE = 0.1  # of the matcher's covariance, which is widened for the errors of a map

SKID = 4.5  # standard deviations beyond which a move is left out
MOST_LEFT_OUT = 1 / 3
LEAST_SCATTER = 0.5  # share of the expected scatter; a fit that looks better was lucky
WORST = np.array([0.005, 0.005, 0.005, 0.01, 0.01, math.radians(0.5)])  # standard deviations
NAMES = ("left radius", "right radius", "track", "lidar x", "lidar y", "lidar yaw")
MIRROR = np.array([1.0, -1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Calibration:
    values: Array  # as in NAMES; metres and radians
    covariance: Array
    moves: int
    left_out: int

    @property
    def deviations(self) -> Array:
        return np.asarray(np.sqrt(np.diag(self.covariance)))

    def settings(self) -> dict[str, tuple[float, float]]:
        """As the robot file has them, each with its standard deviation."""
        left, right, *others = self.values.tolist()
        slopes = np.eye(6)
        slopes[:2, :2] = [[0.5, 0.5], [-right / left**2, 1 / left]]
        deviations = np.sqrt(np.diag(slopes @ self.covariance @ slopes.T)).tolist()
        names = [f"wheels.{name}" for name in ("radius", "ratio", "track")]
        names += [f"lidar.mount.{name}" for name in ("x", "y", "yaw")]
        values = [(left + right) / 2, right / left, *others]
        return dict(zip(names, zip(values, deviations, strict=True), strict=True))


@dataclass(frozen=True, eq=False)
class _Leg:
    angles: Array
    seen: Pose  # the lidar's motion, the right way up
    turn: float  # radians of that motion, not wrapped: a wrong track could add a whole turn
    whitening: Array  # turns an error of that motion into standard deviations


def calibrate(trial: Trial) -> Calibration:
    """Drive the pattern, and estimate. A move that the lidar does not confirm ends it at once."""
    trial.require_room(ROOM)
    robot, steps = trial.robot, pattern(trial.robot)
    # A move out is not repeated without its return.
    pairs = zip(steps[::2], steps[1::2], strict=True)
    legs = [_measure(robot, move) for pair in pairs for move in trial.unbroken(*pair)]
    return _estimate(_values_of(robot), legs)


def pattern(robot: Robot) -> list[tuple[Velocity, float]]:
    """Velocities and their seconds. It only ever reverses over floor that it has just crossed."""
    speed, rate = min(SPEED, robot.limits.speed), min(TURN_RATE, robot.limits.turn_rate)
    turn = min(robot.lidar.field_of_view, math.tau) / 3  # leaves two views enough in common
    shuttle = [(Velocity(sign * speed, 0), LEG / speed) for sign in (1, -1)]
    left, right = ([(Velocity(0, sign * rate), turn / rate)] * 2 for sign in (1, -1))
    return [*shuttle, *left, *shuttle, *left, *right, *shuttle, *right, *shuttle]


def _values_of(robot: Robot) -> Array:
    mount = robot.lidar.mount
    return np.array([*robot.wheels.radii, robot.wheels.track, mount.x, mount.y, mount.yaw])


def _measure(robot: Robot, move: Move) -> _Leg:
    values = _values_of(robot)
    flip = MIRROR if robot.lidar.mount.upside_down else np.ones(3)
    counted = move.angles[-1] * values[:2]
    if (counted / move.asked < 0.5).any():
        raise Refused("the wheels did not turn as asked; run `gofer doctor`")
    expected = _predict(values, move.angles)
    turns = sorted(np.arange(-0.4, 0.41, 0.05).tolist(), key=abs)
    guesses = (Pose.of((expected @ Pose(yaw=turn)).as_array() * flip) for turn in turns)
    found = move.before.locate(move.after, guesses)
    seen = Pose.of(found.map_from_base.as_array() * flip)
    if found.score < LEAST_SCORE or seen.distance_to(expected) > LEG / 2:
        raise Refused(
            "the lidar does not see the move that the wheels report; run `gofer doctor`, and if "
            f"that finds nothing, {TOO_BARE}"
        )
    covariance = MATCH_SHARE * found.covariance * np.outer(flip, flip) + _slip(values, counted)
    turn = _turn(values, move.angles) + wrap(seen.yaw - expected.yaw)
    return _Leg(move.angles, seen, turn, np.linalg.inv(np.linalg.cholesky(covariance)))


def _predict(values: Array, angles: Array) -> Pose:
    """The lidar's motion, if `values` are true."""
    left, right = (np.diff(angles, axis=0) * values[:2]).T
    turns = (right - left) / values[2]
    chords = (left + right) / 2 * np.sinc(turns / math.tau)
    headings = np.cumsum(turns) - turns / 2
    motion = Pose.of([chords @ np.cos(headings), chords @ np.sin(headings), turns.sum()])
    base_from_lidar = Pose.of(values[3:])
    return base_from_lidar.inverse() @ motion @ base_from_lidar


def _turn(values: Array, angles: Array) -> float:
    left, right = (angles[-1] - angles[0]) * values[:2]
    return float((right - left) / values[2])


def _slip(values: Array, rolled: Array, pieces: int = 10) -> Array:
    """The covariance that slip gives to the lidar's motion."""
    (left, right), track = rolled / pieces, values[2]
    reckoning, noise = DeadReckoning(), arc_noise(left, right, track, WHEEL_VARIANCE)
    for _ in range(pieces):
        reckoning.advance((left + right) / 2, (right - left) / track, noise)
    arm = Pose(yaw=reckoning.odom_from_base.yaw).apply(values[3:5])
    slopes = np.eye(3)
    slopes[:2, 2] = -arm[1], arm[0]
    slopes[:2] = Pose(yaw=-values[5]).apply(slopes[:2].T).T
    return np.asarray(slopes @ reckoning.covariance @ slopes.T)


def _errors(values: Array, legs: list[_Leg]) -> Array:
    rows = []
    for leg in legs:
        x, y = leg.seen.position - _predict(values, leg.angles).position
        rows.append(leg.whitening @ (x, y, leg.turn - _turn(values, leg.angles)))
    return np.concatenate(rows)


def _estimate(values: Array, legs: list[_Leg]) -> Calibration:
    """A robust fit finds the moves in which a wheel skidded; a plain one then uses the rest."""
    for loss in ("soft_l1", "cauchy"):
        values = least_squares(_errors, values, args=(legs,), loss=loss, x_scale="jac").x
    misses = np.linalg.norm(_errors(values, legs).reshape(-1, 3), axis=1)
    limit = SKID * max(1.0, float(np.median(misses)) / 1.54)  # the median of χ with 3 freedoms
    kept = [leg for leg, miss in zip(legs, misses, strict=True) if miss < limit]
    if len(legs) - len(kept) > MOST_LEFT_OUT * len(legs):
        raise Refused("too many moves disagree; try a floor with more grip, with nobody walking by")

    fit = least_squares(_errors, values, args=(kept,), x_scale="jac")
    scatter = max(2 * fit.cost / (len(fit.fun) - len(values)), LEAST_SCATTER**2)
    covariance = scatter * np.linalg.inv(fit.jac.T @ fit.jac + 1e-6 * np.eye(len(values)))
    calibration = Calibration(fit.x, covariance, len(legs), len(legs) - len(kept))
    vague = calibration.deviations > WORST * [*fit.x[:3], 1, 1, 1]
    if vague.any():
        names = ", ".join(name for name, is_vague in zip(NAMES, vague, strict=True) if is_vague)
        raise Refused(f"this place does not show enough to measure the {names}; {TOO_BARE}")
    return calibration
