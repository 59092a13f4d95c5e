import numpy as np
import pytest

from gofer_core.grid import OCCUPIED, Grid
from gofer_core.masks import kept_out
from gofer_core.pose import Pose
from gofer_core.zones import FENCE_RANGE, SPACING, Zones

NOTHING = np.empty((0, 2))


@pytest.mark.parametrize("resolution", [0.02, 0.05, 0.07, 0.5, 3.0, 100.0])
@pytest.mark.parametrize("seed", range(3))
def test_a_fence_has_no_gap_whatever_the_masks_resolution(resolution, seed):
    rng = np.random.default_rng(seed)
    cells = np.where(rng.random((6, 6)) < 0.6, OCCUPIED, 0).astype(np.int8)
    cells[0, 0] = OCCUPIED
    mask = Grid(cells, resolution, Pose(*rng.uniform(-3, 3, 3)))
    robot = mask.origin @ Pose(-0.5, -0.5, rng.uniform(-3, 3))
    fence = robot.apply(Zones(mask).fenced(NOTHING, robot))
    assert kept_out(mask, fence).all()
    for target in mask.to_map(rng.uniform(0, min(6, 3 / resolution), (30, 2))):
        ray = np.linspace(robot.position, target, 2000)
        entries = ray[kept_out(mask, ray)][:1]
        assert (np.linalg.norm(entries[:, None] - fence, axis=-1).min(axis=1) < SPACING).all()
    assert np.hypot(*(fence - robot.position).T).max() < FENCE_RANGE


def test_the_least_share_counts_a_thin_zone_only_within_reach():
    zones = Zones(speed_mask=Grid(np.full((40, 1), 75, np.int8), 0.05, Pose(1, -1)))
    shares = [zones.least_share(np.array([x, 0.0]), 0.3) for x in (0.68, 0.72, 0.9, 1.33, 1.37)]
    assert shares == [1, 0.25, 0.25, 0.25, 1]
