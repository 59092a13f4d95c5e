import numpy as np
from scipy.spatial.distance import pdist

from gofer_core.pose import Pose
from gofer_sim.crowd import PACES, RADIUS
from gofer_sim.simulation import TICK, Simulation
from gofer_sim.world import World


def test_people_keep_walking_and_bump_into_nothing(default_robot, room):
    simulation = Simulation(default_robot, World(room), Pose(), people=10)
    tracks, nearest = [], np.inf
    for _ in range(1200):
        for scan in simulation.tick().scans:
            nearest = min(nearest, np.nanmin(scan.ranges))
        tracks.append(simulation.crowd.places)
    tracks = np.array(tracks)
    speeds = np.linalg.norm(np.diff(tracks, axis=0), axis=-1) / TICK
    assert speeds.max() <= PACES[1]
    assert speeds.mean(axis=0).min() > 0.3
    assert (np.abs(tracks) < np.array([5, 4]) - RADIUS).all()
    assert min(pdist(places).min() for places in tracks) > 2 * RADIUS - 0.05
    assert 0.18 < nearest < 0.6
    assert simulation.chassis.contacts == 0
