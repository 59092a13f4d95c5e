import numpy as np
import pytest

from gofer_core.pose import Velocity
from gofer_core.scan import Mount, Scan, Sweep
from gofer_matching.coasting import Coasting
from gofer_matching.surfaces import Surfaces
from gofer_sim.world import World


@pytest.mark.parametrize("velocity", [Velocity(0.4, 0), Velocity(0.4, 0.3), Velocity(0, 0.6)])
def test_a_stretch_that_odometry_missed_is_found(room, velocity):
    world, surfaces, coasting = World(room), Surfaces.of(room), Coasting()

    def correction(time, true, odometry, last):
        bearings = np.linspace(-np.pi, np.pi, 360, endpoint=False)
        rays = np.array([(true.x, true.y, true.yaw + bearing) for bearing in bearings])
        scan = Scan(time, bearings, world.ranges(rays, 12), 0.1, 12)
        return coasting.correction(surfaces, Sweep.of(scan, Mount(), odometry), last)

    for time in np.arange(10) / 10:
        last = velocity.after(time)
        assert correction(time, last, last, last) is None
    true = velocity.after(2.7)
    assert tuple(correction(6.0, true, last, last)) == pytest.approx(tuple(true), abs=0.02)
    assert correction(12.0, true, last, true) is None
