"""Finding what is wired or mounted the wrong way round, with the lidar as the witness.

The witness itself may be mirrored or face backwards, and no sensor can tell: a mirrored lidar on a
sound base reads exactly as a sound lidar on a base whose sides are all swapped. So every trial has
four explanations. They differ in what a bystander saw, and in how many faults they need.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from gofer_core.devices import Wiring
from gofer_core.pose import Array, Pose, Velocity, wrap
from gofer_core.robot import Robot
from gofer_odometry.trial import Move, Refused, Trial
from gofer_odometry.views import LEAST_SCORE, TOO_BARE

TRAVEL = 0.1  # metres of a straight move
TURN = 0.4  # radians; well short of the quarter turn after which a square room looks the same
SECONDS = 0.8  # of each move
ROOM = 0.35  # metres, which leaves some for a runaway
VAGUE = 0.05  # metres or radians of standard deviation, at which a match says nothing
MOVED = 0.25  # share of what was asked, below which the robot counts as standing
DISTINCT = 0.25  # sine of the angle between two moves; on one wheel, all moves are alike
MISFIT = 0.4  # share of the wheels' travel that the encoders may leave unexplained
ERRATIC = "look for a loose wire, a slipping wheel, or a wrong wheels.track or lidar.mount"
ASKEW = math.radians(15)  # a lidar that is turned by less is left to calibration

WIRINGS = [
    Wiring(swapped=swapped, reverse_left=left, reverse_right=right)
    for swapped, left, right in itertools.product((False, True), repeat=3)
]
SOUND = WIRINGS[0]


@dataclass(frozen=True)
class Explanation:
    """What is wrong with the robot file, if the robot moved as the first two fields say."""

    went_forwards: bool  # in its first straight move
    turned_left: bool  # in its first turn
    motors: Wiring
    encoders: Wiring
    gyro_flipped: bool
    lidar_mirrored: bool
    lidar_turn: float  # radians to add to its yaw
    scale: float  # metres truly rolled for each that the encoders report

    @property
    def faults(self) -> int:
        wrong = (self.motors != SOUND, self.encoders != SOUND, self.lidar_turn != 0)
        return sum(wrong) + self.gyro_flipped + self.lidar_mirrored


def diagnose(trial: Trial) -> list[Explanation]:
    """Go to and fro, turn to and fro, and give the four explanations, the simplest first.

    Both wheels are driven in every move. A speed loop on the wrong encoder then runs away in the
    direction asked for, whereas it would also drive a wheel that was asked to stand.
    """
    trial.require_room(ROOM)
    robot = trial.robot
    ahead = Velocity(min(TRAVEL / SECONDS, robot.limits.speed), 0)
    left = Velocity(0, min(TURN / SECONDS, robot.limits.turn_rate))
    moves = [
        move
        for way in (ahead, left)
        for move in trial.unbroken((way, SECONDS), (way.scaled(-1), SECONDS))
    ]
    twists = np.array([_witness(move) for move in moves])
    explanations = [
        _explain(robot, moves, twists, mirrored, backwards)
        for mirrored, backwards in itertools.product((False, True), repeat=2)
    ]
    return sorted(explanations, key=lambda explanation: explanation.faults)


def corrected(present: Wiring, fault: Wiring) -> Wiring:
    """The setting to give in place of `present`, under which `fault` was found."""
    return _closest(_matrix(fault) @ _matrix(present))


def relative(wiring: Wiring, other: Wiring) -> Wiring:
    """The fault that shows when a pair that is wired as `wiring` is taken to be as `other`."""
    return _closest(_matrix(wiring) @ _matrix(other).T)


def _matrix(wiring: Wiring) -> Array:
    """Takes a value of each channel to one of each wheel."""
    signs = np.diag([-1.0 if wiring.reverse_left else 1.0, -1.0 if wiring.reverse_right else 1.0])
    return signs[:, ::-1] if wiring.swapped else signs


def _closest(matrix: Array) -> Wiring:
    return max(WIRINGS, key=lambda wiring: float((_matrix(wiring) * matrix).sum()))


def _witness(move: Move) -> Array:
    """The lidar's own motion as a steady twist: forwards, leftwards and turn."""
    guesses = [Pose(yaw=0.12 * step) for step in sorted(range(-10, 11), key=abs)]
    for x, y in (0.2, 0.0), (-0.2, 0.0), (0.0, 0.2), (0.0, -0.2):
        guesses += [Pose(x, y, turn) for turn in (0.0, 0.15, -0.15)]
    found = move.before.locate(move.after, guesses)
    if found.score < LEAST_SCORE or np.diag(found.covariance).max() > VAGUE**2:
        raise Refused(f"the lidar cannot tell here how the robot moves; {TOO_BARE}")
    motion = found.map_from_base
    shift = Pose(yaw=-motion.yaw / 2).apply(motion.position) / np.sinc(motion.yaw / math.tau)
    return np.append(shift, motion.yaw)


def _explain(
    robot: Robot, moves: list[Move], twists: Array, mirrored: bool, backwards: bool
) -> Explanation:
    mount, track = robot.lidar.mount, robot.wheels.track
    if mount.upside_down != mirrored:
        twists = twists * (1, -1, -1)
    shifts, turns = Pose(yaw=mount.yaw).apply(twists[:, :2]), twists[:, 2]
    asked = np.array([move.asked for move in moves])
    if (np.hypot(*shifts.T) + np.abs(turns) * track / 2 < MOVED * np.abs(asked[:, 0])).all():
        raise Refused(
            "the robot did not move; check the motors' power, and that its wheels are on the floor"
        )
    lidar_turn = _lidar_turn(_without_turning(shifts, turns * track / 2), backwards)
    distances = Pose(yaw=lidar_turn).apply(shifts)[:, 0] + turns * mount.y
    rolled = distances[:, None] + np.outer(turns, (-track / 2, track / 2))
    encoders, scale, onsets = SOUND, 1.0, rolled
    if robot.motors.encoders:
        encoders, scale = _fit_encoders(np.array([move.angles[-1] for move in moves]), rolled)
        scale /= robot.wheels.radius
        onsets = np.array([_onset(move) for move in moves]) @ _matrix(encoders).T
    motors = _closest(np.sign(onsets).T @ np.sign(asked))
    if (np.sign(asked @ _matrix(motors).T) != np.sign(onsets)).any():
        raise Refused(f"no wiring of the motors explains how the robot moved; {ERRATIC}")
    straight, turning = (0, 2) if motors.reverse_left == motors.reverse_right else (2, 0)
    return Explanation(
        went_forwards=bool(distances[straight] > 0),
        turned_left=bool(turns[turning] > 0),
        motors=motors,
        encoders=encoders,
        gyro_flipped=robot.imu is not None and _gyro_is_flipped(moves, turns),
        lidar_mirrored=mirrored,
        lidar_turn=lidar_turn,
        scale=scale,
    )


def _lidar_turn(shift: Array, backwards: bool) -> float:
    """What turns a straight move onto the base's x axis; in quarter turns, if those come near."""
    turn = -wrap(2 * math.atan2(shift[1], shift[0])) / 2
    square = round(turn / (math.pi / 2)) * math.pi / 2
    return wrap((square if abs(turn - square) < ASKEW else turn) + math.pi * backwards)


def _without_turning(shifts: Array, turns: Array) -> Array:
    """The blend of two moves whose turns cancel: straight travel, wherever the lidar sits."""
    twists = np.column_stack([shifts, turns])
    first, second = (twist / np.linalg.norm(twist) for twist in twists[::2] - twists[1::2])
    shift: Array = (first * second[2] - second * first[2])[:2]
    if not np.hypot(*shift) > DISTINCT:
        raise Refused("only one wheel drives; check the wires of both motors")
    return shift


def _onset(move: Move) -> Array:
    """The encoders' angles early in a move, before a miswired speed loop has had its way."""
    sizes = np.abs(move.angles).max(axis=1)
    return np.asarray(move.angles[np.argmax(sizes >= sizes.max() / 3)])


def _fit_encoders(angles: Array, rolled: Array) -> tuple[Wiring, float]:
    """Their fault, and the metres that a wheel rolls for each radian reported."""
    sizes = np.abs(angles).sum(axis=0)
    if (silent := sizes <= 0.05 * sizes.max()).any():
        which = "either" if silent.all() else "the left" if silent[0] else "the right"
        raise Refused(
            f"the wheels turn, but no counts come from {which} encoder; check its wires and power"
        )
    fault = _closest(rolled.T @ angles)
    scale = float(np.linalg.norm(rolled) / np.linalg.norm(angles))
    if np.linalg.norm(scale * angles @ _matrix(fault).T - rolled) > MISFIT * np.linalg.norm(rolled):
        raise Refused(f"no wiring of the encoders explains how the robot moved; {ERRATIC}")
    return fault, scale


def _gyro_is_flipped(moves: list[Move], turns: Array) -> bool:
    gain = float(np.dot([move.gyro_turn for move in moves], turns) / (turns @ turns))
    if not 0.6 < abs(gain) < 1.5:
        raise Refused(
            f"the gyro reports {abs(gain):.2f} times the turn that the lidar sees; "
            "mount the IMU level, and check that it gives rad/s"
        )
    return gain < 0
