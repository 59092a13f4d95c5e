import numpy as np
import pytest

from gofer_core.pose import Pose
from gofer_core.scan import Mount, Scan, Sweep
from gofer_sim.world import World


@pytest.fixture(scope="session")
def record():
    """Sweeps, 0.1 s apart, and true poses. `skew` of each step's turn is made during its scan."""

    def record(grid, start, steps, discs=(), reach=12.0, slip=(1.02, 0.0), skew=0.0):
        world, rng = World(grid, discs), np.random.default_rng(0)
        bearings, phases = np.radians(np.arange(360.0)), np.linspace(-0.5, 0.5, 360)
        sweeps, truths, truth, odom = [], [], start, Pose(5, 5, 1)
        for step in steps:
            turns = bearings + skew * step.yaw * phases
            ranges = world.ranges(truth.as_array() + turns[:, None] * (0, 0, 1), reach)
            scan = Scan(len(sweeps) / 10, bearings, ranges + rng.normal(0, 0.01, 360), 0.1, reach)
            sweeps.append(Sweep.of(scan, Mount(), odom))
            truths.append(truth)
            truth @= step
            odom @= Pose(slip[0] * step.x, step.y, step.yaw + slip[1] * step.x)
        return sweeps, truths

    return record


@pytest.fixture(scope="session")
def lap(record, room):
    """Once round a circle in a room that pillars make unlike itself from any other place."""
    pillars = [(3.5, 2.5, 0.6), (-3, -2.8, 0.4), (-4, 1, 0.5), (2, -3, 0.7), (0, 0, 0.5)]
    return record(room, Pose(0, -2), [Pose.arc(np.pi / 30, np.pi / 60)] * 120, pillars)
