"""Replays a recorded drive through the localizer that runs on the robot."""

import time
from argparse import ArgumentParser, Namespace

import numpy as np

from gofer_bringup import arguments, progress, shipped
from gofer_bringup.picture import Panel, save_overview
from gofer_bringup.results import Result, prepare_folder, report
from gofer_core.errors import BadInput
from gofer_core.map_file import load_map
from gofer_core.pose import Pose
from gofer_core.trajectory import Trajectory
from gofer_localization.by_lines import LineLocalizer
from gofer_localization.localizer import Localizer, State

METHODS: dict[str, type[Localizer | LineLocalizer]] = {
    "particles": Localizer,
    "lines": LineLocalizer,
}
REASONS = {
    State.TRACKING: "tracking",
    State.AMBIGUOUS: "several places on the map fit the last scans",
    State.SEARCHING: "no place on the map fits the last scans; is it the right map?",
    State.LOST: "the last scans do not fit the map",
}


def add_arguments(parser: ArgumentParser) -> None:
    arguments.add_recording(parser)
    parser.add_argument("--map", required=True, help="the map that it was driven in")
    arguments.add_start(parser, required=False)
    parser.add_argument(
        "--by",
        choices=METHODS,
        default="particles",
        help="whole scans, or their straight walls in a Kalman filter (default: %(default)s)",
    )
    arguments.add_seed(parser)
    arguments.add_output(parser, "localize")


def run(given: Namespace) -> Result:
    began = time.monotonic()
    grid, start = load_map(shipped.map_file(given.map)), Pose(*given.start) if given.start else None
    if start and not grid.contains(start.position):
        raise BadInput("--start is outside the map; `gofer inspect` shows the map's extent")
    prepare_folder(given.output)
    localizer = METHODS[given.by](grid, np.random.default_rng(given.seed))
    if start:
        localizer.start_at(start)
    trajectory, fits, states = Trajectory(), [], []
    with progress.status("localizing") as show:
        for sweep in arguments.recording(given).sweeps:
            estimate = localizer.update(sweep)
            trajectory.append(sweep.time, estimate.map_from_base)
            fits.append(estimate.fit)
            states.append(estimate.state)
            if len(fits) % 100 == 0:
                show(f"localizing: {len(fits):,} scans")

    success, fit = states[-1] is State.TRACKING, float(np.mean(fits))
    title = "Localized" if success else "Not localized"
    caption = f"{len(fits):,} scans; the map explains {fit:.0%} of their returns"
    found = states.index(State.TRACKING) if State.TRACKING in states else 0
    places = [
        ("found" if found else "start", trajectory.poses[found]),
        ("end", trajectory.poses[-1]),
    ]
    trajectory.save(given.output / "trajectory.tum")
    panel = Panel(grid, title, caption, [trajectory.positions()[found:]], places, line_width=1.0)
    save_overview(given.output / "overview.png", panel)
    return report(
        given.output,
        success,
        REASONS[states[-1]],
        f"{title}: {caption}.",
        scans=len(fits),
        state=states[-1].value,
        tracked_scans=states.count(State.TRACKING),
        fit=round(fit, 3),
        **({"scans_by_lines": localizer.followed} if isinstance(localizer, LineLocalizer) else {}),
        wall_seconds=round(time.monotonic() - began, 2),
    )
