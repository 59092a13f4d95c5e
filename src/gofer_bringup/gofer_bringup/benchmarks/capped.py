"""Work done in a child process, with caps on its memory and its time."""

import multiprocessing
import resource
import time
from collections.abc import Callable
from dataclasses import dataclass

from gofer_bringup.own_memory import megabytes
from gofer_core.errors import BadInput

MEGABYTES, SECONDS = 6000, 120


@dataclass(frozen=True)
class Cost:
    outcome: str  # done, refused, or what went wrong
    seconds: float  # of CPU
    megabytes: float  # at the peak, beyond those at the start


def capped(work: Callable[[], object]) -> Cost:
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=lambda: theirs.send(_measured(work)))
    child.start()
    theirs.close()
    try:
        cost: Cost = ours.recv()
    except EOFError:
        cost = Cost("killed", SECONDS, MEGABYTES)
    child.join()
    return cost


def _measured(work: Callable[[], object]) -> Cost:
    most = int(1e6 * (megabytes("VmData") + MEGABYTES))
    resource.setrlimit(resource.RLIMIT_DATA, (most, most))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    began, before, outcome = time.process_time(), megabytes("VmHWM"), "done"
    try:
        work()
    except BadInput:
        outcome = "refused"
    except MemoryError:
        outcome = "out of memory"
    return Cost(outcome, time.process_time() - began, megabytes("VmHWM") - before)
