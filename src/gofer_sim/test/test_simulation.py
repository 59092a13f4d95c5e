import numpy as np
import pytest

from gofer_core.errors import BadInput
from gofer_core.pose import Pose, Velocity
from gofer_sim.flaws import FLAWLESS, Flaws
from gofer_sim.simulation import TICK, Simulation
from gofer_sim.world import World


@pytest.fixture
def drive(default_robot, room):
    def drive(velocity, seconds, flaws=None, seed=0):
        simulation = Simulation(default_robot, World(room), Pose(), seed, flaws)
        readings = []
        for _ in range(round(seconds / TICK)):
            simulation.chassis.command(*default_robot.wheels.speeds(velocity))
            readings.append(simulation.tick())
        return simulation, readings

    return drive


def test_a_flawless_robot_turns_as_it_is_told(drive):
    simulation, readings = drive(Velocity(0, 1), 2, FLAWLESS)
    assert tuple(simulation.chassis.world_from_base) == pytest.approx((0, 0, 2))
    assert readings[-1].turn_rate == pytest.approx(1)
    assert readings[-1].counts == (-1956, 1955)  # 6 rad at 2048 counts a turn
    assert sum(len(each.scans) for each in readings) == 20


def test_commands_arrive_late(drive):
    simulation, _ = drive(Velocity(0, 1), 1, FLAWLESS.model_copy(update={"command_delay": 0.2}))
    assert simulation.chassis.heading == pytest.approx(0.8)


def test_a_wall_stops_the_robot_but_not_its_wheels(drive):
    simulation, readings = drive(Velocity(0.5, 0), 12, FLAWLESS)
    assert simulation.chassis.world_from_base.x == pytest.approx(5 - 0.18, abs=0.01)
    assert simulation.chassis.contacts == 1
    assert readings[-1].counts[0] > readings[-2].counts[0]


def test_the_seed_alone_decides_the_flaws(drive):
    ends = [
        drive(Velocity(0.4, 0.1), 5, seed=seed)[0].chassis.world_from_base for seed in (1, 1, 2)
    ]
    assert ends[0] == ends[1]
    assert 0.002 < ends[0].distance_to(ends[2]) < 0.5


def test_a_standing_robots_sensors_are_noisy_as_stated(drive):
    simulation, readings = drive(Velocity(), 20)
    ranges = np.array([scan.ranges for each in readings for scan in each.scans])
    ahead = ranges[:, 180][np.isfinite(ranges[:, 180])]
    assert (ahead.mean(), ahead.std()) == pytest.approx((5, Flaws().range_noise), abs=0.002)
    assert 1 - np.isfinite(ranges).mean() == pytest.approx(Flaws().dropouts, rel=0.2)
    rates = [each.turn_rate for each in readings]
    assert np.mean(rates) == pytest.approx(simulation.gyro.bias, abs=5e-4)


@pytest.mark.parametrize(("x", "message"), [(4.9, "something solid"), (9, "outside the world")])
def test_a_start_that_cannot_be_is_refused(default_robot, room, x, message):
    with pytest.raises(BadInput, match=message):
        Simulation(default_robot, World(room), Pose(x, 0))
