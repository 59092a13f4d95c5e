"""Inverse kinematics for a table of poses."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from gofer_arm.chain import Chain
from gofer_arm.ik import MATCHES, Solver, Unreachable
from gofer_bringup import arguments, progress
from gofer_bringup.results import Result
from gofer_core.errors import BadInput
from gofer_core.models.files import load_model
from gofer_core.pose import Array
from gofer_core.rigid import from_quaternion, quaternion_of
from gofer_core.table import read_table

POSITION, TURN = ("x", "y", "z"), ("qx", "qy", "qz", "qw")
FARTHEST = 1e6  # metres


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model", type=Path, metavar="URDF", help="a URDF, a xacro file or a DH table"
    )
    parser.add_argument("--base", metavar="LINK", help="the poses' frame; by default the root")
    parser.add_argument("--tip", metavar="LINK", required=True, help="the link that is the tool")
    parser.add_argument(
        "--poses", type=Path, metavar="CSV", required=True, help="columns x,y,z,qx,qy,qz,qw"
    )
    parser.add_argument(
        "--match",
        choices=MATCHES,
        default="pose",
        help="the whole pose, its position, or its position and where the tool's axis points",
    )
    parser.add_argument(
        "--axis",
        type=arguments.number,
        nargs=3,
        default=(0, 0, 1),
        metavar=("X", "Y", "Z"),
        help="the tool's",
    )
    parser.add_argument(
        "--arg", action="append", default=[], metavar="NAME:=VALUE", help="for a xacro file"
    )


def run(given: Namespace) -> Result:
    if unnamed := [word for word in given.arg if ":=" not in word]:
        raise BadInput(f"--arg takes NAME:=VALUE, not {unnamed[0]!r:.60}")
    model = load_model(given.model, dict(word.split(":=", 1) for word in given.arg))
    solver = Solver(Chain(model, given.base or model.root, given.tip), given.match, given.axis)
    with progress.status("solving"):
        goals = _goals(given.poses, given.match)
        solver.solve(solver.chain.pose(solver.chain.middle))  # loading the kernel is not timed
        results = [_solved(solver, goal) for goal in goals]
    names = [joint.name for joint in solver.chain.moving]
    rows = [
        ",".join(f"{value:.8f}" for value in each["joints"])
        if each["joints"]
        else f"# {each['reason']}"
        for each in results
    ]
    solved = sum(each["joints"] is not None for each in results)
    facts = {"names": names, "solved": solved, "results": results}
    return Result("\n".join([",".join(names), *rows]), facts, success=solved == len(results))


def _goals(path: Path, match: str) -> list[Array]:
    table = read_table(path, POSITION if match == "position" else POSITION + TURN)
    positions, goals = table.values(POSITION), []
    turns = (
        np.tile([0.0, 0, 0, 1], (len(positions), 1)) if match == "position" else table.values(TURN)
    )
    for row, (position, turn) in enumerate(zip(positions, turns, strict=True)):
        try:
            if np.abs(position).max() > FARTHEST:
                raise BadInput(f"the position is over {FARTHEST:,.0f} m away; give it in metres")
            goals.append(from_quaternion(position, turn))
        except BadInput as error:
            raise table.error(row, error) from None
    return goals


def _solved(solver: Solver, goal: Array) -> dict[str, Any]:
    began = time.perf_counter()
    try:
        joints = solver.solve(goal)
    except Unreachable as error:
        seconds = time.perf_counter() - began
        nearest = [*error.pose[:3, 3].tolist(), *quaternion_of(error.pose).tolist()]
        return {"joints": None, "seconds": seconds, "reason": str(error), "nearest": nearest}
    seconds = time.perf_counter() - began
    return {"joints": list(solver.chain.positions(joints).values()), "seconds": seconds}
