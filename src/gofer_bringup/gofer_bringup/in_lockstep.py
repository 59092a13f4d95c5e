"""A whole simulated stack in this process, advanced a tick at a time."""

from collections.abc import Sequence
from typing import Any

from gofer_bringup.stack import NodeSpec, node_class
from gofer_ros.ledger import Ledger
from gofer_ros.lockstep import Lockstep
from gofer_ros.process import Process


class InLockstep:
    """Add any further nodes to `process`, with this `ledger`, before `start`."""

    def __init__(self, process: Process, nodes: Sequence[NodeSpec], ledger: Ledger) -> None:
        self.process, self.ledger, self._specs = process, ledger, nodes
        self._nodes = {(spec.namespace, spec.name): self._make(spec) for spec in nodes}
        self.simulator = self._nodes["", "simulator"]
        self._lockstep = Lockstep(process, ledger)

    def start(self) -> None:
        self._lockstep.start()

    def advance(self) -> None:
        """First the sensors, then the clock, so that timers act on the readings of their time."""
        self._lockstep.settle()
        self.simulator.sense()
        self._lockstep.settle()
        self.simulator.announce_time()
        self._lockstep.settle()

    def kill(self, process: str) -> None:
        """End the nodes that would share that process, as its death would."""
        for spec in self._members(process):
            self.process.kill(self._nodes.pop((spec.namespace, spec.name)))

    def revive(self, process: str) -> None:
        made = {(spec.namespace, spec.name): self._make(spec) for spec in self._members(process)}
        self._nodes |= made
        self._lockstep.connect()
        for node in made.values():
            self.process.start_one(node)
        self._lockstep.settle()

    def _members(self, process: str) -> list[NodeSpec]:
        return [spec for spec in self._specs if spec.process == process]

    def _make(self, spec: NodeSpec) -> Any:
        """Robots that share a process have nodes of the same names, so each has its arguments."""
        own = ["--ros-args", *spec.arguments(named=False)]
        placing = {"namespace": spec.namespace, "cli_args": own} if spec.namespace else {}
        return self.process.add(node_class(spec.executable), lockstep=self.ledger, **placing)
