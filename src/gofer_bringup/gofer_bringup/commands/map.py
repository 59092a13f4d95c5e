"""Maps a recorded drive."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from gofer_bringup import arguments, progress
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_core.pose import Pose
from gofer_core.settings import checked
from gofer_mapping.mapper import MapperSettings
from gofer_mapping.offline import map_recording
from gofer_mapping.saving import GRAPH_NAME, load_graph, save_all

GOOD_FIT = 0.4  # the mean score of the scans on the finished walls, at the least


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_recording(parser)
    parser.add_argument("--resume", type=Path, metavar="GRAPH", help=f"go on with a {GRAPH_NAME}")
    arguments.add_start(parser, required=False)
    parser.add_argument(
        "--resolution",
        type=arguments.positive,
        default=MapperSettings().resolution,
        metavar="METRES",
        help="the side of a cell (default: %(default)s)",
    )
    arguments.add_output(parser, "map")


def run(given: Namespace) -> Result:
    began = time.monotonic()
    settings = checked(MapperSettings, {"resolution": given.resolution}, "--resolution")
    saved = load_graph(given.resume, settings.max_range) if given.resume else None
    recording, start = arguments.recording(given), Pose(*given.start) if given.start else None
    prepare_folder(given.output)
    with progress.status("mapping") as show:
        mapped = map_recording(recording, settings, start, saved, show)

    trajectory, closures = mapped.trajectory, int(mapped.graph.edges.doubtful.sum())
    success = mapped.fit >= GOOD_FIT
    title = "Mapped" if success else "Poorly mapped"
    caption = (
        f"{len(trajectory.poses):,} scans over {trajectory.length():,.0f} m, "
        f"{closures:,} loop closures; the walls explain {mapped.fit:.0%} of the returns"
    )
    save_all(given.output, mapped.graph, mapped.grid)
    trajectory.save(given.output / "trajectory.tum")
    places = [("start", trajectory.poses[0])]
    panel = Panel(mapped.grid, title, caption, [trajectory.positions()], places, line_width=0.6)
    save_overview(given.output / "overview.png", panel)
    return report(
        given.output,
        success,
        "mapped" if success else "few returns lie on walls; check the lidar's mount and odometry",
        f"{title}: {caption}.",
        scans=len(trajectory.poses),
        keyframes=len(mapped.graph),
        closures=closures,
        fit=round(mapped.fit, 3),
        odometry=recording.has_odometry,
        wall_seconds=round(time.monotonic() - began, 2),
    )
