"""The wiring diagnosis and the calibration, on simulated robots that differ from their files."""

import math
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gofer_core.devices import Wiring
from gofer_core.grid import OCCUPIED, Grid, distance_to
from gofer_core.map_file import load_map
from gofer_core.pose import STILL, Pose, Velocity
from gofer_core.robot import Placement, load_robot
from gofer_odometry.calibration import NAMES, calibrate, pattern
from gofer_odometry.trial import Refused, Senses, Trial
from gofer_odometry.wiring import SOUND, WIRINGS, corrected, diagnose
from gofer_sim.flaws import Flaws
from gofer_sim.simulation import TICK, Simulation
from gofer_sim.world import World

START = Pose(2.0, -1.5, 0.4)
SWAPPED = Wiring(swapped=True)


def to_wheels(wiring, channels):
    left, right = channels[::-1] if wiring.swapped else channels
    return np.array(
        [-left if wiring.reverse_left else left, -right if wiring.reverse_right else right]
    )


def to_channels(wiring, wheels):
    left, right = to_wheels(wiring.model_copy(update={"swapped": False}), wheels)
    return np.array([right, left] if wiring.swapped else [left, right])


class Rig:
    """A true robot, driven by the file `believed`. With `loop`, a board controls the speeds."""

    def __init__(self, believed, true, grid, *, start=START, seed=0, flaws=None, motors=SOUND,
                 encoders=SOUND, gyro=1, loop=False):  # fmt: skip
        self.simulation = Simulation(true, World(grid), start, seed, flaws)
        self.believed, self.motors, self.encoders = believed, motors, encoders
        self.gyro, self.loop = gyro, loop
        self.commands, self.angles, self.speeds, self.power = [], *np.zeros((3, 2))
        self.spoil = lambda senses: senses

    def step(self, velocity):
        self.commands.append(velocity)
        goal = np.array(self.believed.wheels.speeds(velocity))
        if self.loop and goal.any():
            self.power = np.clip(self.power + 0.3 * (goal - self.speeds), -12, 12)
        else:
            self.power = goal
        self.simulation.chassis.command(*to_wheels(self.motors, self.power))
        readings = self.simulation.tick()
        angles = to_channels(self.encoders, readings.counts) * math.tau
        angles /= self.believed.wheels.ticks_per_turn
        self.angles, self.speeds = angles, (angles - self.angles) / TICK
        turn = self.gyro * readings.turn_rate * TICK
        return self.spoil(Senses(readings.time, tuple(angles), turn, readings.scans))

    def trial(self):
        return Trial(self.believed, self.step)


def mounted(robot, **place):
    lidar = robot.lidar.model_copy(update={"mount": Placement(**place)})
    return robot.model_copy(update={"lidar": lidar})


def faults(explanation):
    e = explanation
    return e.motors, e.encoders, e.gyro_flipped, e.lidar_mirrored, round(abs(e.lidar_turn), 2)


def as_seen(explanations, motors):
    """The explanation that a bystander would pick."""
    ahead, spin = to_wheels(motors, (1, 1)), to_wheels(motors, (-1, 1))
    straight, turn = (ahead, spin) if ahead[0] == ahead[1] else (spin, ahead)
    seen = (straight[0] > 0, turn[1] > 0)
    (chosen,) = (e for e in explanations if (e.went_forwards, e.turned_left) == seen)
    return chosen


@pytest.fixture
def corridor():
    cells = np.pad(np.zeros((60, 800), np.int8), ((4, 4), (0, 0)), constant_values=OCCUPIED)
    return Grid(cells, 0.05, Pose(-20, -1.7))


@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("part", ["motors", "encoders"])
@pytest.mark.parametrize("wiring", WIRINGS)
def test_a_lone_wiring_fault_is_the_simplest_explanation(default_robot, room, wiring, part, loop):
    rig = Rig(default_robot, default_robot, room, loop=loop, **{part: wiring})
    assert faults(diagnose(rig.trial())[0]) == (rig.motors, rig.encoders, False, False, 0)
    assert rig.simulation.chassis.world_from_base.distance_to(START) < 0.2


@pytest.mark.parametrize("seed", range(12))
def test_what_a_bystander_saw_settles_any_mix_of_faults(default_robot, room, seed):
    rng = np.random.default_rng(seed)
    motors, encoders = (WIRINGS[index] for index in rng.integers(8, size=2))
    flipped, mirrored, loop = (rng.random(3) < 0.5).tolist()
    yaw = rng.choice([0, math.pi / 2, math.pi])
    true = mounted(default_robot, x=0.08, yaw=yaw, upside_down=mirrored)
    rig = Rig(mounted(default_robot, x=0.08), true, room, seed=seed, motors=motors,
              encoders=encoders, gyro=-1 if flipped else 1, loop=loop)  # fmt: skip
    found = as_seen(diagnose(rig.trial()), motors)
    assert faults(found) == (motors, encoders, flipped, mirrored, round(yaw, 2))


def test_a_mirrored_lidar_and_swapped_sides_are_both_offered(default_robot, room):
    rig = Rig(default_robot, mounted(default_robot, upside_down=True), room)
    found = [faults(each) for each in diagnose(rig.trial())]
    assert found[0] == (SOUND, SOUND, False, True, 0)
    assert (SWAPPED, SWAPPED, True, False, 0) in found


@pytest.mark.parametrize("present", WIRINGS)
def test_a_correction_builds_on_the_present_setting(present):
    for fault in WIRINGS:
        expected = to_wheels(fault, to_wheels(present, (1, 2)))
        assert to_wheels(corrected(present, fault), (1, 2)).tolist() == expected.tolist()


def test_a_dead_encoder_is_named_and_its_runaway_cut_short(default_robot, room):
    rig = Rig(default_robot, default_robot, room)
    rig.spoil = lambda senses: replace(senses, wheels=(0.0, senses.wheels[1]))
    with pytest.raises(Refused, match="from the left encoder"):
        diagnose(rig.trial())
    rig = Rig(default_robot, default_robot, room, loop=True)
    rig.spoil = lambda senses: rig.speeds.fill(0) or replace(senses, wheels=(0.0, 0.0))
    rig.trial().move(Velocity(0.125, 0), 0.8)
    assert rig.simulation.chassis.world_from_base.distance_to(START) < 0.3


@pytest.mark.parametrize(("radii", "words"), [((0, 0), "did not move"), ((0.05, 0), "one wheel")])
def test_wheels_that_do_not_drive_are_named(default_robot, room, radii, words):
    rig = Rig(default_robot, default_robot, room)
    rig.simulation.chassis.radii = radii
    with pytest.raises(Refused, match=words):
        diagnose(rig.trial())


@pytest.mark.parametrize("job", [diagnose, calibrate])
def test_nothing_moves_near_a_wall_or_half_blind(default_robot, room, job):
    def covered(scan):
        return replace(scan, ranges=np.where(scan.bearings > 2, math.nan, scan.ranges))

    near = Rig(default_robot, default_robot, room, start=Pose(-4.5, 0, 0))
    blind = Rig(default_robot, default_robot, room)
    blind.spoil = lambda senses: replace(senses, scans=[covered(scan) for scan in senses.scans])
    for rig, words in (near, "free floor"), (blind, "measures nothing"):
        with pytest.raises(Refused, match=words):
            job(rig.trial())
        assert set(rig.commands) == {STILL}


@pytest.mark.parametrize("loss", [{"scans": []}, {"wheels": None}, {"halt": "beats have stopped"}])
def test_a_silent_sensor_stops_the_move(default_robot, room, loss):
    rig = Rig(default_robot, default_robot, room)
    trial = rig.trial()
    failure = rig.simulation.chassis.time + 0.5
    rig.spoil = lambda senses: replace(senses, **loss) if senses.time > failure else senses
    with pytest.raises(Refused, match="have stopped"):
        trial.move(Velocity(0.1, 0), 5)
    last_move = max(n for n, command in enumerate(rig.commands, 1) if command != STILL)
    assert 0 < (last_move + 1) * TICK - failure < 0.65
    assert rig.commands[-1] == STILL


def interrupt(rig, kind, times, seconds=0.7):
    """The readings fail for a while, and what the wheels roll meanwhile is never counted."""
    lost, angles = np.zeros(2), np.zeros(2)

    def spoil(senses):
        rolled, angles[:] = senses.wheels - angles, senses.wheels
        begun = sum(time <= senses.time for time in times)
        fails = begun and senses.time < times[begun - 1] + seconds
        lost[:] += rolled * fails
        senses = replace(senses, wheels=tuple(angles - lost))
        if kind == "pause":
            return replace(senses, time=senses.time + begun)
        return replace(senses, **kind) if fails else senses

    rig.spoil = spoil


BREAKS = ["pause", {"wheels": None}, {"halt": "no beat"}]


@pytest.mark.parametrize("kind", BREAKS)
def test_interrupted_moves_are_made_again(default_robot, room, kind):
    rig, truth = miscalibrated(default_robot, room, 1, flaws=Flaws(skids=0))
    interrupt(rig, kind, [1.5, 13.0, 24.0])
    found = calibrate(rig.trial())
    assert (found.moves, found.left_out) == (16, 0)
    assert found.values[:3] == pytest.approx(truth[:3], rel=0.005)
    rig = Rig(default_robot, default_robot, room, encoders=SWAPPED)
    interrupt(rig, kind, [0.8])
    assert faults(diagnose(rig.trial())[0]) == (SOUND, SWAPPED, False, False, 0)


@pytest.mark.parametrize("every", [0.8, 3.0])
@pytest.mark.parametrize("kind", BREAKS)
def test_a_trial_that_is_interrupted_again_and_again_ends(default_robot, room, kind, every):
    rig = Rig(default_robot, default_robot, room)
    trial = rig.trial()
    interrupt(rig, kind, np.arange(1, 60, every).tolist(), 0.5)
    with pytest.raises(Refused, match=r"pauses again|have stopped|no beat"):
        calibrate(trial)
    assert rig.commands[-1] == STILL


def test_a_pause_between_moves_does_not_make_the_next_one_jerk(default_robot, room):
    rig = Rig(default_robot, default_robot, room)
    trial = rig.trial()
    rig.spoil = lambda senses: replace(senses, time=senses.time + 1)
    trial.move(Velocity(0.3, 0), 1.5)
    speeds = [command.linear for command in rig.commands]
    assert np.abs(np.diff(speeds)).max() <= default_robot.limits.acceleration * TICK


@pytest.mark.parametrize("job", [diagnose, calibrate])
def test_a_round_room_is_refused(default_robot, job):
    x, y = np.mgrid[-2.2:2.2:0.01, -2.2:2.2:0.01]
    grid = Grid((OCCUPIED * (np.hypot(x, y) > 2)).astype(np.int8), 0.01, Pose(-2.2, -2.2))
    with pytest.raises(Refused, match="face several ways"):
        job(Rig(default_robot, default_robot, grid, start=Pose()).trial())


def test_no_wiring_is_guessed_along_a_bare_corridor(default_robot, corridor):
    with pytest.raises(Refused, match="face several ways"):
        diagnose(Rig(default_robot, default_robot, corridor, start=Pose()).trial())


def miscalibrated(robot, grid, seed, **options):
    """A rig whose file has each radius and the track 5% off, and the mount 3 cm and 5° off."""
    rng = np.random.default_rng(seed)
    left, right, track, x, y, yaw = rng.choice([-1, 1], 6)
    left, right = np.array(robot.wheels.radii) * (1 + 0.05 * left, 1 + 0.05 * right)
    wheels = {"radius": (left + right) / 2, "ratio": right / left}
    wheels["track"] = robot.wheels.track * (1 + 0.05 * track)
    place = {"x": 0.08, "y": -0.03, "yaw": rng.uniform(-3, 3), "upside_down": seed % 2 == 1}
    true = mounted(robot, **place)
    for name, error in ("x", 0.03 * x), ("y", 0.03 * y), ("yaw", math.radians(5) * yaw):
        place[name] += error
    believed = mounted(robot, **place)
    believed = believed.model_copy(update={"wheels": robot.wheels.model_copy(update=wheels)})
    rig = Rig(believed, true, grid, seed=seed, **options)
    chassis, mount = rig.simulation.chassis, true.lidar.mount
    return rig, np.array([*chassis.radii, chassis.track, mount.x, mount.y, mount.yaw])


@pytest.mark.parametrize("seed", range(6))
def test_calibration_recovers_the_truth_within_its_uncertainty(default_robot, room, seed):
    rig, truth = miscalibrated(default_robot, room, seed)
    found = calibrate(rig.trial())
    errors = np.abs(found.values - truth)
    assert (errors < [*(0.005 * truth[:3]), 0.005, 0.005, math.radians(0.5)]).all()
    assert (errors < 4 * found.deviations).all()


def test_calibration_leaves_out_skids(default_robot, room):
    rig, truth = miscalibrated(default_robot, room, 0, flaws=Flaws(skids=0.4))
    found = calibrate(rig.trial())
    assert found.left_out > 0
    assert found.values[:3] == pytest.approx(truth[:3], rel=0.005)


def test_no_skid_leads_the_fit_to_a_track_that_turns_the_other_way_round(default_robot, room):
    """A third of a turn to the left ends as two thirds to the right would."""
    wheels = default_robot.wheels
    other = wheels.model_copy(update={"radius": wheels.radius * 1.07, "track": wheels.track * 0.93})
    true = default_robot.model_copy(update={"wheels": other})
    rig = Rig(default_robot, true, room, start=Pose(2.5, -1.5, 0.4), flaws=Flaws(skids=0))
    trial, rng = rig.trial(), np.random.default_rng(0)
    moves = [trial.move(*step) for step in pattern(default_robot)]
    for _ in range(12):
        skidded, index = list(moves), rng.integers(len(moves))
        skidded[index] = replace(moves[index], angles=moves[index].angles * rng.uniform(1, 1.1, 2))
        trial.unbroken = lambda *steps, left=skidded: [left.pop(0) for _ in steps]
        assert calibrate(trial).values[2] == pytest.approx(rig.simulation.chassis.track, rel=0.005)


@pytest.mark.parametrize("fault", [{"encoders": SWAPPED}, {"encoders": SWAPPED, "motors": SWAPPED}])
def test_a_miswired_robot_is_sent_to_the_doctor(default_robot, room, fault):
    with pytest.raises(Refused, match="gofer doctor"):
        calibrate(Rig(default_robot, default_robot, room, **fault).trial())


def survey(robot, grid, runs):
    """The worst errors over `runs` random places: radii and track in %, mount in mm and degrees."""
    roomy = distance_to(~grid.free()) * grid.resolution > robot.body.footprint().outer_radius + 1
    places, errors = grid.to_map(np.argwhere(roomy)[:, ::-1] + 0.5), []
    for seed in range(runs):
        rng = np.random.default_rng([seed, 1])
        start = Pose(*rng.choice(places), rng.uniform(-3, 3))
        rig, truth = miscalibrated(robot, grid, seed, start=start)
        units = [*truth[:3] / 100, 0.001, 0.001, math.radians(1)]
        errors.append(np.abs(calibrate(rig.trial()).values - truth) / units)
    return dict(zip(NAMES, np.max(errors, axis=0).round(2).tolist(), strict=True))


if __name__ == "__main__":
    print(survey(load_robot(Path(sys.argv[1])), load_map(Path(sys.argv[2])), int(sys.argv[3])))
