"""Maps and tracks, drawn by Matplotlib."""

import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2
import numpy as np
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.transforms import Affine2D
from numpy.typing import NDArray

from gofer_bringup.picture import (
    ALERT,
    DPI,
    FAINT,
    FLOOR,
    INK,
    MARGIN,
    MAX_PIXELS,
    PAPER,
    TRACK_COLOURS,
    Panel,
)
from gofer_core.files import write_whole
from gofer_core.grid import OCCUPIED, Grid
from gofer_core.pose import Array

MARKER = "#b4530a"
HEADING = 0.8  # inches
CLUSTER = 0.5  # metres between markers whose labels would meet


def save_panels(path: Path, panels: Sequence[Panel]) -> None:
    low, high = _extent(panels)
    shape = float(np.clip((high - low)[1] / (high - low)[0], 0.35, 1.6))
    width = (7.5 if len(panels) > 1 else 10.0) / max(1.0, shape)
    height = width * shape
    figure = Figure((width * len(panels), height + HEADING), DPI, facecolor=PAPER)
    for index, panel in enumerate(panels):
        left, share = index / len(panels), 1 / len(panels)
        axes = figure.add_axes((left, 0, share, height / (height + HEADING)))
        _draw(axes, panel)
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        _scale_bar(axes, low, high)
        write_heading(figure, left + 0.03 * share, panel.title, panel.caption)
    save_figure(path, figure)


def write_heading(figure: Figure, left: float, title: str, caption: str) -> None:
    """In the figure's top `HEADING`, from `left` of its width."""
    for text, drop, size, colour in ((title, 0.4, 15, INK), (caption, 0.68, 10.5, FAINT)):
        place = left, 1 - drop / figure.get_figheight()
        weight = "bold" if colour == INK else "normal"
        figure.text(*place, text, size=size, color=colour, weight=weight, parse_math=False)


def show_cells(axes: Axes, grid: Grid, colours: Array) -> None:
    placing = Affine2D().rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    size = (0, grid.width * grid.resolution, 0, grid.height * grid.resolution)
    axes.imshow(colours, origin="lower", extent=size, transform=placing + axes.transData)


def save_figure(path: Path, figure: Figure) -> None:
    stream = io.BytesIO()
    FigureCanvasAgg(figure).print_png(stream)  # type: ignore[no-untyped-call]
    write_whole(path, stream.getvalue())


def _draw(axes: Axes, panel: Panel) -> None:
    halo = [patheffects.withStroke(linewidth=3, foreground=FLOOR)]
    if panel.grid:
        show_cells(axes, panel.grid, _colours(panel.grid))
    if panel.keep_out:
        show_cells(axes, panel.keep_out, _tint(panel.keep_out))
    axes.set_axis_off()
    for index, track in enumerate(panel.tracks):
        colour = TRACK_COLOURS[index % len(TRACK_COLOURS)]
        axes.plot(*track.T, color=colour, linewidth=panel.line_width, solid_capstyle="round")
    for wall in panel.walls:
        axes.plot(wall[::2], wall[1::2], color=ALERT, linewidth=2, solid_capstyle="round")
    labels = [(name, pose.x, pose.y, INK, (0, 7)) for name, pose in panel.places]
    for _, x, y, *_ in labels:
        axes.plot(x, y, "o", markersize=8, color=INK, markeredgecolor=FLOOR, markeredgewidth=1.5)
    for x, y, radius in panel.obstacles:
        axes.add_patch(Circle((x, y), radius, color=ALERT, zorder=3))
        labels.append(("not on the map", x, y - radius, ALERT, (0, -21)))
    for number, place in panel.markers.items():
        axes.plot(*place, "s", markersize=6, color=MARKER, markeredgecolor=FLOOR)
        aside = _aside(place, panel.markers.values())
        labels.append((str(number), place[0], place[1], MARKER, aside))
    for name, x, y, colour, offset in labels:
        axes.annotate(
            name,
            (x, y),
            offset,
            textcoords="offset points",
            ha="center",
            size=9.5,
            color=colour,
            path_effects=halo,
            parse_math=False,
        )


def _aside(place: Array, others: Iterable[Array]) -> tuple[int, int]:
    """The offset of a marker's label, in points: away from those beside it, or else above."""
    offsets = place - np.array(list(others))
    x, y = offsets[np.hypot(*offsets.T) < CLUSTER].sum(axis=0)
    away = math.atan2(y, x) if x or y else math.pi / 2
    return round(13 * math.cos(away)), round(11 * math.sin(away)) - 3


def _colours(grid: Grid) -> Array:
    palette = np.rint(255 * np.array([to_rgb(each) for each in (PAPER, FLOOR, INK)])).astype("u1")
    kinds = grid.free().view(np.uint8) + 2 * grid.occupied().view(np.uint8)
    return np.asarray(palette[_shrunk(kinds)])


def _tint(mask: Grid) -> Array:
    palette = np.rint(255 * np.array([to_rgba(ALERT, share) for share in (0, 0.3)])).astype("u1")
    return np.asarray(palette[_shrunk((mask.cells == OCCUPIED).view(np.uint8))])


def _shrunk(kinds: NDArray[np.uint8]) -> NDArray[np.uint8]:
    if (shrink := math.ceil(max(kinds.shape) / MAX_PIXELS)) > 1:  # and lose no wall by it
        thick = cv2.dilate(kinds, np.ones((shrink, shrink), np.uint8))
        kinds = np.asarray(thick[::shrink, ::shrink], np.uint8)
    return kinds


def _extent(panels: Sequence[Panel]) -> tuple[Array, Array]:
    """The corners of a box around all that is known or drawn."""
    points = []
    for panel in panels:
        if panel.grid:
            x, y, width, height = cv2.boundingRect((~panel.grid.unknown()).view(np.uint8))
            corners = [(column, row) for column in (x, x + width) for row in (y, y + height)]
            points.append(panel.grid.to_map(corners))
        points += [*panel.tracks, *panel.markers.values()]
        points += [pose.position[None] for _, pose in panel.places]
    low, high = np.vstack(points).min(axis=0), np.vstack(points).max(axis=0)
    margin = max(MARGIN, 0.04 * (high - low).max())
    return low - margin, high + margin


def _scale_bar(axes: Axes, low: Array, high: Array) -> None:
    width = high[0] - low[0]
    decade = 10 ** math.floor(math.log10(width / 5))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= width / 5)
    x, y = high[0] - 0.04 * width, low[1] + 0.015 * (high - low).max()
    axes.plot([x - length, x], [y, y], color=FAINT, linewidth=2, solid_capstyle="butt")
    axes.text(x - length, y, f"{length:g} m  ", ha="right", va="center", size=9, color=FAINT)
