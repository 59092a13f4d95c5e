"""Plans one path on a map, covers its floor, or answers Moving AI scenarios."""

import math
import time
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gofer_bringup import arguments, progress, shipped
from gofer_bringup.results import Result, prepare_folder, report
from gofer_core.errors import BadInput
from gofer_core.footprint import Footprint
from gofer_core.grid import UNKNOWN, Grid
from gofer_core.map_file import load_map
from gofer_core.polyline import distances_along
from gofer_core.pose import Array, Pose
from gofer_core.robot import load_robot
from gofer_core.settings import checked
from gofer_planning.costmap import Costmap
from gofer_planning.coverage import cover
from gofer_planning.failures import Failure, PlanningFailed
from gofer_planning.jumps import shortest_corners
from gofer_planning.moving_ai import load_grid, load_scenarios
from gofer_planning.planner import PlannerSettings, plan
from gofer_planning.planners import planner_names
from gofer_planning.search import cheapest_path
from gofer_planning.zones import Zones

MAX_RADIUS = 10.0  # metres
PUBLISHED_WITHIN = 0.01  # cells, to which Moving AI's lengths hold


def add_arguments(parser: ArgumentParser) -> None:
    numbers: dict[str, Any] = {"type": arguments.number, "nargs": "+", "metavar": "N"}
    parser.add_argument("map", metavar="MAP", help="a map's name or file, or a Moving AI .map")
    parser.add_argument("--from", dest="start", help="X Y [YAW]", **numbers)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--to", help="X Y [YAW]", **numbers)
    task.add_argument(
        "--cover", type=arguments.positive, metavar="WIDTH", help="sweep the floor with this tool"
    )
    task.add_argument("--scenarios", type=Path, metavar="FILE", help="Moving AI queries")
    parser.add_argument("--polygon", help="X Y X Y X Y ...: cover only inside it", **numbers)
    parser.add_argument("--planner", choices=planner_names(), help="default: the robot file's")
    parser.add_argument("--timeout", type=arguments.positive, metavar="S", help="of the planner")
    parser.add_argument("--radius", type=arguments.number, metavar="R", help="of a round robot")
    parser.add_argument("--keep-out", type=Path, metavar="MASK", help="a map of forbidden zones")
    parser.add_argument("--speed-mask", type=Path, metavar="MASK", help="a map of slow zones")
    arguments.add_robot(parser)
    arguments.add_seed(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="draw the plan there")


def run(given: Namespace) -> Result:
    if given.scenarios:
        return _scenarios(given)
    start, goal = _ends(given)
    polygon = _polygon(given)
    settings = checked(PlannerSettings, {"timeout": given.timeout} if given.timeout else {}, "plan")
    robot, grid = load_robot(shipped.robot_file(given.robot)), load_map(shipped.map_file(given.map))
    if given.radius is not None and not 0 <= given.radius <= MAX_RADIUS:
        raise BadInput(f"--radius is in metres, from 0 to {MAX_RADIUS:g}")
    footprint = robot.body.footprint() if given.radius is None else Footprint.disc(given.radius)
    zones = Zones(
        *(load_map(path) if path else None for path in (given.keep_out, given.speed_mask))
    )
    costmap = Costmap(footprint, zones=zones)
    costmap.set_map(grid)
    planner = given.planner or robot.navigation.planner
    if given.output:
        prepare_folder(given.output)
    began, code = time.perf_counter(), 0
    try:
        if goal is None:
            path = cover(costmap.snapshot(), start, given.cover, polygon)
        else:
            path = plan(costmap.snapshot(), start, goal, planner, settings, given.seed)
    except PlanningFailed as error:
        if error.code is Failure.INVALID_PLANNER:
            raise BadInput(f"{given.robot}: navigation.planner: {error}") from None
        path, code, text = np.empty((0, 3)), int(error.code), str(error)
    seconds, length = time.perf_counter() - began, float(distances_along(path[:, :2])[-1])
    if not code:
        text = f"{length:,.2f} m, planned in {seconds:.3f} s"
        if goal and (moved := goal.distance_to(Pose.of(path[-1]))):
            text += f"; it ends {moved:.2f} m from the goal, where the robot fits"
    facts = {"path": path[:, :2].tolist(), "headings": path[:, 2].tolist(), "length": length}
    facts |= {"seconds": seconds, "error_code": code}
    if not given.output:
        return Result(text, {"success": not code, "reason": text, **facts}, not code)
    title = f"A path by {planner}" if goal else f"Coverage with a tool {given.cover:g} m wide"
    if zones.forbidden is not None:  # drawn in grey, like all floor that is not to be driven on
        grid.cells[zones.forbidden & grid.free()] = UNKNOWN
    _draw(given.output, grid, "No path found" if code else title, text, path, start, goal)
    return report(given.output, not code, text, text, **facts)


def _ends(given: Namespace) -> tuple[Pose, Pose | None]:
    """A heading that is not given points from the start to the goal."""
    for flag, values in (("--from", given.start or ()), ("--to", given.to)):
        if values is not None and len(values) not in (2, 3):
            raise BadInput(f"give {flag} X Y, or {flag} X Y YAW")
    if not given.to:
        return Pose(*given.start), None
    bearing = math.atan2(given.to[1] - given.start[1], given.to[0] - given.start[0])
    return Pose(*[*given.start, bearing][:3]), Pose(*[*given.to, bearing][:3])


def _polygon(given: Namespace) -> Array | None:
    if given.polygon is None:
        return None
    if not given.cover or len(given.polygon) % 2 or len(given.polygon) < 6:
        raise BadInput("--polygon goes with --cover, and takes X Y for three corners or more")
    return np.reshape(given.polygon, (-1, 2))


def _draw(
    folder: Path, grid: Grid, title: str, text: str, path: Array, start: Pose, goal: Pose | None
) -> None:
    from gofer_bringup.picture import Panel, save_overview  # Matplotlib takes a second to load

    ends = (("start", start), ("goal", goal))
    places = [(name, pose) for name, pose in ends if pose and grid.contains(pose.position)]
    caption = text.partition(";")[0]
    panel = Panel(grid, title, caption, [path[:, :2]], places, line_width=2.0 if goal else 1.0)
    save_overview(folder / "overview.png", panel)


def _scenarios(given: Namespace) -> Result:
    for_maps = (given.start, given.polygon, given.radius, given.keep_out, given.speed_mask)
    if any(each is not None for each in (*for_maps, given.output)):
        raise BadInput("--scenarios plans for a point between cells; give it only --planner")
    if given.planner not in (None, "astar", "dijkstra"):
        raise BadInput("--scenarios asks for paths on the grid; use --planner astar or dijkstra")
    free = load_grid(Path(given.map))
    scenarios = load_scenarios(given.scenarios, free)
    search = partial(shortest_corners, free)
    if given.planner == "dijkstra":
        search = partial(cheapest_path, np.where(free, 1, np.inf).astype("f4"), guided=False)
    results, solved, optimal, total = [], 0, 0, 0.0
    with progress.status("planning"):
        for scenario in scenarios:
            began = time.perf_counter()
            path = search(scenario.start, scenario.goal)
            seconds = time.perf_counter() - began
            results.append({"path": path.tolist(), "seconds": seconds})
            total += seconds
            if len(path):
                solved += 1
                optimal += (
                    abs(distances_along(path.astype(float))[-1] - scenario.length)
                    <= PUBLISHED_WITHIN
                )
    text = (
        f"{solved:,} of {len(results):,} solved, {optimal:,} with the published length; "
        f"{1e3 * total / len(results):.2f} ms a query"
    )
    return Result(text, {"results": results}, solved == len(results))
