"""Maps the landmarks that one robot of an MRCLAM recording saw."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from gofer_bringup import arguments, progress
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_core.marker_file import markers_beside, save_markers
from gofer_core.mrclam import read_mrclam
from gofer_core.sightings import Sightings
from gofer_mapping.landmark_replay import UNCALIBRATED, Charted, chart

METHODS = {"graph": "Solved as a graph", "ekf": "By the Kalman filter"}
ENOUGH = 0.7  # of the sightings must fit the map


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="an MRCLAM data set")
    parser.add_argument(
        "--robot-id", type=arguments.whole, required=True, metavar="N", help="whose recording"
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="graph",
        help="ekf uses only the past for each pose, and graph everything (default: %(default)s)",
    )
    arguments.add_output(parser, "landmarks")


def run(given: Namespace) -> Result:
    began = time.monotonic()
    pictures = read_mrclam(given.folder, given.robot_id)
    prepare_folder(given.output)
    with progress.status("mapping landmarks") as show:
        charted = chart(_counted(pictures, show), UNCALIBRATED, as_graph=given.method == "graph")

    landmarks = charted.landmarks
    caption = f"{len(landmarks)} landmarks; {charted.agreement:.0%} of the sightings fit them"
    _save(given.output, charted, pictures, METHODS[given.method], caption)
    success = bool(landmarks) and charted.agreement >= ENOUGH
    trouble = "too few sightings fit one map" if landmarks else "no landmark was seen three times"
    lines = [f"  {number:>5} at {x:8.3f} {y:8.3f}" for number, (x, y) in landmarks.items()]
    return report(
        given.output,
        success,
        "mapped" if success else trouble,
        "\n".join([f"Mapped {caption}." if success else f"Not mapped: {trouble}.", *lines]),
        method=given.method,
        landmarks={str(number): place.round(4).tolist() for number, place in landmarks.items()},
        sightings=sum(len(each.numbers) for each in pictures),
        agreement=round(charted.agreement, 3),
        range_offset=round(charted.ranging.offset, 3),
        range_is_depth=round(charted.ranging.depth, 3),
        wall_seconds=round(time.monotonic() - began, 2),
    )


def _counted(pictures: list[Sightings], show: Callable[[str], None]) -> Iterator[Sightings]:
    for count, picture in enumerate(pictures):
        if count % 200 == 0:
            show(f"mapping landmarks: {count:,} of {len(pictures):,} pictures")
        yield picture


def _save(
    folder: Path, charted: Charted, pictures: list[Sightings], title: str, caption: str
) -> None:
    path, marker_file = charted.trajectory, markers_beside(folder / "map.yaml")
    path.save(folder / "trajectory.tum")
    if charted.landmarks:
        save_markers(marker_file, charted.landmarks)
    else:
        marker_file.unlink(missing_ok=True)  # an earlier run's
    reckoned = np.array([each.odom_from_base.position for each in pictures])
    ends = [("start", path.poses[0]), ("end", path.poses[-1])]
    drift = [ends[0], ("end", pictures[-1].odom_from_base)]
    save_overview(
        folder / "overview.png",
        Panel(None, title, caption, [path.positions()], ends, (), 1.0, markers=charted.landmarks),
        Panel(None, "By odometry alone", "The same drive", [reckoned], drift, line_width=1.0),
    )
