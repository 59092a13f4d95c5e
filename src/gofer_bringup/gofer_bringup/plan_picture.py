"""A picture of a map's rooms, doors and routes."""

import math
from pathlib import Path

import numpy as np
from matplotlib import colormaps, patheffects
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from gofer_bringup.drawing import HEADING, save_figure, show_cells, write_heading
from gofer_bringup.picture import ALERT, DPI, FAINT, FLOOR, INK, MARGIN, MAX_PIXELS, PAPER
from gofer_core.pose import Array
from gofer_planning.topology.floor import NOBODY
from gofer_planning.topology.rooms import FloorPlan
from gofer_planning.topology.route_graph import RouteGraph

ROUTE = "#1f77e0"
INCHES = 11.0  # along the longer side
TICKS = 0.45  # inches
MOST_DOOR_NAMES = 25  # more would hide the map


def save_floor_plan(path: Path, plan: FloorPlan, graph: RouteGraph, title: str, note: str) -> None:
    grid = plan.grid
    known = grid.centres(~grid.unknown()) if not grid.unknown().all() else np.zeros((1, 2))
    low, high = known.min(axis=0) - MARGIN, known.max(axis=0) + MARGIN
    width, height = np.maximum(INCHES * (high - low) / (high - low).max(), (6, 2))
    figure = Figure((width, height + HEADING), DPI, facecolor=PAPER)
    left, bottom, top = TICKS / width, TICKS / (height + HEADING), 1 / (height + HEADING)
    axes = figure.add_axes((left, bottom, 0.98 - left, 1 - bottom - HEADING * top))
    show_cells(axes, grid, _colours(plan))
    axes.add_collection(LineCollection(graph.lines, colors=ROUTE, linewidths=0.8))
    axes.add_collection(LineCollection([d.jambs for d in plan.doors], colors=ALERT, linewidths=2.5))
    few = len(plan.doors) <= MOST_DOOR_NAMES
    labels = [(door.name, door.at, ALERT, 8) for door in plan.doors if few]
    labels += [(room.name, room.at, INK, 10 if few else 7) for room in plan.rooms]
    halo = [patheffects.withStroke(linewidth=2.5, foreground=FLOOR)]
    for name, at, colour, points in labels:
        axes.plot(at.x, at.y, "o", color=colour, markersize=points / 2)
        label = axes.annotate(name, (at.x, at.y), (0, 5), textcoords="offset points", ha="center")
        label.set(color=colour, size=points, path_effects=halo, parse_math=False)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", frame_on=False)
    axes.tick_params(colors=FAINT, labelsize=8)  # in metres, to read off the places of names
    write_heading(figure, 0.03, title, note)
    save_figure(path, figure)


def _colours(plan: FloorPlan) -> Array:
    """Rooms that share a door differ."""
    tints = 0.35 + 0.65 * colormaps["Set3"](np.array([0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11]))[:, :3]
    chosen: list[int] = []
    for index in range(len(plan.rooms)):
        taken = {chosen[min(door.rooms)] for door in plan.doors if max(door.rooms) == index}
        turn = [(index + step) % len(tints) for step in range(len(tints))]
        chosen.append(next((tint for tint in turn if tint not in taken), turn[0]))
    palette = np.vstack([tints[chosen], *map(to_rgb, (INK, PAPER, FLOOR))])
    kinds = np.select([plan.grid.occupied(), plan.grid.unknown()], [-3, -2], plan.owners)
    kinds[kinds == NOBODY] = len(palette) - 1
    shrink = math.ceil(max(kinds.shape) / MAX_PIXELS)
    return np.asarray(np.rint(255 * palette).astype("u1")[kinds[::shrink, ::shrink]])
