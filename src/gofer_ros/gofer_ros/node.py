"""The base of Gofer's nodes: rclpy's, with checked settings, a status and lockstep's accounts."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property, partial, wraps
from pathlib import Path
from typing import Any, TypeVar

import rclpy.node
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.action import ActionClient, ActionServer
from rclpy.client import Client
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from rclpy.service import Service

from gofer_core.errors import BadInput
from gofer_core.frame_tree import NoTransform
from gofer_core.names import nearest_of
from gofer_core.robot import Robot, load_robot
from gofer_ros import qos, stamps
from gofer_ros.answers import Answers
from gofer_ros.convert import header
from gofer_ros.ledger import Inbox, Ledger
from gofer_ros.timers import Appointment, SimulatedTimers, SteadyTimers

Value = TypeVar("Value")

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
COMPLAINT_INTERVAL = 5.0  # seconds between two warnings about one topic
START_UP = 5.0  # seconds
NAMED = "named_parameters"
SENT_AT = "source_timestamp"  # nanoseconds; DDS puts it on every message


class Node(rclpy.node.Node):
    """A constructor only connects. Nothing is published before `start`."""

    def __init__(self, name: str, lockstep: Ledger | None = None, **options: Any) -> None:
        if lockstep:
            own_clock = Parameter("use_sim_time", value=False)
            options["parameter_overrides"] = [*options.get("parameter_overrides", ()), own_clock]
        self._answers = Answers(self)  # rclpy's constructor offers services already
        super().__init__(name, **options)
        self.role = name  # whatever it is renamed to
        self.ledger = lockstep or Ledger()
        self.in_lockstep = lockstep is not None
        self.status = (OK, "")
        self.on_destroy, self.is_destroyed = ExitStack(), False
        self._made_at = time.monotonic()
        self._complained: dict[str, float] = {}
        self._worker = ThreadPoolExecutor(1, thread_name_prefix=name)
        self._publish_status = self.publisher(DiagnosticArray, "diagnostics")
        self.every(1.0, self._repeat_status)

    def start(self) -> None:
        """Called once, when the node is about to spin."""

    def stop(self) -> None:
        """Called once before exit, while messages can still be sent."""

    def create_service(self, *arguments: Any, **options: Any) -> Service:
        service = super().create_service(*arguments, **options)
        self._answers.mind_service(service)
        return service

    def add_waitable(self, waitable: Any) -> None:
        if isinstance(waitable, ActionServer):
            self._answers.mind_action(waitable)
        super().add_waitable(waitable)

    def destroy_node(self) -> None:
        self._worker.shutdown(cancel_futures=True)
        self.is_destroyed = True
        self.on_destroy.close()
        # rclpy leaves actions standing, and with them the whole DDS participant.
        for waitable in list(self.waitables):
            if isinstance(waitable, ActionClient | ActionServer):
                waitable.destroy()
        super().destroy_node()

    @property
    def now(self) -> float:
        """ROS time in seconds: the simulator's where there is one."""
        if self.in_lockstep:
            return self.ledger.time
        return float(self.get_clock().now().nanoseconds / 1e9)

    @property
    def steady(self) -> float:
        """Seconds for timing things. Unlike `now`, they do not jump when the clock is set."""
        if self.in_lockstep:
            return round(self.ledger.time - self.ledger.jumped, 9)
        return self.now if self._is_simulated else time.monotonic()

    @property
    def _is_simulated(self) -> bool:
        return self.in_lockstep or bool(self.get_parameter("use_sim_time").value)

    @property
    def is_starting(self) -> bool:
        """For a few seconds it is no fault that other nodes have not been heard from yet."""
        return time.monotonic() - self._made_at < START_UP

    @cached_property
    def robot(self) -> Robot:
        path = self.parameter("robot", "", "the path of the robot file")
        if not path:
            raise BadInput(f"{self.get_name()}: give the robot file with -p robot:=PATH")
        return load_robot(Path(path))

    def parameter(self, name: str, default: Value, description: str) -> Value:
        """A parameter that is fixed at the start. It has the type of `default`."""
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        value: Value = self.declare_parameter(name, default, descriptor).value
        if value is None:
            return default
        if type(value) is not type(default):
            kind = type(default).__name__
            raise BadInput(
                f"{self.get_name()}: {name} ({description}) takes a {kind}, not {value!r}"
            )
        return value

    def check_parameters(self) -> None:
        """ROS ignores a parameter whose name is misspelt. This refuses those of a params_file."""
        known = self.list_parameters([], 0).names
        named: list[str] = self.parameter(NAMED, [], "those that a params_file gives this node")
        for name in named:
            if name not in known:
                raise BadInput(f"{self.role} has no parameter {name!r}; {nearest_of(name, known)}")

    def publisher(
        self, kind: type, topic: str, profile: QoSProfile = qos.RELIABLE
    ) -> Callable[[Any], None]:
        publisher = self.create_publisher(kind, topic, profile)
        name = publisher.topic_name

        def publish(message: Any) -> None:
            self.ledger.published(name)
            publisher.publish(message)

        return publish

    def subscribe(
        self,
        kind: type,
        topic: str,
        profile: QoSProfile,
        callback: Callable[..., None],
        max_delay: float | None = None,
    ) -> None:
        """Subscribe. A message for which `callback` raises BadInput is dropped, with a warning.

        With `max_delay`, so is one that took longer to come, by the two machines' wall clocks; and
        `callback` also gets the time at which it was sent.
        """
        inbox = Inbox(self.resolve_topic_name(topic), profile.depth, qos.is_latched(profile))
        self._keep_in_ledger(self.ledger.inboxes[inbox.topic], inbox)

        @self._in_turn
        def handle(message: Any, delay: float = 0.0) -> None:
            try:
                if max_delay is None:
                    callback(message)
                else:
                    stamps.check_delay(delay, max_delay)
                    callback(message, self.now - max(delay, 0.0))
            except BadInput as error:
                if not (isinstance(error, NoTransform) and self.is_starting):
                    self.complain(topic, str(error))

        def receive(message: Any) -> None:
            self.ledger.settle(inbox)
            self.ledger.deliver(inbox, partial(handle, message))

        @wraps(lambda message, info: None)  # rclpy gives `info` to a callback with this signature
        def receive_timed(*both: Any) -> None:
            message, info = both if len(both) == 2 else both[0]  # a pair, from the events executor
            self.ledger.settle(inbox)
            delay = 0.0 if self.in_lockstep else time.time() - info[SENT_AT] / 1e9
            self.ledger.deliver(inbox, partial(handle, message, delay))

        self.create_subscription(
            kind, topic, receive if max_delay is None else receive_timed, profile
        )

    def subscribe_surely(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        """For what must not be missed, and may be heard twice.

        Only best effort hears every publisher, but it may drop a message, and misses a latched
        one. So a stronger subscription is added for each kind of publisher that turns up.
        """
        self.subscribe(kind, topic, qos.SENSOR, callback)
        if not self.in_lockstep:  # where nothing is dropped
            self._subscribe_as_offered(kind, topic, qos.surest_for, callback)

    def subscribe_to_large(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        """For the newest picture or cloud. It comes in pieces, and best effort often loses one."""
        if self.in_lockstep:
            self.subscribe(kind, topic, qos.NEWEST, callback)
        else:
            self._subscribe_as_offered(kind, topic, qos.newest_for, callback)

    def is_watched(self, topic: str) -> bool:
        """Whether anyone listens, so that a picture for RViz is worth its making."""
        return bool(self.count_subscribers(self.resolve_topic_name(topic)))

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        if self.in_lockstep:
            due = self.now + seconds
            self._keep_in_ledger(
                self.ledger.appointments, Appointment(seconds, self._in_turn(callback), due)
            )
        else:
            self._periodic.add(seconds, callback)

    def serve(self, kind: Any, name: str, answer: Callable[[Any], Any]) -> None:
        """Offer a service. `answer` takes the request and returns the response, or None."""
        self.offers(name)
        self.create_service(kind, name, lambda request, empty: answer(request) or empty)

    def offers(self, name: str) -> None:
        """Say that this node has a service or an action, so that lockstep waits to connect it."""
        self.ledger.servers.add(name := self.resolve_service_name(name))
        self.on_destroy.callback(self.ledger.servers.discard, name)

    def service_client(self, kind: type, name: str) -> Client:
        client = self.create_client(kind, name)
        self._keep_in_ledger(
            self.ledger.clients, (self.resolve_service_name(name), client.service_is_ready)
        )
        return client

    def action_client(self, kind: type, name: str) -> ActionClient:
        client = ActionClient(self, kind, name, **qos.ACTION_SERVICES)
        self._keep_in_ledger(
            self.ledger.clients, (self.resolve_service_name(name), client.server_is_ready)
        )
        return client

    def call(self, client: Any, request: Any, done: Callable[[Any], None]) -> None:
        """Ask a service without waiting; `done` gets the response."""
        self.when_answered(client.call_async(request), done)

    def when_answered(self, future: Any, done: Callable[[Any], None]) -> None:
        def finish(_: Any) -> None:
            self.ledger.settle(future)
            done(future.result())

        self.ledger.owe(future)
        future.add_done_callback(finish)

    def soon(self, callback: Callable[[], None]) -> None:
        """Run `callback` on the executor's thread, after the present one."""
        self.when_answered(self._task(callback), lambda _: None)

    def in_background(self, work: Callable[[], Value], done: Callable[[Value], None]) -> None:
        """Run `work` off the executor's thread, then `done` on it. In lockstep it takes no time."""
        if self.in_lockstep:
            self.soon(lambda: done(work()))
        else:
            self._worker.submit(work).add_done_callback(
                lambda job: job.cancelled() or self._task(lambda: done(job.result()))
            )

    def report(self, level: bytes, text: str) -> None:
        """Say how the node is, on `diagnostics` and in the log. Only a change is news."""
        if (level, text) != self.status:
            self.status = (level, text)
            self._repeat_status()
            if level == OK:
                self.get_logger().info(text)
            else:
                self.get_logger().warning(text)

    def complain(self, subject: str, text: str) -> None:
        """Warn, but not many times a second."""
        if time.monotonic() - self._complained.get(subject, -math.inf) > COMPLAINT_INTERVAL:
            self._complained[subject] = time.monotonic()
            self.get_logger().warning(f"{subject}: {text}")
            self._diagnose(f"{self.get_name()}: {subject}", WARN, text)

    def check_stamp(self, stamp: float) -> None:
        """Raise BadInput, naming the clock at fault, if a fresh message cannot have this stamp."""
        stamps.check_stamp(stamp, self.now, self._is_simulated)

    def _subscribe_as_offered(
        self,
        kind: type,
        topic: str,
        profile_for: Callable[[QoSProfile], QoSProfile | None],
        callback: Callable[[Any], None],
    ) -> None:
        used: list[QoSProfile] = []
        name = self.resolve_topic_name(topic)

        def look() -> None:
            for publisher in self.get_publishers_info_by_topic(name):
                if (profile := profile_for(publisher.qos_profile)) and profile not in used:
                    used.append(profile)
                    self.subscribe(kind, topic, profile, callback)

        self.every(0.1, look)

    @cached_property
    def _periodic(self) -> SimulatedTimers | SteadyTimers:
        if not self._is_simulated:
            return SteadyTimers(self)
        self.on_destroy.callback((timers := SimulatedTimers(self)).close)
        return timers

    def _keep_in_ledger(self, accounts: list[Value], item: Value) -> None:
        accounts.append(item)
        self.on_destroy.callback(accounts.remove, item)

    def _task(self, callback: Callable[[], None]) -> Any:
        assert self.executor, "the node has not been added to a Process"
        return self.executor.create_task(callback)

    def _in_turn(self, callback: Callable[..., None]) -> Callable[..., None]:
        return self.ledger.in_turn(callback) if self.in_lockstep else callback

    def _repeat_status(self) -> None:
        level, text = self.status
        if text:
            self._diagnose(self.get_name(), level, text)

    def _diagnose(self, name: str, level: bytes, text: str) -> None:
        status = DiagnosticStatus(level=level, name=name, message=text)
        self._publish_status(DiagnosticArray(header=header(self.now, ""), status=[status]))
