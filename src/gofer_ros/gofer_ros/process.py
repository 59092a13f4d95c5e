"""Running nodes: any number of them on one executor, with an orderly stop."""

from __future__ import annotations

import gc
import re
import signal
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from gofer_core.errors import BadInput
from gofer_ros import fast_dds, qos
from gofer_ros.interrupts import ENDINGS, Interrupts
from gofer_ros.node import Node

try:
    from rclpy.experimental import EventsExecutor as Executor
except ImportError:  # before rclpy 7.1.5; several times the cost a message
    Executor = SingleThreadedExecutor

AnyNode = TypeVar("AnyNode", bound=Node)

HEARTBEAT = "heartbeat"
BEAT = 0.1  # seconds
LOOK_UP_INTERVAL = 0.05  # seconds; how soon an idle process notices a signal
_NODES_PARAMETER = re.compile(r"(\w+):([\w.]+):=(.*)")


class Process(ExitStack):
    """A ROS context, its executor and its nodes. Leaving the `with` block stops them all."""

    def __init__(self, arguments: Sequence[str] = (), domain: int | None = None) -> None:
        super().__init__()
        self.nodes: list[Node] = []
        self._started: list[Node] = []
        self._roles: dict[str, list[str]] = {}
        fast_dds.set_defaults()
        self.context = rclpy.Context()
        with ExitStack() as files:
            if any(word.startswith("__ns:=") for word in arguments):
                folder = Path(files.enter_context(tempfile.TemporaryDirectory()))
                arguments = _in_any_namespace(arguments, folder)
            # rclpy's own signal handlers would close the context before a last stop could be sent.
            rclpy.init(
                args=list(arguments),
                context=self.context,
                domain_id=domain,
                signal_handler_options=SignalHandlerOptions.NO,
            )
        self.executor = Executor(context=self.context)
        self._interrupts = self.enter_context(Interrupts())
        self.callback(self._close)

    def add(self, make: Callable[..., AnyNode], **options: Any) -> AnyNode:
        node = make(context=self.context, **options)
        node.check_parameters()
        if not self._beside(node):
            self._beat_through(node)
        self._beside(node).append(node.role)
        self.nodes.append(node)
        self.executor.add_node(node)
        if len(self.executor.get_nodes()) == 1:
            self._add_ballast()
        return node

    def start(self) -> None:
        self.callback(self._stop)
        for node in self.nodes:
            self.start_one(node)
        # Or Python would now and then walk all that was imported, and pause the robot to do so.
        gc.freeze()
        self.callback(gc.unfreeze)

    def start_one(self, node: Node) -> None:
        self._started.append(node)
        node.start()

    def kill(self, node: Node) -> None:
        """Take a started node away with no last word, as the death of its process would."""
        for among in (self.nodes, self._started):
            among.remove(node)
        self._beside(node).remove(node.role)
        self.executor.remove_node(node)
        # What is queued for the node would use freed memory, and so would the tasks that it adds.
        for _ in range(2):
            self.spin_until(self.executor.create_task(lambda: None).done)
        node.destroy_node()

    def spin_once(self, seconds: float = LOOK_UP_INTERVAL) -> None:
        self._interrupts.hold_during(self.executor.spin_once, seconds)

    def spin_until(self, done: Callable[[], object]) -> None:
        while not done():
            self.spin_once()

    def _add_ballast(self) -> None:
        """With exactly one node, the events executor crashes on an error in a task, and nothing is
        stopped in order. A node that has been destroyed counts, and is not on the network."""
        ballast = rclpy.create_node(
            "_ballast",
            context=self.context,
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        ballast.destroy_node()
        self.executor.add_node(ballast)

    def _beat_through(self, node: Node) -> None:
        """Tell the drive which nodes are alive. A stuck executor stops the beat."""
        publish = node.publisher(String, HEARTBEAT, qos.SENSOR)
        node.every(BEAT, lambda: publish(String(data=" ".join(self._beside(node)))))

    def _beside(self, node: Node) -> list[str]:
        """The roles of the nodes in its namespace: those of the same robot."""
        return self._roles.setdefault(node.get_namespace(), [])

    def _stop(self) -> None:
        with ExitStack() as each:  # the last first, and whatever one of them raises
            for node in self._started:
                each.callback(node.stop)

    def _close(self) -> None:
        self.executor.shutdown()
        for node in self.nodes:
            node.destroy_node()
        self.context.try_shutdown()
        self.context.destroy()


def _in_any_namespace(arguments: Sequence[str], folder: Path) -> list[str]:
    """`-p node:name:=value` reaches only a node with no namespace. A file may have a wildcard."""
    words = list(arguments)
    for index, word in enumerate(arguments[1:], 1):
        if words[index - 1] in ("-p", "--param") and (rule := _NODES_PARAMETER.fullmatch(word)):
            path = folder / f"{index}.yaml"
            path.write_text(rule.expand(r"/**/\1:\n  ros__parameters:\n    \2: \3\n"), "utf-8")
            words[index - 1 : index + 1] = "--params-file", str(path)
    return words


def run(*makers: Callable[..., Node]) -> None:
    """The `main` of an executable: spin these nodes until Ctrl-C or SIGTERM."""
    received: list[int] = []
    for number in ENDINGS:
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
    finally:
        # Launch passes on the terminal's Ctrl-C a second time, and Python drops handlers at exit.
        for number in ENDINGS:
            signal.signal(number, signal.SIG_IGN)
