"""Fixtures and settings that the tests of every package share."""

import importlib.util
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real logs and maps, which is public data and so not part of the project."""
    folder = Path(os.environ.get("GOFER_DATA", Path(__file__).parents[1] / "shared" / "data"))
    if not folder.is_dir():
        report = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        report(f"no real data in {folder}; set GOFER_DATA to where it is")
    return folder


@pytest.fixture(scope="session")
def physics():
    from gofer_sim.physics.engine import has_osmesa

    if not (importlib.util.find_spec("mujoco") and has_osmesa()):
        pytest.skip("needs `./gofer setup mujoco` and `sudo apt install libosmesa6`")


@pytest.fixture(scope="session")
def default_robot():
    from gofer_core.robot import load_robot

    return load_robot(Path(__file__).parent / "config" / "robots" / "default.yaml")


@pytest.fixture(scope="session")
def armed_robot():
    """Makes the shipped robot that has an SO-101, with any of the arm's settings changed."""
    from gofer_core.robot import Robot, load_robot

    whole = load_robot(Path(__file__).parent / "config/robots/arduino_so101.yaml").model_dump()
    return lambda **changes: Robot.model_validate(whole | {"arm": whole["arm"] | changes})


@pytest.fixture(scope="session")
def room():
    """Empty, with its walls' faces at x = ±5 and y = ±4."""
    import numpy as np

    from gofer_core.grid import OCCUPIED, Grid
    from gofer_core.pose import Pose

    cells = np.pad(np.zeros((160, 200), np.int8), 4, constant_values=OCCUPIED)
    return Grid(cells, 0.05, Pose(-5.2, -4.2))
