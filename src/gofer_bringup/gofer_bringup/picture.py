"""`overview.png`: maps side by side, with what happened on them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from gofer_core.grid import Grid
from gofer_core.pose import Array, Pose

PAPER, FLOOR, INK, FAINT, ALERT = "#e9edf2", "#ffffff", "#22303f", "#66758a", "#e5484d"
TRACK_COLOURS = ("#1f77e0", "#12a37f", "#f08c00", "#9b51e0")
DPI = 110
MAX_PIXELS = 1600  # along a map's longer side
MARGIN = 0.6  # metres


@dataclass
class Panel:
    grid: Grid | None
    title: str
    caption: str
    tracks: Sequence[Array] = ()  # (N, 2) each
    places: Sequence[tuple[str, Pose]] = ()
    obstacles: Sequence[tuple[float, float, float]] = field(default_factory=tuple)  # on no map
    line_width: float = 2.0
    walls: Iterable[Array] = ()  # x1, y1, x2, y2 of each that is on no map
    markers: Mapping[int, Array] = field(default_factory=dict)
    keep_out: Grid | None = None


def save_overview(path: Path, *panels: Panel) -> None:
    from gofer_bringup.drawing import save_panels  # Matplotlib would delay every command's start

    save_panels(path, panels)
