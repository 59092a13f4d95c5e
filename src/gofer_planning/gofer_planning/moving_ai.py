"""Grids and queries of the Moving AI benchmarks (Sturtevant, 2012). Row 0 is the top one."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gofer_core.errors import BadInput
from gofer_core.files import read_text
from gofer_planning.search import Cell

MAX_SIDE = 4096  # cells
MAX_SCENARIOS = 100_000
OPEN, BLOCKED = ".GS", "@OTW"  # ground, ground, swamp; void, void, trees, water

_HEADER = ("type", "height", "width", "map")
_WHOLE = re.compile(r"[0-9]{1,9}")


@dataclass(frozen=True)
class Scenario:
    start: Cell
    goal: Cell
    length: float  # of the shortest path, as published


def load_grid(path: Path) -> NDArray[np.bool_]:
    """`free[row, column]`."""
    lines = _lines(
        path,
        (MAX_SIDE + 8) ** 2,
        MAX_SIDE + len(_HEADER),
        f"a map may be {MAX_SIDE:,} cells a side",
    )
    header = {key.lower(): rest for key, *rest in (line.split() for _, line in lines[:4])}
    sides = [" ".join(header.get(name, ())) for name in ("height", "width")]
    if set(header) != set(_HEADER) or not all(map(_WHOLE.fullmatch, sides)):
        raise BadInput(
            f"{path}: is not a Moving AI map, which begins with the lines "
            "`type octile`, `height N`, `width N` and `map`"
        )
    (height, width), rows = map(int, sides), lines[len(_HEADER) :]
    if not (0 < height <= MAX_SIDE and 0 < width <= MAX_SIDE):
        raise BadInput(f"{path}: is {width} x {height}; each side must be 1 to {MAX_SIDE} cells")
    if len(rows) != height:
        raise BadInput(f"{path}: has {len(rows)} rows but a height of {height}; copy it again")
    for number, row in rows:
        if strange := set(row).difference(OPEN + BLOCKED):
            raise BadInput(
                f"{path}, line {number}: {min(strange)!r} is no terrain; use one of {OPEN}{BLOCKED}"
            )
        if len(row) != width:
            raise BadInput(f"{path}, line {number}: has {len(row)} cells; the width is {width}")
    cells = np.frombuffer("".join(row for _, row in rows).encode(), np.uint8)
    return np.isin(cells, list(OPEN.encode())).reshape(height, width)


def load_scenarios(path: Path, free: NDArray[np.bool_]) -> list[Scenario]:
    """The queries on the grid `free`. The version line is optional."""
    lines = _lines(
        path, 200 * MAX_SCENARIOS, MAX_SCENARIOS + 1, f"give up to {MAX_SCENARIOS:,} queries"
    )
    if lines and lines[0][1].lower().startswith("version"):
        del lines[0]
    if not lines:
        raise BadInput(f"{path}: holds no scenarios; give a Moving AI .scen file")
    return [_scenario(line, f"{path}, line {number}", free) for number, line in lines]


def _scenario(line: str, where: str, free: NDArray[np.bool_]) -> Scenario:
    words = line.split()  # counted from the end, since the map's name may hold spaces
    try:
        length = float(words[-1])
    except ValueError:
        length = math.nan
    if len(words) < 9 or not all(map(_WHOLE.fullmatch, words[-7:-1])) or not 0 <= length < 1e9:
        raise BadInput(
            f"{where}: is not a scenario; write `bucket map width height x y to_x to_y length`, "
            "with whole cells and a length like 4.41"
        )
    width, height, x, y, to_x, to_y = map(int, words[-7:-1])
    if (height, width) != free.shape:
        raise BadInput(
            f"{where}: is for a map of {width} x {height}, not {free.shape[1]} x {free.shape[0]}; "
            "give the map that it names"
        )
    if max(x, to_x) >= width or max(y, to_y) >= height:
        raise BadInput(f"{where}: leaves the map; x is the column and y the row, both from 0")
    return Scenario((x, y), (to_x, to_y), length)


def _lines(path: Path, characters: int, most: int, limit: str) -> list[tuple[int, str]]:
    """Those that are not blank, trimmed, with their numbers."""
    lines = read_text(path, characters).rstrip("\x1a").split("\n", 3 * most)
    kept = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]
    if len(lines) > 3 * most or len(kept) > most:
        raise BadInput(f"{path}: has more than {most:,} lines; {limit}")
    return kept
