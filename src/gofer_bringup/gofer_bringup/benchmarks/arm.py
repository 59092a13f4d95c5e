"""Planning an arm's motions at tables and shelves, against OMPL's RRTConnect."""

import importlib.metadata
import math
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from gofer_arm.chain import Chain
from gofer_arm.collision.body import Body
from gofer_arm.planner import NoMotion, Planner
from gofer_arm.trajectory import Limits, Trajectory
from gofer_bringup.benchmarks.contest import Table, find_data, load_peer, timed
from gofer_bringup.benchmarks.furniture import HAND, KINDS, Errand, errand
from gofer_bringup.benchmarks.ik import ARMS
from gofer_bringup.benchmarks.mesh_referee import Referee
from gofer_bringup.benchmarks.ompl_problem import OmplProblem
from gofer_core.models.files import load_model
from gofer_core.pose import Array
from gofer_planning.sampling.space import Space

HOMES = {
    "panda": (0.0, -1.0, 0.0, -2.2, 0.0, 1.9, 0.785),
    "ur5": (0.0, -2.1, 1.6, -1.1, -1.57, 0.0),
}
MESHES = {  # where the package that each URDF names is, in example-robot-data
    "package://example-robot-data": "",
    "package://franka_description": "/robots/panda_description",
}
SCENES = 100  # of each kind, for each arm
LIMIT = 1.0  # seconds
SAMPLING = 0.002  # seconds between two postures that the referee sees


def run(data: Path) -> Table:
    ompl, peer = load_peer("ompl", "ompl")
    ompl.util.setLogLevel(ompl.util.LogLevel.LOG_NONE)
    rows: list[dict[str, str | float]] = []
    for name, home in HOMES.items():
        with tempfile.TemporaryDirectory() as folder:
            urdf = with_meshes(find_data(data, f"urdf/{name}.urdf")[0], Path(folder))
            body = Body(Chain(load_model(urdf), *ARMS[name])).holding(HAND)
            referee = Referee(urdf, body.chain.tip, HAND)
        trials = {
            kind: [
                _trial(ompl, referee, errand(body, np.array(home), kind, seed), seed)
                for seed in range(SCENES)
            ]
            for kind in KINDS
        }
        trials["both"] = [trial for each in trials.values() for trial in each]
        rows += [{"scenes": f"{name}, {kind}", **_row(each)} for kind, each in trials.items()]
    method = (
        f"{SCENES} seeded scenes of a kind, from one grasp to another, with a box for a hand. "
        f"Planned means a whole trajectory in {LIMIT:g} s of CPU; faulty, one that leaves a limit "
        f"or in which {referee.name} finds the meshes touching, at any of {1 / SAMPLING:g} "
        "postures a second. The median search, without shortcuts or timing, is set against OMPL's "
        "with its defaults, which calls Gofer's compiled check through Python: once for each "
        "state, 1% of the space apart, as it comes, which leaves some paths unproved; or once for "
        "each motion, which is then proved free as ours is."
    )
    return Table(peer, method, rows)


def with_meshes(urdf: Path, folder: Path) -> Path:
    load_peer("pinocchio", "example-robot-data")  # they come together; the meshes have no module
    share = importlib.metadata.distribution("example-robot-data").locate_file("cmeel.prefix/share")
    text = urdf.read_text()
    for package, within in MESHES.items():
        text = text.replace(package, f"{share}/example-robot-data{within}")
    (folder / urdf.name).write_text(text)
    return folder / urdf.name


def _trial(ompl: Any, referee: Referee, each: Errand, seed: int) -> dict[str, float]:
    planner = Planner(each.checker, seed=seed)
    search = timed(partial(planner.path, each.start, each.goal, LIMIT))
    whole = timed(partial(_plan, planner, each))
    space = planner.space(each.start, each.goal)
    by_states, path = _by_ompl(ompl, space, each.start, each.goal, proving=False)
    return {
        "planned": bool(whole.result) and whole.seconds <= LIMIT,
        "faulty": bool(whole.result and _is_faulty(whole.result, planner.limits, each, referee)),
        "whole": whole.seconds,
        "search": search.seconds if search.result is not None else math.inf,
        "by_states": by_states,
        "unproved": bool(len(path) and each.checker.lenient().fault_in(path)),
        "by_motions": _by_ompl(ompl, space, each.start, each.goal, proving=True)[0],
    }


def _row(trials: list[dict[str, float]]) -> dict[str, float]:
    columns = {name: np.array([trial[name] for trial in trials]) for name in trials[0]}
    ms = {name: 1e3 * float(np.median(1.0 * column)) for name, column in columns.items()}
    return {
        "planned": int(columns["planned"].sum()),
        "faulty": int(columns["faulty"].sum()),
        "whole_ms": ms["whole"],
        "worst_ms": 1e3 * columns["whole"].max(),
        "search_ms": ms["search"],
        "times_faster_by_states": ms["by_states"] / ms["search"],
        "its_unproved": int(columns["unproved"].sum()),
        "by_motions": ms["by_motions"] / ms["search"],
    }


def _plan(planner: Planner, each: Errand) -> Trajectory | None:
    try:
        return planner.to_joints(each.start, each.goal)
    except NoMotion:
        return None


def _is_faulty(trajectory: Trajectory, limits: Limits, each: Errand, referee: Referee) -> bool:
    """Rates are taken by differences, so as not to believe the trajectory's own."""
    postures = trajectory.at(np.arange(-SAMPLING, trajectory.duration + 2 * SAMPLING, SAMPLING))
    rates = (np.diff(postures, order, axis=0) / SAMPLING**order for order in (1, 2, 3))
    return bool(
        limits.overrun(*rates) > 1
        or not np.allclose(postures[[0, -1]], [each.start, each.goal], atol=1e-9)
        or each.checker.chain.beyond_limits(postures)
        or referee.contacts(each.checker.scene, postures)
    )


def _by_ompl(
    ompl: Any, space: Space, start: Array, goal: Array, proving: bool
) -> tuple[float, Array]:
    """The CPU seconds of its search, which are infinite if it finds nothing, and its path."""
    problem = OmplProblem(ompl, space, start, goal, proving)
    problem.setup.setPlanner(ompl.geometric.RRTConnect(problem.information))
    problem.setup.setup()
    seconds = timed(partial(problem.setup.solve, LIMIT)).seconds
    path = problem.path()
    return (math.inf, np.empty((0, len(start)))) if path is None else (seconds, path)
