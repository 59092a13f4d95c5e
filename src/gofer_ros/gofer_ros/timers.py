"""Periodic callbacks, made so that no two of them are rclpy's timers on one clock.

The events executor queues a timer anew at each look that finds it due, and looks again after each
firing. With several on one clock, a busy moment makes its queue grow without end.
"""

from collections.abc import Callable
from dataclasses import dataclass

from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node

Callback = Callable[[], None]

SLACK = 1e-6  # seconds; far more than rounding can lose
ANY_STEP = JumpThreshold(min_forward=Duration(nanoseconds=1), min_backward=Duration(nanoseconds=-1))


@dataclass(eq=False)
class Appointment:
    """A periodic callback on simulated time. Periods that were missed are not made up for."""

    period: float
    callback: Callback
    due: float

    def is_due(self, now: float) -> bool:
        """Also if the clock has been set back."""
        return not now + SLACK < self.due <= now + self.period + SLACK

    def keep(self, now: float) -> None:
        if self.is_due(now):
            due = min(self.due, now) + self.period
            self.due = round(max(due, now), 6)
            self.callback()


class SimulatedTimers:
    """They follow the node's clock, as /clock sets it."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._appointments: list[Appointment] = []
        self._watch = node.get_clock().create_jump_callback(ANY_STEP, post_callback=self._look)

    def add(self, period: float, callback: Callback) -> None:
        self._appointments.append(Appointment(period, callback, self._now() + period))

    def close(self) -> None:
        self._watch.unregister()
        self._appointments.clear()

    def _now(self) -> float:
        return float(self._node.get_clock().now().nanoseconds / 1e9)

    def _look(self, _: object) -> None:
        """This runs inside the setting of the clock, so the work is left to the executor."""
        now = self._now()
        if self._node.executor and any(each.is_due(now) for each in self._appointments):
            self._node.executor.create_task(self._keep)

    def _keep(self) -> None:
        now = self._now()
        for appointment in self._appointments:
            appointment.keep(now)


class SteadyTimers:
    """They do not follow the wall's clock, or would stand for as long as that had been set back."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._by_period: dict[float, list[Callback]] = {}  # each clock costs a thread

    def add(self, period: float, callback: Callback) -> None:
        (callbacks := self._by_period.setdefault(period, [])).append(callback)

        def fire() -> None:
            for each in callbacks:
                each()

        if len(callbacks) == 1:
            self._node.create_timer(period, fire, clock=Clock(clock_type=ClockType.STEADY_TIME))
