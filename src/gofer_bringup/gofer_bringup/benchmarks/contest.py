"""What benchmarks share: finding peers and data, timing fairly, and the table of results."""

import importlib
import importlib.metadata
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from gofer_core.errors import BadInput

Ours = TypeVar("Ours")
Theirs = TypeVar("Theirs")


@dataclass(frozen=True)
class Table:
    peer: str  # its name and version
    method: str
    rows: list[dict[str, str | float]]  # each with the same keys, which head the columns


@dataclass(frozen=True)
class Timed(Generic[Ours]):
    result: Ours
    seconds: float  # of CPU, over all threads


def load_peer(module: str, distribution: str) -> tuple[Any, str]:
    """A peer's module, and its name with its version."""
    try:
        found = importlib.import_module(module)
    except ImportError as error:
        raise BadInput(
            f"the peer {distribution} cannot be loaded ({error}); run `./gofer setup bench`"
        ) from None
    return found, f"{distribution} {importlib.metadata.version(distribution)}"


def find_data(data: Path, pattern: str) -> list[Path]:
    if not (found := sorted(data.glob(pattern))):
        raise BadInput(f"{data}: holds no {pattern}; docs/benchmarks.md says what --data needs")
    return found


def timed(work: Callable[[], Ours]) -> Timed[Ours]:
    began = time.process_time()
    result = work()
    return Timed(result, time.process_time() - began)


def race(
    ours: Callable[[], Ours], theirs: Callable[[], Theirs], rounds: int
) -> tuple[Timed[Ours], Timed[Theirs]]:
    """Each one's result and median time. They take turns, so that other load falls on both."""
    turns = [(timed(ours), timed(theirs)) for _ in range(rounds)]
    return (
        Timed(turns[-1][0].result, statistics.median(one.seconds for one, _ in turns)),
        Timed(turns[-1][1].result, statistics.median(other.seconds for _, other in turns)),
    )


def speeds(ours: float, theirs: float) -> dict[str, float]:
    """The columns of time, from seconds."""
    return {"times_faster": theirs / ours, "ms": 1e3 * ours, "peer_ms": 1e3 * theirs}
