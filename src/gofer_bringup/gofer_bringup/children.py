"""The stack as child processes, none of which outlives its parent."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack

from gofer_bringup.stack import NodeSpec, by_process, ros_arguments

GRACE = 30.0  # seconds for a process to stop by itself; the mapper saves first
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl


class ProcessDied(Exception):
    """A part of the stack has ended by itself. It has said why on standard error."""


class Children(ExitStack):
    def __init__(
        self, nodes: Sequence[NodeSpec], arguments: Sequence[str] = (), composed: bool = True
    ) -> None:
        super().__init__()
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.callback(self._stop)
        for name, members in by_process(nodes, composed).items():
            self.processes[name] = subprocess.Popen(
                [
                    *(sys.executable, "-m", "gofer_bringup.container"),
                    *(member.name for member in members),
                    *("--ros-args", *ros_arguments(members), *arguments),
                ],
                stdin=subprocess.DEVNULL,
                stdout=sys.__stderr__,
                start_new_session=True,  # Ctrl-Z must not freeze the motor bridge
                preexec_fn=lambda: _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
            )

    def check(self) -> None:
        for name, process in self.processes.items():
            if process.poll() is not None:
                raise ProcessDied(f"the {name} process ended with status {process.returncode}")

    def _stop(self) -> None:
        for process in self.processes.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)  # or a frozen one would not hear it
        for process in self.processes.values():
            try:
                process.wait(GRACE)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
