"""Recordings of the UTIAS Multi-Robot Cooperative Localization and Mapping data set.

Leung, Halpern, Barfoot and Liu, 2011. Only the barcodes and one robot's measurements and odometry
are read, never the ground truth.
"""

import itertools
import logging
import math
import re
from pathlib import Path

import numpy as np

from gofer_core.errors import BadInput
from gofer_core.files import read_text
from gofer_core.pose import Array, Pose
from gofer_core.sightings import Sightings

ROBOTS = range(1, 6)  # these subjects move, and are no landmarks
UNREAD = -1
MAX_BYTES = 200_000_000
LONGEST = 86_400.0  # seconds

_INTERVAL = 0.25  # seconds between two pictures, those included that showed nothing
_FASTEST = 20.0  # m/s or rad/s
_FURTHEST = 100.0  # metres
# A barcode's range comes from its height in the picture, and its bearing from its column.
_RANGE_NOISE = 0.02, 0.015  # metres, and a share
_BEARING_NOISE = 0.015  # radians
_ROBOT_FILE = re.compile(r"robot(\d+)_measurement\.dat(\.gz)?")

_log = logging.getLogger(__name__)


def read_mrclam(folder: Path, robot: int) -> list[Sightings]:
    """What `robot` saw, in the order of time. Landmarks bear their subject's number."""
    measured = find(folder, f"Robot{robot}_Measurement.dat")
    commanded = find(folder, f"Robot{robot}_Odometry.dat")
    subjects = _subjects(find(folder, "Barcodes.dat"))
    commands = _in_order(commanded, read_rows(commanded, "time, speed and turn rate", 3))
    seen = _in_order(measured, read_rows(measured, "time, barcode, range and bearing", 4))
    if np.abs(commands[:, 1:]).max() > _FASTEST:
        raise BadInput(f"{commanded}: has a speed above {_FASTEST:g}; give m/s and rad/s")
    if np.abs(seen[:, 3]).max() > math.tau or seen[:, 2].max() > _FURTHEST:
        raise BadInput(f"{measured}: has an impossible range or bearing; give metres and radians")
    if seen[0, 0] > commands[-1, 0] or seen[-1, 0] < commands[0, 0]:
        raise BadInput(f"{measured}: shares no time with {commanded.name}; are they of one run?")
    numbers = np.array([subjects.get(barcode, UNREAD) for barcode in seen[:, 1].tolist()])
    wanted = ~np.isin(numbers, ROBOTS) & (seen[:, 2] > 0)
    wanted &= (seen[:, 0] >= commands[0, 0]) & (seen[:, 0] <= commands[-1, 0])
    return _pictures(commands, seen[wanted], numbers[wanted])


def find(folder: Path, name: str) -> Path:
    """The file of this name, in any case, gzipped or not."""
    try:
        files = {path.name.lower(): path for path in folder.iterdir()}
    except OSError as error:
        raise BadInput(
            f"{folder}: cannot be listed ({error.strerror}); name the folder that has Barcodes.dat"
        ) from None
    if path := files.get(name.lower()) or files.get(f"{name.lower()}.gz"):
        return path
    robots = sorted({match[1] for each in files if (match := _ROBOT_FILE.fullmatch(each))})
    mend = f"it has measurements of robot {', '.join(robots)}" if robots else "is it of MRCLAM?"
    raise BadInput(f"{folder}: has no {name}; {mend}")


def read_rows(path: Path, columns: str, count: int) -> Array:
    """A table of `count` numbers a line. A last line that was cut short is left out."""
    rows, lines = [], read_text(path, MAX_BYTES).split("\n")
    for line, text in enumerate(lines, 1):
        if not (cells := text.lstrip("\ufeff").partition("#")[0].split()):
            continue
        try:
            row = [float(cell) for cell in cells]
        except ValueError:
            row = []
        if len(row) == count and all(abs(value) < 1e12 for value in row):
            rows.append(row)
        elif line == len(lines) and rows:
            _log.warning(f"{path}, line {line}: is cut short, and left out")
        else:
            raise BadInput(
                f"{path}, line {line}: expected {columns} as {count} numbers, "
                f"not {text.strip()!r:.60}; mend or remove the line"
            )
    if not rows:
        raise BadInput(f"{path}: has no rows; expected {columns} on each line")
    return np.array(rows)


def _subjects(path: Path) -> dict[float, int]:
    """By barcode."""
    rows = read_rows(path, "subject and barcode", 2)
    if (rows % 1).any() or rows.min() < 0 or rows.max() >= 2**31:
        raise BadInput(f"{path}: subjects and barcodes are whole numbers, from 0")
    subjects: dict[float, int] = {}
    for subject, barcode in rows.tolist():
        if subjects.setdefault(barcode, int(subject)) != subject:
            raise BadInput(f"{path}: two subjects have the barcode {barcode:g}; remove one")
    return subjects


def _in_order(path: Path, rows: Array) -> Array:
    """By time. A row that is there twice counts once."""
    if np.ptp(rows[:, 0]) > LONGEST:
        raise BadInput(f"{path}: its times span more than a day; give seconds, and one run")
    rows = rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _pictures(commands: Array, seen: Array, numbers: np.ndarray) -> list[Sightings]:
    shown = np.unique([commands[0, 0], *seen[:, 0], commands[-1, 0]])
    gaps = (np.arange(a, b - _INTERVAL / 2, _INTERVAL) for a, b in itertools.pairwise(shown))
    times = np.unique(np.concatenate([shown, *gaps]))
    ranges, cos, sin = seen[:, 2], np.cos(seen[:, 3]), np.sin(seen[:, 3])
    along, across = np.column_stack([cos, sin]), np.column_stack([-sin, cos])
    spreads = _RANGE_NOISE[0] + _RANGE_NOISE[1] * ranges, _BEARING_NOISE * ranges
    axes = np.stack([along * spreads[0][:, None], across * spreads[1][:, None]], axis=2)
    points, covariances = along * ranges[:, None], axes @ axes.transpose(0, 2, 1)
    parts = map(
        slice, np.searchsorted(seen[:, 0], times), np.searchsorted(seen[:, 0], times, "right")
    )
    return [
        Sightings(time, pose, tuple(numbers[part].tolist()), points[part], covariances[part])
        for time, pose, part in zip(times.tolist(), _reckoned(commands, times), parts, strict=True)
    ]


def _reckoned(commands: Array, times: Array) -> list[Pose]:
    """Where the robot is at `times`, if it holds each command until the next."""
    moments = np.union1d(commands[:, 0], times)
    held = commands[np.searchsorted(commands[:, 0], moments[:-1], "right") - 1, 1:]
    poses = [Pose()]
    for distance, turn in (held * np.diff(moments)[:, None]).tolist():
        poses.append(poses[-1] @ Pose.arc(distance, turn))
    return [poses[index] for index in np.searchsorted(moments, times)]
