"""A recorded drive, whether a CARMEN log or a bag."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from gofer_core.bags.bag import is_bag
from gofer_core.bags.sweeps import NONE, BagSweeps, Choices
from gofer_core.carmen import read_carmen
from gofer_core.errors import BadInput
from gofer_core.pose import Pose
from gofer_core.scan import Sweep


@dataclass(frozen=True)
class Recording:
    sweeps: Iterator[Sweep]  # one for each scan, in file order, read as they are asked for
    has_odometry: bool  # without it, every sweep is at the origin of `odom`


def open_recording(path: Path, choices: Choices | None = None) -> Recording:
    choices = choices or Choices()
    if is_bag(path):
        sweeps = BagSweeps(path, choices)
        return Recording(iter(sweeps), sweeps.has_odometry)
    if choices.scan or choices.mount or choices.odometry not in (None, NONE):
        raise BadInput(f"{path}: is not a bag, so it has no topics or mount to choose")
    if choices.odometry == NONE:
        return Recording(
            (replace(each, odom_from_base=Pose()) for each in read_carmen(path)), False
        )
    return Recording(read_carmen(path), True)
