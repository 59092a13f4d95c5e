"""Finds a map's rooms, doors and routes, and its obstacles as polygons."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sized
from pathlib import Path
from typing import Any

from gofer_bringup import arguments, progress, shipped
from gofer_bringup.plan_picture import save_floor_plan
from gofer_bringup.results import Result, prepare_folder, report
from gofer_core.errors import BadInput
from gofer_core.files import write_whole
from gofer_core.map_file import load_map
from gofer_core.robot import load_robot
from gofer_planning.costmap import Costmap
from gofer_planning.polygons import Polygon, obstacle_polygons
from gofer_planning.topology.names import Names, load_names, named_rooms, names_beside, names_text
from gofer_planning.topology.rooms import LEAST_AREA, FloorPlan
from gofer_planning.topology.route_graph import RouteGraph, route_graph

FORMAT = 1  # of routes.json and obstacles.json
MOST_LISTED = 30


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("map", metavar="MAP", help="a shipped map's name, or a file")
    parser.add_argument(
        "--names", type=Path, metavar="FILE", help="of the rooms (default: MAP.rooms.yaml, if any)"
    )
    parser.add_argument(
        "--tolerance",
        type=arguments.positive,
        metavar="M",
        help="by which a polygon may stray from its obstacle (default: half a cell)",
    )
    parser.add_argument("--unknown-solid", action="store_true", help="for the polygons")
    arguments.add_robot(parser)
    arguments.add_output(parser, "rooms")


def run(given: Namespace) -> Result:
    path, folder = shipped.map_file(given.map), given.output
    grid, robot = load_map(path), load_robot(shipped.robot_file(given.robot))
    beside = names_beside(path)
    source = given.names or (beside if beside.exists() else None)
    names = load_names(source) if source else Names()
    if (draft := folder / beside.name).is_dir():
        raise BadInput(f"{draft}: is a folder; give another -o")
    with progress.status("finding rooms"):
        plan = named_rooms(grid, source)
        prepare_folder(folder)
        (costmap := Costmap(robot.body.footprint())).set_map(grid)
        graph = route_graph(costmap.snapshot())
        solid = ~grid.free() if given.unknown_solid else grid.occupied()
        polygons = obstacle_polygons(grid, solid, given.tolerance or grid.resolution / 2)
        counts = (
            f"{_count(plan.rooms, 'room')}, {_count(plan.doors, 'door')}, "
            f"{graph.lengths.sum():,.0f} m of routes, {_count(polygons, 'obstacle')}"
        )
        save_floor_plan(folder / "overview.png", plan, graph, path.stem, counts)
    _save(folder / "routes.json", _routes(graph))
    _save(folder / "obstacles.json", {"polygons": list(map(_polygon, polygons))})
    lines = [counts, *_listed(plan)]
    if not draft.exists():  # or it may hold someone's edits
        write_whole(draft, names_text(plan, names))
    if not source:
        lines.append(f"To name them, edit {draft} and put it beside the map.")
    reason = "done" if plan.rooms else f"the map has no room of {LEAST_AREA:g} m² or more"
    text = "\n".join(lines) if plan.rooms else f"{counts}: {reason}"
    return report(folder, bool(plan.rooms), reason, text, **plan.facts(), obstacles=len(polygons))


def _count(things: Sized, kind: str) -> str:
    return f"{len(things):,} {kind}{'s' * (len(things) != 1)}"


def _listed(plan: FloorPlan) -> list[str]:
    width = max((len(room.name) for room in plan.rooms), default=0)
    lines = [
        f"  {room.name:<{width}} {room.area:6.1f} m² at ({room.at.x:.2f}, {room.at.y:.2f})  "
        + ", ".join(door.name for door in plan.doors if index in door.rooms)
        for index, room in enumerate(plan.rooms)
    ]
    return lines[:MOST_LISTED] + ["  and more, in report.json"] * (len(lines) > MOST_LISTED)


def _routes(graph: RouteGraph) -> dict[str, Any]:
    stretches = [
        {"ends": ends.tolist(), "length": round(length, 3), "line": line.round(3).tolist()}
        for ends, length, line in zip(graph.ends, graph.lengths, graph.lines, strict=True)
    ]
    return {"nodes": graph.nodes.round(3).tolist(), "stretches": stretches}


def _polygon(polygon: Polygon) -> dict[str, Any]:
    holes = [hole.round(4).tolist() for hole in polygon.holes]
    return {"outline": polygon.outline.round(4).tolist(), "holes": holes}


def _save(path: Path, content: dict[str, Any]) -> None:
    write_whole(path, json.dumps({"version": FORMAT, **content}) + "\n")
