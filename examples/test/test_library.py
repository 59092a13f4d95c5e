"""The examples that use the algorithms by themselves."""

import math
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gofer_core.map_file import load_map
from gofer_localization.localizer import State

EXAMPLES = Path(__file__).parents[1]


def example(name):
    return runpy.run_path(str(EXAMPLES / name))


def test_the_path_joins_its_ends_with_room_for_the_robot():
    names = example("plan_path.py")
    path, grid = names["main"](), load_map(names["OFFICE"])
    assert path[[0, -1], :2] == pytest.approx(np.array([(3.0, 2.2), (8.6, 1.6)]))
    assert np.hypot(*np.diff(path[:, :2], axis=0).T).max() < 0.1
    solid = grid.centres(~grid.free())
    assert min(np.hypot(*(solid - place).T).min() for place in path[:, :2]) > names["RADIUS"]


def test_the_robot_finds_itself_on_the_map_that_it_made():
    estimate, truth = example("map_and_localize.py")["main"]()
    x, y, yaw = truth.inverse() @ estimate.map_from_base
    assert estimate.state is State.TRACKING
    assert math.hypot(x, y) < 0.05 and abs(yaw) < math.radians(2)


def test_the_arm_goes_round_the_post_and_ends_pointing_down():
    checker, trajectory = example("move_arm.py")["main"]()
    postures = trajectory.at(trajectory.instants())
    assert "the post" in checker.contact(postures[0], postures[-1])
    assert not checker.lenient().fault_in(postures)
    expected = np.array([(0, 0.18), (0, 0.15), (-1, 0.05)])
    assert checker.chain.pose(postures[-1])[:3, 2:] == pytest.approx(expected, abs=1e-4)


def test_only_the_leaf_imports_any_of_ros():
    names = [file.stem for file in EXAMPLES.glob("*.py") if file.stem != "own_leaf"]
    code = f"import sys, {', '.join(names)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=EXAMPLES, text=True).split()
    assert "gofer_planning.planner" in loaded
    assert not [name for name in loaded if name.startswith(("rcl", "ament")) or "_msgs" in name]
