"""Running nodes: any number of them on one executor, with an orderly stop."""

from __future__ import annotations

import gc
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from gofer_core.errors import BadInput
from gofer_ros import qos
from gofer_ros.node import Node

try:
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # before rclpy 7.1.5; several times the cost a message
    Executor = SingleThreadedExecutor

AnyNode = TypeVar("AnyNode", bound=Node)

HEARTBEAT = "heartbeat"
BEAT = 0.1  # seconds
LOOK_UP_INTERVAL = 0.05  # seconds; how soon an idle process notices a signal


class Process(ExitStack):
    """A ROS context, its executor and its nodes. Leaving the `with` block stops them all."""

    def __init__(self, arguments: Sequence[str] = (), domain: int | None = None) -> None:
        super().__init__()
        self.nodes: list[Node] = []
        self.context = rclpy.Context()
        # rclpy's own signal handlers would close the context before a last stop could be sent.
        rclpy.init(
            args=list(arguments),
            context=self.context,
            domain_id=domain,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        self.executor = Executor(context=self.context)
        self.callback(self._close)

    def add(self, make: Callable[..., AnyNode], **options: Any) -> AnyNode:
        node = make(context=self.context, **options)
        if not self.nodes:
            self._beat_through(node)
        self.nodes.append(node)
        self.executor.add_node(node)
        return node

    def start(self) -> None:
        for node in self.nodes:
            self.callback(node.stop)
            node.start()
        # Or Python would now and then walk all that was imported, and pause the robot to do so.
        gc.freeze()
        self.callback(gc.unfreeze)

    def spin_until(self, done: Callable[[], object]) -> None:
        while not done():
            self.executor.spin_once(LOOK_UP_INTERVAL)

    def _beat_through(self, node: Node) -> None:
        """Tell the drive which nodes are alive. A stuck executor stops the beat."""
        publish = node.publisher(String, HEARTBEAT, qos.SENSOR)
        node.every(BEAT, lambda: publish(String(data=" ".join(each.role for each in self.nodes))))

    def _close(self) -> None:
        self.executor.shutdown()
        for node in self.nodes:
            node.destroy_node()
        self.context.try_shutdown()
        self.context.destroy()


def run(*makers: Callable[..., Node]) -> None:
    """The `main` of an executable: spin these nodes until Ctrl-C or SIGTERM."""
    received: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: received.append(number))
    try:
        with Process(sys.argv) as process:
            for make in makers:
                process.add(make)
            process.start()
            process.spin_until(lambda: received)
    except BadInput as error:
        print(error, file=sys.stderr)
        sys.exit(2)
