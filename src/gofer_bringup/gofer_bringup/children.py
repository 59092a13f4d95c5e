"""The stack as child processes, which are restarted if they die and never outlive their parent."""

import ctypes
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack

from gofer_bringup import progress
from gofer_bringup.restarts import Restarts, handover_arguments
from gofer_bringup.stack import NodeSpec, by_process, ros_arguments
from gofer_core.errors import ProcessDied

GRACE = 30.0  # seconds for a process to stop by itself; the mapper saves first
QUIET = ("--log-level", "warn", "--disable-external-lib-logs")
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl


class Children(ExitStack):
    def __init__(
        self,
        nodes: Sequence[NodeSpec],
        arguments: Sequence[str] = (),
        composed: bool = True,
        restart: bool = True,
    ) -> None:
        super().__init__()
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self.pids: dict[str, int] = {}  # changed in place at each restart
        self._members, self._arguments = by_process(nodes, composed), list(arguments)
        self._restarts = {name: Restarts(each) for name, each in self._members.items() if restart}
        self._due: dict[str, float] = {}
        if restart:
            folder = tempfile.TemporaryDirectory(prefix="gofer-", ignore_cleanup_errors=True)
            self._arguments[:0] = handover_arguments(self.enter_context(folder))
        self.callback(self._stop)
        for name in self._members:
            self._start(name)

    def check(self) -> None:
        """Call it often. It restarts what has died, or raises ProcessDied."""
        now = time.monotonic()
        for name, process in self.processes.items():
            if name in self._due:
                if now >= self._due[name]:
                    del self._due[name]
                    self._start(name)
            elif (status := process.poll()) is not None:
                news = f"the {name} process ended with status {status}"
                restarts = self._restarts.get(name)
                if (delay := restarts.delay_after(status, now) if restarts else None) is None:
                    raise ProcessDied(news)
                self._due[name] = now + delay
                progress.say(f"{news}; starting it again in {delay:g} s")

    def _start(self, name: str) -> None:
        self.processes[name] = start_container(self._members[name], self._arguments)
        self.pids[name] = self.processes[name].pid

    def _stop(self) -> None:
        for process in self.processes.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)  # or a frozen one would not hear it
        for process in self.processes.values():
            await_end(process, GRACE)


def start_container(
    members: Sequence[NodeSpec], arguments: Sequence[str], pass_fds: Sequence[int] = ()
) -> subprocess.Popen[bytes]:
    """A process of these nodes, which ends with the thread that calls this."""
    placing = ["-r", f"__ns:=/{members[0].namespace}"] * bool(members[0].namespace)
    return subprocess.Popen(
        [
            *(sys.executable, "-m", "gofer_bringup.container"),
            *(member.executable for member in members),
            *("--ros-args", *placing, *ros_arguments(members), *arguments),
        ],
        stdin=subprocess.DEVNULL,
        stdout=sys.__stderr__,
        pass_fds=pass_fds,
        start_new_session=True,  # Ctrl-Z must not freeze the motor bridge
        preexec_fn=lambda: _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
    )


def await_end(process: subprocess.Popen[bytes], seconds: float) -> None:
    """Kill it if it takes longer."""
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
