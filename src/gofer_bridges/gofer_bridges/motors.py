"""The motor bridge: wheel speeds out, wheel angles in, and a stop whenever commands cease."""

import math
import time
from collections.abc import Callable

from gofer_bridges.arduino import FRAME
from gofer_bridges.board import Pair
from gofer_bridges.encoders import LONGEST_GAP, Encoders
from gofer_bridges.link import Driver, Port
from gofer_bridges.models import board_of
from gofer_bridges.speed_loop import RunawayWatch, SpeedLoop
from gofer_core.errors import BadInput
from gofer_core.robot import Robot

COMMAND_LIFE = 0.2  # seconds; with one frame on top, zero is written within 0.25 s
REST: Pair = (0.0, 0.0)


class MotorDriver(Driver):
    """`deliver` gets the monotonic time of each reading, and the left and right angles."""

    def __init__(self, robot: Robot, deliver: Callable[[float, Pair], None]) -> None:
        self._motors = motors = robot.motors
        self._deliver = deliver
        self._board = board_of(motors)
        self.patience, self.hint = self._board.patience, self._board.hint
        self._tick = math.tau / robot.wheels.ticks_per_turn
        self._top, full = top_wheel_speed(robot), full_wheel_speed(robot)
        self._encoders = Encoders(robot.wheels.ticks_per_turn, 2 * max(full, self._top))
        self._loops = [SpeedLoop(full), SpeedLoop(full)]
        self._watches = [RunawayWatch(full, self._tick), RunawayWatch(full, self._tick)]
        # A board's loop pairs each motor with its own channel's encoder, and no sign that the
        # host gives it can mend a pair that disagrees. Then the loop is closed here.
        self._board_has_loop = motors.has_speed_loop and motors.wiring == motors.encoder_wiring
        self._command = (-math.inf, REST)  # One value, so that no thread sees half of it.
        self._answered = self._next_frame = self._ready = -math.inf

    def command(self, left: float, right: float, age: float = 0.0) -> None:
        """From any thread. Oversized speeds are scaled down together, which keeps the curve."""
        if not (math.isfinite(left) and math.isfinite(right)):
            self._command = (-math.inf, REST)
            raise BadInput("wheel speeds must be finite; stopping")
        scale = self._top / max(abs(left), abs(right), self._top)
        self._command = (time.monotonic() - age, (left * scale, right * scale))

    def greet(self, port: Port) -> None:
        self._encoders.forget()
        self._answered, self._ready = -math.inf, time.monotonic() + self._board.boot
        self._board.greet(port)

    def exchange(self, port: Port) -> bool:
        time.sleep(max(0.0, self._next_frame - time.monotonic()))
        now = time.monotonic()
        self._next_frame = max(self._next_frame, now - FRAME / 2) + FRAME
        if now < self._ready:
            return False
        goals = self._goals(now)
        self._drive(port, goals)
        return self._read(port, goals)

    def part(self, port: Port) -> None:
        self._drive(port, REST)

    def trouble(self) -> str:
        for side, watch in zip(("left", "right"), self._watches, strict=True):
            if watch.doubt:
                return (
                    f"the {side} encoder {watch.doubt}, so the wheels get a fixed power; free "
                    "the wheel, or run `gofer doctor` to check the wiring"
                )
        return ""

    def _goals(self, now: float) -> Pair:
        """Zero, unless the command is fresh and the board is answering."""
        given, speeds = self._command
        return speeds if now - given < COMMAND_LIFE and now - self._answered < LONGEST_GAP else REST

    def _drive(self, port: Port, goals: Pair) -> None:
        wiring = self._motors.wiring
        believed = self._motors.encoders and not self.trouble()
        if self._board_has_loop and believed and any(goals):
            ticks = goals[0] / self._tick, goals[1] / self._tick
            self._board.set_speeds(port, wiring.to_channels(ticks))
            return
        measured = (self._wheel_speeds() if believed else None) or (None, None)
        left, right = (self._loops[i].power(goals[i], measured[i], FRAME) for i in (0, 1))
        self._board.set_powers(port, wiring.to_channels((left, right)))

    def _read(self, port: Port, goals: Pair) -> bool:
        """A board without encoders is asked too: its answer shows that it is there."""
        asked = time.monotonic()
        self._board.ask_counts(port)
        while not (readings := self._board.counts_in(port.read(self._left_of_frame()))):
            if self._left_of_frame() <= 0:
                return False
        self._answered = time.monotonic()
        measured_at = (asked + self._answered) / 2
        if self._motors.encoders and self._encoders.update(measured_at, readings[-1]):
            to_wheels = self._motors.encoder_wiring.to_wheels
            self._deliver(measured_at, to_wheels(self._encoders.angles))
            if speeds := self._wheel_speeds():
                self._watches[0].update(measured_at, goals, speeds[0])
                self._watches[1].update(measured_at, (goals[1], goals[0]), speeds[1])
        return True

    def _wheel_speeds(self) -> Pair | None:
        speeds = self._encoders.speeds()
        return speeds and self._motors.encoder_wiring.to_wheels(speeds)

    def _left_of_frame(self) -> float:
        return self._next_frame - time.monotonic()


def top_wheel_speed(robot: Robot) -> float:
    """The most rad/s that a motion within the robot's limits asks of a wheel."""
    limits, wheels = robot.limits, robot.wheels
    return (limits.speed + limits.turn_rate * wheels.track / 2) / min(wheels.radii)


def full_wheel_speed(robot: Robot) -> float:
    """The rad/s of a wheel at full power."""
    full = robot.motors.full_speed
    return full / robot.wheels.radius if full else top_wheel_speed(robot)
