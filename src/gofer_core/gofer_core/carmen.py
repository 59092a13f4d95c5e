"""Laser logs in CARMEN's text format: `FLASER` and `ROBOTLASER1` lines."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.files import open_text
from gofer_core.pose import Array, Pose
from gofer_core.scan import Mount, Scan, Sweep

MAX_LINE = 1_000_000  # characters: room for 100,000 beams

# A log seldom says what "no return" reads, but those readings pile up at the top of all others.
_LOOK_AHEAD = 500  # scans that are read before the first of them is judged
_PILE_WIDTH = 0.02  # of the top reading; some scanners scatter their no-return value
_PILE_CONTRAST = 10  # times as many readings as in an equally wide band just below
_SHORTEST_REACH = 4.0  # metres; every scanner sees further, so a nearer pile is a wall
_USUAL_REACH = 50.0  # metres; the lowest no-return value of the SICK scanners in public logs
_LARGEST = 1e15
_CENTIMETRES = 20_000  # readings are counted up to here

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Record:
    time: float
    bearings: Array
    ranges: Array
    stated_reach: float  # infinite if the line states none
    odom_from_laser: Pose
    odom_from_base: Pose


def read_carmen(path: Path) -> Iterator[Sweep]:
    """One sweep for each scan, in file order, even where the log's times run backwards.

    A log that holds both kinds of line holds each scan twice; the kind that comes first is read.
    """
    records = _records(path)
    counts = np.zeros(_CENTIMETRES + 1, np.int64)
    while block := list(islice(records, _LOOK_AHEAD)):
        readings = np.concatenate([record.ranges for record in block])
        centimetres = 100 * np.minimum(
            readings[np.isfinite(readings) & (readings > 0)], _CENTIMETRES / 100
        )
        counts += np.bincount(centimetres.round().astype(int), minlength=len(counts))
        pile = _foot_of_pile(counts)
        for record in block:
            reach = min(pile, record.stated_reach)
            reach = reach if math.isfinite(reach) else _USUAL_REACH
            scan = Scan(record.time, record.bearings, record.ranges, 0.0, reach)
            mount = Mount(record.odom_from_base.inverse() @ record.odom_from_laser)
            yield Sweep.of(scan, mount, record.odom_from_base)


def _foot_of_pile(counts: NDArray[np.int64]) -> float:
    """The range from which on readings mean no return; infinite if none pile up."""
    top = int(np.flatnonzero(counts).max(initial=0))
    width = round(top * _PILE_WIDTH)
    foot = top - width
    piled = counts[foot:].sum() > _PILE_CONTRAST * (1 + counts[foot - width : foot].sum())
    return foot / 100 if piled and top >= 100 * _SHORTEST_REACH else math.inf


def _records(path: Path) -> Iterator[_Record]:
    kind = None
    for number, line in _lines(path):
        name, *fields = line.split() or [""]
        name = name.upper()
        if name not in _PARSERS or kind not in (None, name):
            continue
        try:
            record = _PARSERS[name](fields)
        except ValueError as error:
            if kind and not line.endswith("\n"):
                _log.warning("%s is cut off in line %d; using the scans before it", path, number)
                return
            raise BadInput(f"{path}, line {number}: {error}; mend or delete the line") from None
        kind = name
        yield record
    if kind is None:
        raise BadInput(f"{path}: has no FLASER or ROBOTLASER1 line; is it a CARMEN laser log?")


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    number = 0
    with open_text(path) as stream:
        try:
            while line := stream.readline(MAX_LINE + 1):
                number += 1
                if len(line) > MAX_LINE:
                    raise BadInput(
                        f"{path}, line {number}: is longer than the limit of {MAX_LINE:,} "
                        "characters; is it a CARMEN laser log?"
                    )
                yield number, line.lstrip("\ufeff")
        except EOFError:  # a gzip whose writer was killed
            _log.warning("%s is cut off after line %d; using the scans up to there", path, number)


def _flaser(fields: list[str]) -> _Record:
    """n, n ranges, the laser's pose, the base's pose, time, host, logger's time."""
    count = _count(fields, 0)
    if len(fields) != count + 10:
        raise ValueError(f"{count} beams need {count + 10} fields after FLASER, not {len(fields)}")
    tail = _finite(fields[-9:-2])
    step = math.pi / max(count - count % 2, 1)  # an odd count has a beam at both ends
    bearings = step * np.arange(count, dtype=float) - math.pi / 2
    ranges = _numbers(fields[1:-9])
    return _Record(tail[6], bearings, ranges, math.inf, Pose(*tail[:3]), Pose(*tail[3:6]))


def _robotlaser(fields: list[str]) -> _Record:
    """Type, first bearing, field of view, step, reach, accuracy, remission mode, n, n ranges,
    m, m remissions, the laser's pose, the base's pose, speeds and margins, time, host, time.
    """
    count = _count(fields, 7)
    poses = 9 + count + _count(fields, 8 + count)
    if len(fields) < poses + 13:  # the oldest logs have no turn axis among the margins
        raise ValueError(f"this ROBOTLASER1 needs {poses + 14} fields, not {len(fields)}")
    first, _, step, reach = _finite(fields[1:5])
    tail = _finite([*fields[poses : poses + 6], fields[-3]])
    if _is_number(fields[-2]) and not _is_number(fields[-1]):
        raise ValueError("the line ends at the host's name, without the logger's time")
    bearings = first + step * np.arange(count, dtype=float)
    ranges = _numbers(fields[8 : 8 + count])
    reach = reach if reach > 0 else math.inf
    return _Record(tail[6], bearings, ranges, reach, Pose(*tail[:3]), Pose(*tail[3:6]))


_PARSERS = {"FLASER": _flaser, "ROBOTLASER1": _robotlaser}


def _count(fields: list[str], index: int) -> int:
    if index >= len(fields):
        raise ValueError("the line ends too soon")
    if not fields[index].isdecimal():
        raise ValueError(f"{fields[index]!r:.40} should be a count of readings")
    return int(fields[index])


def _numbers(fields: list[str]) -> Array:
    try:
        return np.array(fields, float)
    except ValueError:
        wrong = next(field for field in fields if not _is_number(field))
        raise ValueError(f"{wrong!r:.40} should be a number such as 1.25") from None


def _finite(fields: list[str]) -> list[float]:
    values: list[float] = _numbers(fields).tolist()
    if not all(abs(value) < _LARGEST for value in values):
        raise ValueError(f"poses, angles and times must be finite, and below {_LARGEST:g}")
    return values


def _is_number(field: str) -> bool:
    try:
        float(field)
    except ValueError:
        return False
    return True
